// How many requests wait for one another, which is what the latency of an object store multiplies.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { ids } from '../support/tables.js';
import { startPeers, startProxy, startRestServer } from './programs.js';

const [moto, server] = await Promise.all([startPeers()('start_moto', 'lake'), startRestServer('s3://lake/rest')]);
const proxies = [await startProxy(moto), await startProxy(server)];
const s3 = { endpoint: proxies[0].uri };

/** Resolves once this process has used next to no processor time for a while, on any thread. */
async function idle() {
  for (let busyMicros = Infinity; busyMicros > 2000; ) {
    const before = process.cpuUsage();
    await sleep(60);
    const { user, system } = process.cpuUsage(before);
    busyMicros = user + system;
  }
}

/** Holds every answer until `work` can do no more without one, then gives them all. Each such round is one round trip. */
async function roundTrips(work) {
  const held = [];
  for (const proxy of proxies)
    proxy.handle = (request, forward) => new Promise((answer) => held.push({ answer, send: () => forward(request) }));
  let [rounds, isDone] = [0, false];
  const done = work().finally(() => {
    isDone = true;
  });
  done.catch(() => {});
  while (!isDone) {
    await idle();
    const round = held.splice(0);
    const replies = await Promise.all(round.map(({ send }) => send()));
    for (const [i, { answer }] of round.entries()) answer(replies[i]);
    if (round.length > 0) rounds++;
  }
  for (const proxy of proxies) proxy.reset();
  await done;
  return rounds;
}

/** A busy machine can split one round in two, but never join two. */
const fewestRoundTrips = async (work) =>
  Math.min(await roundTrips(work), await roundTrips(work), await roundTrips(work));

describe.each([
  ['a REST catalog', { uri: proxies[1].uri, s3 }],
  ['a folder on S3', { warehouse: 's3://lake/folder', s3 }],
])('%s', (_, options) => {
  async function tableOf(name, days, bytes) {
    const catalog = await openCatalog(options);
    await catalog.sql(`CREATE TABLE ${name} (id INT, day DATE, noise BINARY) PARTITIONED BY (days(day))`);
    const table = await catalog.loadTable(name);
    await table.append(
      Array.from({ length: 4 * days }, (_, id) => ({
        id,
        day: new Date((id >> 2) * 86_400_000),
        noise: randomBytes(bytes / 4),
      })),
    );
    return table;
  }

  test('a warm append takes at most 6', async () => {
    const table = await tableOf('appended', 2, 4);
    expect(await fewestRoundTrips(() => table.append({ id: 9, day: '2024-01-01' }))).toBeLessThanOrEqual(6);
    expect(await table.count()).toBe(11);
  });

  test('a cold plan for one day takes at most 6', async () => {
    await tableOf('planned', 30, 4);
    const plan = async () =>
      (await (await openCatalog(options)).loadTable('planned')).plan({ where: "day = '1970-01-09'" });
    expect(await fewestRoundTrips(async () => expect((await plan()).files).toHaveLength(1))).toBeLessThanOrEqual(6);
  });

  test('a scan of 100 files takes at most 20', async () => {
    const table = await tableOf('scanned', 100, 400_000);
    let rows = 0;
    const scan = async () => {
      for await (const batch of table.scan()) rows += batch.numRows;
    };
    expect(await roundTrips(scan)).toBeLessThanOrEqual(20);
    expect(rows).toBe(400);
  });

  test('a delete from 200 files takes at most 50', async () => {
    const table = await tableOf('deleted', 200, 4000);
    expect(await roundTrips(() => table.delete({ where: 'id % 4 = 1' }))).toBeLessThanOrEqual(50);
    expect(await ids(table)).toEqual(Array.from({ length: 800 }, (_, id) => id).filter((id) => id % 4 !== 1));
  });
});
