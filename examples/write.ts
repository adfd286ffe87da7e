// Writing a partitioned dataset: a stream of events, a corrected day, and a load shared among workers.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openCatalog } from 'chronopart';

const warehouse = mkdtempSync(join(tmpdir(), 'chronopart-'));
const catalog = await openCatalog({ warehouse, timeZone: 'America/New_York' });
await catalog.sql('CREATE TABLE events (id BIGINT, ts TIMESTAMP) PARTITIONED BY (days(ts))');
const events = await catalog.loadTable<{ id: bigint; ts: Date }>('events');

function* everyMinute(from: string, count: number) {
  for (let id = 0; id < count; id++) yield { id, ts: new Date(Date.parse(from) + id * 60_000) };
}
const sizes = async () =>
  (await events.partitions()).map(({ partition, rows }) => `${partition.ts_day}: ${rows}`).join(', ');

// Days are New York's, where 10 March had 23 hours.
await events.append(everyMinute('2024-03-09T00:00-05:00', 47 * 60));
console.log(await sizes()); // 2024-03-09: 1440, 2024-03-10: 1380

await events.overwritePartitions([{ id: 0, ts: '2024-03-09 12:00:00' }]);
console.log(await sizes()); // 2024-03-09: 1, 2024-03-10: 1380

// Each worker could be on a machine of its own, and send its result back as JSON.
const worker = async (day: string) => JSON.stringify(await events.writeFiles(everyMinute(`${day}T00:00-04:00`, 1440)));
const results = await Promise.all(['2024-03-11', '2024-03-12'].map(worker));
const { addedRows } = await events.commitFiles(results.map((text) => JSON.parse(text)));
console.log(addedRows, (await events.history()).length); // 2880 3

rmSync(warehouse, { recursive: true });
