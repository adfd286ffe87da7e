// Ten times the rows, on each path: the command from three formats, Arrow in memory, and a filtered count and scan.
// The events always span 30 days, so the files grow tenfold too.
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { openCatalog } from '../dist/index.js';
import { measureProcess, writeCommand } from './commands.js';
import { freshFolder, median, megabytes, printTable, scratchFolder, timed } from './measure.js';
import { eventsQuery, saveAs } from './write-data.js';

const scratch = scratchFolder();
const WHERE = "context.ms < 300 AND hour(date) BETWEEN 9 AND 17 AND kind != 'view'";

async function medianOf(rounds, measure) {
  const results = [];
  for (let round = 0; round < rounds; round++) results.push(await measure());
  return results.find(({ ms }) => ms === median(results.map((result) => result.ms)));
}

async function inProcess(work) {
  const stalls = monitorEventLoopDelay({ resolution: 5 });
  stalls.enable();
  const ms = await timed(work);
  stalls.disable();
  return { ms, stall: stalls.max / 1e6 };
}

async function measureAll(rows) {
  const [events, results] = [eventsQuery(rows), {}];
  const inputs = {
    csv: `SELECT * EXCLUDE (context), context.* FROM (${events})`,
    parquet: `SELECT * REPLACE (date::TIMESTAMPTZ AS date) FROM (${events})`,
    jsonl: events,
  };
  let warehouse;
  for (const [format, query] of Object.entries(inputs)) {
    const file = await saveAs(join(scratch, `events.${format}`), query);
    results[`the command from ${format}`] = await medianOf(3, () => {
      warehouse = freshFolder(scratch);
      return measureProcess(writeCommand(warehouse, [file], '--partition-by', 'days(date)'));
    });
  }
  const table = await (await openCatalog({ warehouse })).loadTable('t');
  async function scan(where, onBatch = () => {}) {
    for await (const batch of table.scan({ where })) onBatch(batch);
  }
  results['a filtered count'] = await medianOf(9, () => inProcess(() => table.count({ where: WHERE })));
  results['a filtered scan'] = await medianOf(9, () => inProcess(() => scan(WHERE)));
  const batches = [];
  await scan(undefined, (batch) => batches.push(batch));
  results['Arrow in memory'] = await medianOf(3, () => inProcess(() => table.append(batches)));
  return results;
}

const [small, large] = [await measureAll(1_000_000), await measureAll(10_000_000)];
printTable(
  'One million events, and ten million',
  Object.keys(small).map((work) => ({
    work,
    'ms for 1': small[work].ms.toFixed(0),
    'ms for 10': large[work].ms.toFixed(0),
    times: (large[work].ms / small[work].ms).toFixed(1),
    'peak MB': large[work].peak ? `${megabytes(small[work].peak, 0)}, ${megabytes(large[work].peak, 0)}` : '',
    'longest stall ms': large[work].stall?.toFixed(0) ?? '',
  })),
);
