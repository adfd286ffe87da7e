// Planning a table of 100,000 hourly files written over 1,000 commits, beside PyIceberg; then one of ten times the files.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { openCatalog } from '../dist/index.js';
import { localStorage } from '../dist/storage/local.js';
import { run } from '../test/support/command.js';
import { PYICEBERG, pythonWith } from '../test/support/python.js';
import { fromRoot, inTurn, printTable, scratchFolder } from './measure.js';
import { hourlyTable } from './synthetic.js';

const ONE_DAY = "ts >= '2015-06-01T00:00:00+00:00' AND ts < '2015-06-02T00:00:00+00:00'";
const EVERY_MANIFEST = "kind = 'click' AND id >= 400000000";

const python = await pythonWith(PYICEBERG);
const [small, large] = [join(scratchFolder(), 'small'), join(scratchFolder(), 'large')];
const metadata = await hourlyTable(small, 1000, 100);
await hourlyTable(large, 1000, 1000);

/** From a new catalog and table handle each time, so nothing of the table is cached. */
const planner = (warehouse, where) => async () =>
  (await (await openCatalog({ warehouse })).loadTable('t')).plan({ where });

async function manifestBytesRead(where) {
  const { read } = localStorage;
  let bytes = 0;
  localStorage.read = (uri, range) => {
    if (/-m\d+\.avro$/.test(uri)) bytes += statSync(localStorage.locate(uri)).size;
    return read(uri, range);
  };
  await planner(small, where)();
  localStorage.read = read;
  return bytes;
}

const allBytes = await manifestBytesRead(undefined);
const rows = [];
for (const [filter, where, rounds] of [
  ['one day', ONE_DAY, 201],
  ['every manifest', EVERY_MANIFEST, 3],
]) {
  const { ours } = await inTurn({ ours: planner(small, where) }, rounds);
  const theirs = JSON.parse(await run(python, [fromRoot('bench/plan.py'), metadata, where, String(rounds)]));
  const { files } = await planner(small, where)();
  if (files.length !== theirs.files) throw new Error(`We plan ${files.length} files, PyIceberg ${theirs.files}`);
  const share = `${((100 * (await manifestBytesRead(where))) / allBytes).toFixed(2)}%`;
  rows.push({
    filter,
    files: files.length,
    'manifest bytes': share,
    'chronopart ms': ours.toFixed(1),
    'PyIceberg ms': theirs.ms.toFixed(1),
    'times faster': (theirs.ms / ours).toFixed(1),
  });
}
printTable('Planning 100,000 files', rows);

const growth = await inTurn({ small: planner(small, ONE_DAY), large: planner(large, ONE_DAY) }, 51);
printTable('One day at ten times the files', [
  {
    '100,000 files ms': growth.small.toFixed(1),
    '1,000,000 files ms': growth.large.toFixed(1),
    ratio: (growth.large / growth.small).toFixed(2),
  },
]);
