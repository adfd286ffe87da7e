import { beforeAll, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { commandIn } from '../support/command.js';
import { duck, sqlText } from '../support/duckdb.js';
import { FLIGHTS, ROOT, tempFolder } from '../support/files.js';

const warehouse = tempFolder();
const command = commandIn(warehouse);

beforeAll(async () => {
  await command.ok('sql', '-f', `${ROOT}/catalog/flights.sql`);
  await command.ok('write', 'flights', FLIGHTS);
  await duck(`CREATE TABLE minutes AS SELECT date, count(*) n FROM ${sqlText(FLIGHTS)} GROUP BY date`);
});

// In DuckDB's spelling, t is the local time.
test.each([
  ['UTC', "date_trunc('week', date) = '2001-04-02'", "date_trunc('week', t) = '2001-04-02'"],
  ['UTC', "date_trunc('month', date) = '2001-04-02'", 'false'],
  ['UTC', 'month(date) = 2', 'month(t) = 2'],
  ['UTC', 'dayofweek(date) IN (1, 7)', 'isodow(t) >= 6'],
  ['UTC', 'to_date(date) = last_day(date)', 't::DATE = last_day(t)'],
  ['UTC', "date_format(date, 'MM-dd') = '03-17'", "strftime(t, '%m-%d') = '03-17'"],
  ['UTC', "NOT (date < '2001-06-25' OR day(date) = 27)", "t >= '2001-06-25' AND day(t) != 27"],
  ['UTC', 'date >= now() - INTERVAL 3 DAYS', "t >= '2001-06-28 12:00'"],
  ['America/New_York', "to_date(date) = '2001-04-01'", "t::DATE = '2001-04-01'"],
  ['America/New_York', 'dayofweek(date) = 2 AND hour(date) = 9', 'isodow(t) = 1 AND hour(t) = 9'],
  ['Asia/Kolkata', "date_trunc('month', date) = '2001-03-01'", 'month(t) = 3'],
])('in %s, %s keeps just the days that DuckDB finds rows in', async (timeZone, where, theirs) => {
  const [expected] = await duck(`SELECT coalesce(sum(n), 0)::INT "rows", count(DISTINCT date::DATE)::INT files
    FROM (SELECT *, timezone('${timeZone}', date::TIMESTAMPTZ) t FROM minutes) WHERE ${theirs}`);
  const table = await (await openCatalog({ warehouse, timeZone, now: '2001-07-01 12:00:00' })).loadTable('flights');
  expect({ rows: await table.count({ where }), files: (await table.plan({ where })).files.length }).toEqual(expected);
});

test('plan explains itself', async () => {
  const where = 'dayofweek(date) = 2 AND hour(date) = 9 AND month(date) = :month AND origin != destination';
  const text = await command.ok(
    'plan',
    'flights',
    '--where',
    where,
    '--param',
    'month=2',
    '--time-zone',
    'America/Chicago',
  );
  expect(text).toMatch(/^Kept 4 of 182 files/);
  expect(text).toContain('178 files, by partition value or column bounds');
  expect(text).toContain('from 2001-02-05 09:00:00-06:00 until 2001-02-05 10:00:00-06:00');
  expect(text).toMatch(/checked row by row\n {2}origin != destination\n\n/);
});
