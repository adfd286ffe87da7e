import { expect, test } from 'vitest';
import { openCatalog, transforms } from '../../src/index.js';
import { commandIn } from '../support/command.js';
import { duck, parquetOf } from '../support/duckdb.js';
import { tempFile } from '../support/files.js';
import { failure, ids, micros, newTable, planned, scanRows, thrownBy } from '../support/tables.js';

const hourly = (from, hours) =>
  Array.from({ length: hours }, (_, id) => ({ id, ts: micros(from) + BigInt(id) * 3_600_000_000n }));
const sizes = async (table) =>
  Object.fromEntries((await table.plan()).files.map((file) => [Object.values(file.partition)[0], file.rows]));

test('a local day of 23 or 25 hours is one partition', async () => {
  const { table } = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts))', {
    timeZone: 'America/New_York',
  });
  await table.append([...hourly('2024-03-10T05:00Z', 24), ...hourly('2024-11-03T04:00Z', 26)]);
  expect(await sizes(table)).toEqual({ '2024-03-10': 23, '2024-03-11': 1, '2024-11-03': 25, '2024-11-04': 1 });
});

test('the zone is pinned: other sessions route alike, and a session with none takes it', async () => {
  const { warehouse } = await newTable("(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts, 'Asia/Shanghai'))");
  const [elsewhere, plain] = await Promise.all(
    ['America/Denver', undefined].map(async (timeZone) => (await openCatalog({ warehouse, timeZone })).loadTable('t')),
  );
  await elsewhere.append({ id: 1, ts: '2024-03-14 10:00:00' });
  await plain.append({ id: 2, ts: '2024-03-15 23:59:59' });
  expect(await planned(plain)).toEqual(['2024-03-15', '2024-03-15']);
  expect([await ids(plain, 'day(ts) = 15'), await ids(elsewhere, 'day(ts) = 15')]).toEqual([[1, 2], [2]]);
  expect(await plain.describe()).toMatchObject({
    timeZone: 'Asia/Shanghai',
    partitionBy: [{ name: 'ts_day', transform: "days(ts, 'Asia/Shanghai')" }],
  });
});

test.each([
  ['years', 'ts_local_year', '2025', '2025-01-01'],
  ['quarters', 'ts_quarter_start', '2025-01', '2025-01-01'],
  ['months', 'ts_local_month', '2025-01', '2025-01-01'],
  ['weeks', 'ts_week_start', '2024-12-30', '2024-12-30'],
  ['hours', 'ts_local_hour', '2025-01-01-01', '2025-01-01 01:00:00'],
])('%s keeps a derived column, hidden unless selected', async (name, column, partition, stored) => {
  const { table } = await newTable(`(id INT, ts TIMESTAMP) PARTITIONED BY (${name}(ts, 'Asia/Kathmandu'))`);
  await table.append({ id: 1, ts: '2024-12-31T19:30Z' });
  expect(await planned(table)).toEqual([partition]);
  expect(await duck(`SELECT ${column}::VARCHAR v FROM ${await parquetOf(table)}`)).toEqual([{ v: stored }]);
  expect(Object.keys((await scanRows(table))[0])).toEqual(['id', 'ts']);
  expect(Object.keys((await scanRows(table, { select: [column] }))[0])).toEqual([column]);
});

test('UTC, dates and zoneless timestamps need no derived column', async () => {
  const { table } = await newTable(
    "(a TIMESTAMP, b DATE, c TIMESTAMP_NTZ) PARTITIONED BY (days(a, 'UTC'), months(b), hours(c))",
    { timeZone: 'Asia/Tokyo' },
  );
  expect(Object.keys((await table.describe()).properties).filter((key) => key.includes('derived'))).toEqual([]);
});

test('the standalone transforms take a zone', () => {
  expect(
    [undefined, 'America/New_York'].map((timeZone) => transforms.days('2024-03-15 02:00:00Z', { timeZone })),
  ).toEqual([19797, 19796]);
  expect([transforms.weeks('2024-03-15'), transforms.quarters('1969-12-31')]).toEqual([19793, -1]);
});

test('a custom transform partitions and prunes; without it a table is read but not written', async () => {
  transforms.register({
    name: 'decades',
    input: 'DATE',
    output: 'INT',
    apply: (day) => Math.floor(day / 3650),
    range: (n) => [n * 3650, n * 3650 + 3649],
  });
  const { table, warehouse } = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (decades(ts))', {
    timeZone: 'Asia/Tokyo',
  });
  await table.append([{ id: 1, ts: '1969-12-31 23:59:59' }]);
  await table.append([{ id: 2, ts: '2024-03-15' }, { id: 3 }]);
  expect(await planned(table)).toEqual(['-1', '5', 'null']);
  expect(await table.plan({ where: 'year(ts) = 2024' })).toMatchObject({ manifestsRead: 1, files: [{ rows: 1 }] });
  expect(transforms.get('decades')('1970-01-01')).toBe(0);

  const command = commandIn(warehouse);
  expect((await command.json('plan', 't', '--where', 'year(ts) = 2024')).files).toHaveLength(1);
  const rows = tempFile('rows.arrow', (await command(['scan', 't', '--format', 'arrow'])).bytes);
  expect(await command(['write', 't', rows])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/read but not written.*'decades'.*transforms.register/),
  });
});

test('a custom transform that misbehaves fails the write', async () => {
  transforms.register({ name: 'halves', input: 'INT', output: 'INT', apply: (n) => n / 2 });
  const { table } = await newTable('(id INT) PARTITIONED BY (halves(id))');
  await expect(table.append([{ id: 2 }, { id: 3 }])).rejects.toMatchObject(
    failure('INVALID_DEFINITION', /'halves' failed: its result 1.5/),
  );
  expect(
    thrownBy(() => transforms.register({ name: 'day', input: 'DATE', output: 'INT', apply: Number })),
  ).toMatchObject(failure('ALREADY_EXISTS'));
});
