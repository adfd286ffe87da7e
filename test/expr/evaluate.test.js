import { describe, expect, test } from 'vitest';
import * as chronopart from '../../src/index.js';
import { commandIn } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { failure, ids, newTable, thrownBy } from '../support/tables.js';

const { evaluate } = chronopart;
const MOMENT = "'2024-03-15 14:32:05.123456'";

test.each([
  ["trunc('2019-08-04', 'week')", '2019-07-29'],
  ["trunc('2019-08-04', 'quarter')", '2019-07-01'],
  ["trunc('2009-02-12', 'MM')", '2009-02-01'],
  ["trunc('2015-10-27', 'YEAR')", '2015-01-01'],
  ...['day', 'dd', 'hour', 'tear'].map((unit) => [`trunc('2024-03-15', '${unit}')`, null]),
  ["trunc(NULL, 'year')", null],
  ...Object.entries({ month: '12-01', year: '01-01', week: '12-15', quarter: '10-01' }).map(([unit, date]) => [
    `trunc('2025-12-20', '${unit}')`,
    `2025-${date}`,
  ]),
  ...Object.entries({ year: '01-01', month: '03-01', day: '03-15' }).map(([unit, date]) => [
    `date_trunc('${unit}', ${MOMENT})`,
    `2024-${date} 00:00:00`,
  ]),
  ...Object.entries({
    hour: '00:00',
    minute: '32:00',
    second: '32:05',
    millisecond: '32:05.123',
    microsecond: '32:05.123456',
  }).map(([unit, time]) => [`date_trunc('${unit}', ${MOMENT})`, `2024-03-15 14:${time}`]),
  ["date_trunc('week', '2025-07-04 00:00:01')", '2025-06-30 00:00:00'],
  ["date_trunc('week', '2026-01-15 09:30:45')", '2026-01-12 00:00:00'],
  ["date_trunc('tear', '2024-03-15')", null],
  ["timestamp('2020-08-05 12:34:10.8001234')", '2020-08-05 12:34:10.800123'],
  ["timestamp('2020-09-08 14:00:00.917+05:00')", '2020-09-08 09:00:00.917'],
  ["double(timestamp('2016-07-13 14:33:53.979'))", '1.468420433979E9'],
  ["date('2020')", '2020-01-01'],
  ["date('2020-8')", '2020-08-01'],
  ["date('2020-8-15Tdfsdg')", '2020-08-15'],
  ["to_timestamp('20190111-08:15:45.275753', 'yyyyMMdd-HH:mm:ss.SSSSSS')", '2019-01-11 08:15:45.275753'],
  ["to_date('2018-April-01', 'yyyy-MMMM-dd')", '2018-04-01'],
  ...['02-28', '03-31', '04-30'].map((date, i) => [`add_months('2019-01-31', ${i + 1})`, `2019-${date}`]),
  [
    "sequence(to_date('2019-02-01'), to_date('2019-07-05'), interval 1 month)",
    '[2019-02-01, 2019-03-01, 2019-04-01, 2019-05-01, 2019-06-01, 2019-07-01]',
  ],
  ["next_day(date_add('2018-05-01', 7 * 1 - dayofweek('2018-05-01')), 'Friday')", '2018-05-11'],
  ["last_day(add_months(trunc('2024-05-20', 'quarter'), 2))", '2024-06-30'],
  ["date_trunc('month', add_months('2024-02-10', 1)) - interval 1 seconds", '2024-02-29 23:59:59'],
  ["make_timestamp(year('2024-02-10'), 12, 31, 23, 59, 59)", '2024-12-31 23:59:59'],
  ["dayofweek('2019-08-04')", '1'],
  ["weekday('2019-08-04')", '6'],
  ['coalesce(1, unix_micros(timestamp_seconds(9223372036854775807)))', '1'],
])('%s', (sql, text) => {
  expect(evaluate(sql).text).toBe(text);
});

test('a result has its type and its exact value', () => {
  expect(evaluate(`extract(SECOND FROM ${MOMENT})`)).toEqual({
    text: '5.123456',
    type: 'DECIMAL(8,6)',
    value: '5.123456',
  });
  expect(evaluate("timestamp('1970-01-01 00:00:00.000001')").value).toBe(1n);
});

