// Upserting into a million rows in 30 day partitions, beside PyIceberg on a table made the same way.
import { DuckDBInstance } from '@duckdb/node-api';
import { openCatalog } from '../dist/index.js';
import { run } from '../test/support/command.js';
import { PYICEBERG, pythonWith } from '../test/support/python.js';
import { freshFolder, fromRoot, median, printTable, scratchFolder, timed } from './measure.js';

// PyIceberg needs its Rust core to write by day.
const [scratch, python] = [
  scratchFolder(),
  await pythonWith(PYICEBERG.map((name) => name.replace(']', ',pyiceberg-core]'))),
];
const duckdb = await (await DuckDBInstance.create()).connect();

async function parquetOf(ids, status) {
  const path = `${freshFolder(scratch)}.parquet`;
  await duckdb.run(
    `COPY (SELECT range id, TIMESTAMP '2024-03-01' + INTERVAL (range * 2592) MILLISECOND ts, '${status}' status, range % 977 amount FROM range(${ids})) TO '${path}'`,
  );
  return path;
}

const base = await parquetOf('1000000', 'new');
async function loaded() {
  const warehouse = freshFolder(scratch);
  const catalog = await openCatalog({ warehouse });
  await catalog.importFiles('t', [base], { partitionBy: 'days(ts)' });
  return { warehouse, catalog, table: await catalog.loadTable('t') };
}

const rows = [];
for (const [keys, ids] of [
  ['10,000 recent, half of them new', '995000, 1005000'],
  ['1,000 spread over every file', '0, 1000000, 1000'],
]) {
  const changes = await parquetOf(ids, 'shipped');
  const [ours, theirs] = [[], []];
  for (let round = 0; round < 3; round++) {
    const [own, other] = [await loaded(), await loaded()];
    ours.push(await timed(() => own.catalog.importFiles('t', [changes], { mode: 'upsert', on: 'id' })));
    const { metadataLocation } = await other.table.describe();
    const peer = JSON.parse(
      await run(python, [fromRoot('bench/upsert.py'), other.warehouse, metadataLocation, changes]),
    );
    if (peer.rows !== (await own.table.count())) throw new Error('The two tables differ.');
    theirs.push(peer.ms);
  }
  rows.push({
    keys,
    'chronopart ms': median(ours).toFixed(0),
    'PyIceberg ms': median(theirs).toFixed(0),
    'times quicker': (median(theirs) / median(ours)).toFixed(1),
  });
}
printTable('Upsert', rows);
