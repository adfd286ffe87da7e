// Reading the flights as plain objects: table.rows(), beside toJSON() on the rows of scanned Arrow batches.
import { openCatalog } from '../dist/index.js';
import { FLIGHTS, inTurn, printTable, scratchFolder } from './measure.js';

const catalog = await openCatalog({ warehouse: scratchFolder() });
await catalog.importFiles('flights', [FLIGHTS], { partitionBy: 'days(date)' });
const flights = await catalog.loadTable('flights');
const limit = 1_000_000;

const totals = new Set();
async function readRows(as) {
  let total = 0;
  for await (const row of flights.rows({ as, limit })) total += Number(row.distance);
  totals.add(total);
}
async function readBatches() {
  let total = 0;
  for await (const batch of flights.scan({ limit })) for (const row of batch) total += Number(row.toJSON().distance);
  totals.add(total);
}

const times = await inTurn(
  { 'rows()': () => readRows(), "rows({ as: 'json' })": () => readRows('json'), 'toJSON()': readBatches },
  3,
);
if (totals.size !== 1) throw new Error('The contenders read different rows.');
printTable(
  'A million flights as objects',
  Object.entries(times).map(([name, ms]) => ({
    name,
    ms: ms.toFixed(0),
    'times quicker': (times['toJSON()'] / ms).toFixed(1),
  })),
);
