// A streaming writer: its rate beside one big append, appends at once beside appends in turn, and a long steady load.
// MINUTES=n changes the length of the load.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openCatalog } from '../dist/index.js';
import { freshFolder, inTurn, median, megabytes, printTable, scratchFolder, timed } from './measure.js';

const scratch = scratchFolder();
const eventAt = (id, ts) => ({ id, ts: new Date(ts), kind: `kind ${id % 20}`, page: `/p/${id % 1000}`, ms: id % 977 });

async function newEvents() {
  const catalog = await openCatalog({ warehouse: freshFolder(scratch) });
  await catalog.sql(
    'CREATE TABLE t (id BIGINT, ts TIMESTAMP, kind STRING, page STRING, ms INT) PARTITIONED BY (hours(ts))',
  );
  return catalog.loadTable('t');
}

async function compareRates() {
  const events = Array.from({ length: 1_000_000 }, (_, id) => eventAt(id, 1.7e12 + 10 * id));
  const { write, append } = await inTurn({
    append: async () => (await newEvents()).append(events),
    async write() {
      const writer = (await newEvents()).writer();
      for (const event of events) await writer.write(event);
      await writer.close();
    },
  });
  const rate = (ms) => Math.round(events.length / ms) * 1000;
  printTable('Events a second', [
    { 'write, one a call': rate(write), 'one append': rate(append), ratio: (append / write).toFixed(2) },
  ]);
}

async function compareAppends() {
  const hundred = Array.from({ length: 100 }, (_, id) => eventAt(id, 1.7e12));
  const { together, apart } = await inTurn({
    together: () => newEvents().then((table) => Promise.all(hundred.map((event) => table.append(event)))),
    async apart() {
      const table = await newEvents();
      for (const event of hundred) await table.append(event);
    },
  });
  printTable('100 appends', [
    { 'at once ms': together.toFixed(0), 'in turn ms': apart.toFixed(0), ratio: (together / apart).toFixed(2) },
  ]);
}

/** The clock runs 60 times as fast as the real one, so that a partition closes every minute. One event in 100 is late. */
async function steadyLoad(minutes) {
  const [table, start] = [await newEvents(), Date.now()];
  const now = () => 1.7e12 + 60 * (Date.now() - start);
  const writer = table.writer({ name: 'load', maintain: true, maxDelayMs: 1000, now });
  const folder = join((await table.describe()).location, 'metadata');
  const sizeOf = (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  const rows = [];
  let id = 0;
  for (let minute = 1; minute <= minutes; minute++) {
    const commits = [];
    while (Date.now() - start < minute * 60_000) {
      for (const end = id + 1000; id < end; id++)
        await writer.write(eventAt(id, now() - (id % 100 ? 0 : 600_000)), { checkpoint: id });
      commits.push(await timed(writer.flush));
      await sleep(200 - ((Date.now() - start) % 200));
    }
    globalThis.gc();
    rows.push({
      minute,
      events: id,
      'heap MB': megabytes(process.memoryUsage().heapUsed),
      'resident MB': megabytes(process.memoryUsage().rss, 0),
      'open files': readdirSync('/dev/fd').length,
      'commit ms': median(commits).toFixed(1),
      'metadata MB': megabytes(readdirSync(folder).reduce((sum, name) => sum + sizeOf(name), 0)),
      'data files': (await table.describe()).files,
    });
  }
  await writer.close();
  if ((await table.count()) !== id) throw new Error('Rows were lost or repeated.');
  printTable('Steady load with maintain', rows);
}

const minutes = Number(process.env.MINUTES ?? 10);
if (minutes > 0) await steadyLoad(minutes);
await compareRates();
await compareAppends();
