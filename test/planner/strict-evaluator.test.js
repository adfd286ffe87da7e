import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bindFilter } from '../../src/expr/bound-filter.js';
import { sessionOf } from '../../src/expr/session.js';
import { mustMatch } from '../../src/planner/strict-evaluator.js';
import { handleOf, liveFiles } from '../support/internals.js';
import { failure, ids, newTable } from '../support/tables.js';

const COLUMNS =
  '(id INT, ts TIMESTAMP, d DATE, clock TIMESTAMP_NTZ, x DOUBLE, s STRING, gap INT, none INT, geo STRUCT<lat: INT>)';
/** The day on which New York's clocks go forward. */
const ROWS = [
  {
    id: 1,
    ts: '2024-03-10 05:00:00',
    d: '2024-03-10',
    clock: '2024-03-10 01:00:00',
    x: 1,
    s: 'a',
    gap: 1,
    geo: { lat: 1 },
  },
  {
    id: 5,
    ts: '2024-03-11 03:59:59',
    d: '2024-03-11',
    clock: '2024-03-10 23:00:00',
    x: Number.NaN,
    s: 'a',
    geo: { lat: 2 },
  },
];

describe('the rules', async () => {
  const { table, warehouse } = await newTable(COLUMNS);
  await table.append(ROWS);
  const [[file], { fields }] = [await liveFiles(warehouse), await (await handleOf(warehouse)).store.load()];
  const session = sessionOf({ timeZone: 'America/New_York', now: '2024-07-01' }, true);
  const proves = (where, entry = file) => mustMatch(bindFilter(where, fields, session).expr, entry);

  test.each([
    'true',
    'id >= 1',
    '5 >= id',
    'id != 0',
    'id BETWEEN 1 AND 5',
    'NOT (id < 1 OR id > 5)',
    'id > 0 OR length(s) = 9',
    "s = 'a'",
    "s IN ('a', 'b')",
    'id NOT IN (0, 6)',
    'x IS NOT NULL',
    'none IS NULL',
    'ts < now() - INTERVAL 90 DAYS',
    'd < now() - INTERVAL 90 DAYS',
    'clock < now() - INTERVAL 90 DAYS',
    "to_date(ts) = '2024-03-10'",
    "date_trunc('day', ts) = '2024-03-10'",
    "date_trunc('week', ts) < '2024-03-05'",
    "trunc(d, 'month') IN ('2024-03-01')",
    'year(ts) <= 2024',
  ])('%s is proved', (where) => expect(proves(where)).toBe(true));

  test.each([
    'id > 1',
    'id != 3',
    'id IN (1, 5)',
    'id NOT IN (3)',
    'id NOT IN (0, NULL)',
    'id > NULL',
    'NOT (id > 9 AND NULL) AND gap = 1',
    'gap IS NULL',
    'gap IS NOT NULL',
    'NOT (none = 1)',
    'x < 2',
    "to_date(ts) = '2024-03-11'",
    // These hold for every row, but by no rule.
    'geo.lat > 0',
    'geo IS NOT NULL',
    'id + 1 > 0',
    'id <= id',
    'month(ts) = 3',
    "date_format(ts, 'yyyy') = '2024'",
  ])('%s is not', (where) => expect(proves(where)).toBe(false));

  test.each([
    { value_counts: null },
    { value_counts: [{ key: 1, value: 1 }] },
    { null_value_counts: null },
    { lower_bounds: null },
    { upper_bounds: null },
    { lower_bounds: file.upper_bounds, upper_bounds: file.lower_bounds },
  ])('incomplete metrics prove nothing: case %#', (change) => {
    expect(proves('id >= 1', { ...file, ...change })).toBe(false);
  });
});

test('under any other filter a delete reads the file, even where the planner says that every row matches', async () => {
  const { table } = await newTable(COLUMNS);
  await table.append(ROWS);
  const where = 'month(ts) = 3';
  const [{ path, allRowsMatch }] = (await table.plan({ where })).files;
  fs.rmSync(path);
  expect(allRowsMatch).toBe(true);
  await expect(table.delete({ where })).rejects.toMatchObject(failure('CORRUPT_FILE'));
});

test.each([
  [
    'TIMESTAMP',
    ['10:00:00.123456', '11:00:00', '12:00:00.654321'].map((time) => `2024-03-15 ${time}`),
    "to_timestamp(CAST(v AS STRING), 'yyyy-MM-dd HH:mm:ss.SSSSSS') IS NOT NULL",
    [0, 2],
  ],
  ['DECIMAL(3,2)', ['-1.00', '1.00'], 'pmod(v, 24.00) >= 0', [1]],
  ['STRING', ['01', '1.5', '1', 'x'], 'v IN (1, 2)', [2]],
  ['STRING', ['01', '1.5', '1', 'x'], 'v NOT IN (1, 2)', [0, 1, 3]],
])('a %s of %j under %s matches as in Spark', async (type, values, where, expected) => {
  const { table } = await newTable(`(id INT, v ${type})`);
  await table.append(values.map((v, id) => ({ id, v })));
  expect([await ids(table, where), await table.count({ where })]).toEqual([expected, expected.length]);
  expect((await table.delete({ where })).removedRows).toBe(expected.length);
  expect(await ids(table)).toEqual([...values.keys()].filter((id) => !expected.includes(id)));
});