test('the clock is read once for a statement, and can be injected', () => {
  let reads = 0;
  const now = () => new Date(Date.UTC(2024, 2, 15, 2) + 1000 * reads++);
  const options = { now, timeZone: 'America/New_York' };
  expect(
    evaluate("now() || '|' || current_timestamp || '|' || current_date() || '|' || timestamp('T09:30')", options).text,
  ).toBe('2024-03-14 22:00:00|2024-03-14 22:00:00|2024-03-14|2024-03-14 09:30:00');
  expect(reads).toBe(1);
});

test('a unit can come from a column', async () => {
  const { table } = await newTable('(id INT, unit STRING, ts TIMESTAMP)');
  await table.append(['year', 'month', 'tear', null].map((unit, id) => ({ id, unit, ts: '2024-03-15 10:00:00' })));
  expect(await ids(table, "date_trunc(unit, ts) = '2024-03-01'")).toEqual([1]);
  expect(await ids(table, 'trunc(ts, unit) IS NULL')).toEqual([2, 3]);
});

describe('errors', () => {
  test('a syntax error points at its position', () => {
    const error = thrownBy(() => evaluate("year(\n  '2024' 1)"));
    expect(error).toMatchObject({ code: 'SYNTAX_ERROR', context: { position: 15, line: 2 } });
    expect(error.message).toBe(
      "Expected ',' or ')' but found '1'.\nAt line 2, column 10:\n    '2024' 1)\n           ^",
    );
  });

  test.each([
    ["date_trnuc('day', now())", 'INVALID_EXPRESSION', /Did you mean 'date_trunc'/],
    ["from_utc_timestamp(now(), 'America/New_Yrok')", 'UNKNOWN_TIME_ZONE', /Did you mean 'America\/New_York'/],
    ["from_utc_timestamp(now(), 'Shanghai')", 'UNKNOWN_TIME_ZONE', /Did you mean 'Asia\/Shanghai'/],
    ["date_format(now(), 'YYYY')", 'INVALID_EXPRESSION', /Did you mean 'y'/],
    ["date'2023-02-29'", 'INVALID_EXPRESSION', /not a valid DATE/],
    ['year(1, 2)', 'INVALID_EXPRESSION', /takes 1 argument/],
    ['year(true)', 'INVALID_EXPRESSION', /must be DATE, but is BOOLEAN/],
    ['interval 1 month 1 day', 'INVALID_EXPRESSION', /cannot share/],
    ["'open", 'SYNTAX_ERROR', /never closed/],
    ['timestamp_seconds(9223372036854775807)', 'OVERFLOW', /64 bits/],
  ])('%s', (sql, code, message) => {
    expect(thrownBy(() => evaluate(sql))).toMatchObject(failure(code, message));
  });

  test.each([
    ['brackets', `${'('.repeat(100_000)}1${')'.repeat(100_000)}`],
    ['negations', `${'NOT '.repeat(100_000)}true`],
    ['a chain', `1${' + 1'.repeat(100_000)}`],
    ['text', `'${'x'.repeat(9_000_000)}'`],
    ['a sequence', "sequence(timestamp'2000-01-01', timestamp'2100-01-01', interval 1 second)"],
    ['a sequence of months', "sequence(date'0001-01-01', date'200000-01-01', interval 1 month)"],
  ])('refuses too much of %s', (_, sql) => {
    expect(thrownBy(() => evaluate(sql))).toMatchObject(failure('LIMIT_EXCEEDED'));
  });

  test('refuses a short filter whose evaluation would double at each level', async () => {
    const { table } = await newTable('(id INT)');
    const where = `${'nullif('.repeat(40)}id${', 1)'.repeat(40)} = 2`;
    await expect(table.plan({ where })).rejects.toMatchObject(failure('LIMIT_EXCEEDED'));
  });
});

test('an IN list of 100,000 values is ordinary', async () => {
  const { table } = await newTable('(id INT)');
  await table.append([{ id: 3 }, { id: 4 }, { id: 199_998 }]);
  expect(await ids(table, `id IN (${Array.from({ length: 100_000 }, (_, i) => 2 * i)})`)).toEqual([4, 199_998]);
});

test('the eval command prints as Spark does', async () => {
  const command = commandIn(tempFolder());
  expect(await command.ok('--time-zone', 'Asia/Tokyo', 'eval', 'timestamp_seconds(0)')).toBe('1970-01-01 09:00:00\n');
  expect(await command.ok('eval', '-1 / 0')).toBe('NULL\n');
  expect(await command(['eval', 'year('])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('column 6'),
  });
});
