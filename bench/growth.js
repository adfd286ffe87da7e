// What 5,000 small appends do to the cost of the next one and of a one-day plan, with expire run every 250.
import { openCatalog } from '../dist/index.js';
import { inTurn, printTable, scratchFolder } from './measure.js';

const START = Date.UTC(2024, 0);

async function grownTable(appends) {
  const warehouse = scratchFolder();
  const table = await (await openCatalog({ warehouse })).createTable('t', {
    columns: [
      { name: 'id', type: 'BIGINT' },
      { name: 'ts', type: 'TIMESTAMP' },
    ],
    partitionBy: ['days(ts)'],
  });
  let count = 0;
  const append = () => {
    const hour = START + count++ * 3_600_000;
    return table.append(Array.from({ length: 100 }, (_, id) => ({ id, ts: hour + id })));
  };
  while (count < appends) {
    // Expiry comes early in each round, so the last appends are measured when history is at its longest.
    if (count % 250 === 1) await table.expire({ olderThan: Date.now() });
    await append();
  }
  const plan = async () =>
    (await (await openCatalog({ warehouse })).loadTable('t')).plan({ where: "to_date(ts) = '2024-01-01'" });
  return { append, plan };
}

// Both tables are measured in turn, around their 50th and their 5,000th append.
const [young, old] = [await grownTable(34), await grownTable(4984)];
const rows = [];
for (const [operation, rounds] of [
  ['append', 31],
  ['plan', 201],
]) {
  const times = await inTurn({ young: young[operation], old: old[operation] }, rounds);
  rows.push({
    operation,
    'at 50 ms': times.young.toFixed(1),
    'at 5,000 ms': times.old.toFixed(1),
    ratio: (times.old / times.young).toFixed(2),
  });
}
printTable('Growth', rows);
