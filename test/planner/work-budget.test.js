// Work is counted, not timed, so these tests count it too.
import { afterEach, expect, test, vi } from 'vitest';
import { WorkBudget } from '../../src/planner/work-budget.js';
import { newTable } from '../support/tables.js';

afterEach(() => vi.restoreAllMocks());

const daily = (await newTable('(ts TIMESTAMP) PARTITIONED BY (days(ts))')).table;
await daily.append(
  Array.from({ length: 200 }, (_, day) => [0, 86_399_000].map((ms) => ({ ts: Date.UTC(2024, 0, 1 + day) + ms }))),
);

async function planning(table, where) {
  const spend = vi.spyOn(WorkBudget.prototype, 'spend');
  const { files } = await table.plan({ where });
  return { files: files.length, steps: spend.mock.calls.reduce((sum, [steps]) => sum + steps, 0) };
}

const HOPELESS = 'unix_timestamp(ts) % 7 BETWEEN 6 AND 5';

test('a whole plan has one budget, and makes the same choice each time', async () => {
  const first = await planning(daily, HOPELESS);
  expect(first.steps).toBeLessThan(2_500_000);
  vi.restoreAllMocks();
  expect(await planning(daily, HOPELESS)).toEqual(first);
});

test('explain keeps the same files as plan when the budget runs out', async () => {
  const { table } = await newTable('(id INT, s STRING) PARTITIONED BY (id)');
  const rows = Array.from({ length: 600 }, (_, id) => ({ id, s: 'none' }));
  await table.append(rows);
  const where = rows.flatMap(({ id }) => [1, 2, 3, 4].map((n) => `(id = ${id} AND s = 'a${n}')`)).join(' OR ');
  expect((await table.explain({ where })).files).toEqual((await table.plan({ where })).files);
});

test('a plain condition still prunes beside one that uses up the budget', async () => {
  const huge = Array.from({ length: 20_000 }, (_, i) => `minute(ts) = ${100 + i}`).join(' OR ');
  const { files, steps } = await planning(daily, `(${huge} OR ${HOPELESS}) AND ts >= '2024-07-12'`);
  expect([files, steps < 3_000_000]).toEqual([7, true]);
});

test('a manifest with no bounds for the column costs next to nothing', async () => {
  const { table } = await newTable('(ts TIMESTAMP)');
  for (let day = 10; day < 18; day++) await table.append({ ts: `2024-03-${day}` });
  const { files, steps } = await planning(table, "date_format(ts, 'yyyy-MM-dd') = '2024-03-15'");
  expect([files, steps < 10_000]).toEqual([1, true]);
});

test.each([
  ["date_format(ts, 'yyyy-MM-dd HH:mm') LIKE '%-15 %'", 7],
  ["CAST(ts AS STRING) LIKE '%-15 %'", 7],
  ["date_format(ts, 'd/M/yyyy H:mm') LIKE '%/3/%'", 31],
  ["date_format(ts, 'EEEE HH:mm') LIKE '%ur_ay 09:%'", 28],
  ['minute(ts) < 30 AND minute(ts) > 40', 0],
])('%s keeps just %i files', async (where, files) => {
  expect((await daily.plan({ where })).files).toHaveLength(files);
});
