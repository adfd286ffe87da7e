// Work on object storage with 50 ms added to every request, beside PyIceberg. Both use SeaweedFS and its REST catalog.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { openCatalog } from '../dist/index.js';
import { isolateFromAccounts } from '../test/support/aws.js';
import { run } from '../test/support/command.js';
import { listenAsProxy } from '../test/support/proxy.js';
import { PYICEBERG, pythonWith } from '../test/support/python.js';
import { startSeaweed } from '../test/support/seaweed.js';
import { fromRoot, median, printTable, scratchFolder } from './measure.js';

const [DELAY_MS, ROUNDS] = [50, 3];

// PyIceberg needs its Rust core to write by day.
const python = await pythonWith(PYICEBERG.map((name) => name.replace(']', ',pyiceberg-core]')));
isolateFromAccounts();
const { endpoint, uri, credential, stop } = await startSeaweed(scratchFolder(), 'bench', 'unused');
const [bucket, rest] = [await listenAsProxy(endpoint), await listenAsProxy(uri)];
bucket.handle = (request, forward) => sleep(DELAY_MS).then(() => forward(request));
rest.handle = async (request, forward) => {
  const { status, body } = await sleep(DELAY_MS).then(() => forward(request));
  // The catalog names the bucket's own address, which would let a client go round the delay.
  return { status, body: `${body}`.replaceAll(endpoint, bucket.uri), headers: { 'content-type': 'application/json' } };
};

const warehouse = 's3://bench';
const direct = await openCatalog({ uri, warehouse, credential, s3: { endpoint } });
let tables = 0;

/** A file for each day, of four rows. */
async function tableOf(days, bytes) {
  const name = `bench.t${tables++}`;
  await direct.sql(`CREATE TABLE ${name} (id INT, day DATE, noise BINARY) PARTITIONED BY (days(day))`);
  const rows = Array.from({ length: 4 * days }, (_, id) => ({ id, day: id >> 2, noise: randomBytes(bytes / 4) }));
  await (await direct.loadTable(name)).append(rows);
  return name;
}

const settings = JSON.stringify({ uri: rest.uri, warehouse, credential, endpoint: bucket.uri });
const contenders = [
  [process.execPath, fromRoot('bench/latency-client.js')],
  [python, fromRoot('bench/latency.py')],
];
const rows = [];
for (const [work, title, days, bytes] of [
  ['append', 'a small append, warm', 2, 4],
  ['plan', 'a plan for one day, cold', 30, 4],
  ['scan', 'a scan of 100 files of 400 KB', 100, 400_000],
  ['delete', 'a delete from 200 files', 200, 4000],
]) {
  const results = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, [program, script]] of contenders.entries()) {
      results[i].push(JSON.parse(await run(program, [script, settings, work, await tableOf(days, bytes)])));
      for (const proxy of [bucket, rest]) proxy.seen.length = 0;
    }
  }
  if (new Set(results.flat().map(({ count }) => count)).size > 1) throw new Error(`The results of ${title} differ.`);
  const [ours, theirs] = results.map((each) => median(each.map(({ ms }) => ms)));
  rows.push({
    work: title,
    'chronopart ms': ours.toFixed(0),
    'PyIceberg ms': theirs.toFixed(0),
    'times quicker': (theirs / ours).toFixed(1),
  });
}
printTable(`${DELAY_MS} ms a request`, rows);
await Promise.all([bucket.stop(), rest.stop(), stop()]);
