import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { duck, parquetOf } from '../support/duckdb.js';
import { filesUnder } from '../support/files.js';
import { failure, ids, micros, newTable, planned, scanRows } from '../support/tables.js';

const EVENTS = '(id BIGINT NOT NULL, event_time TIMESTAMP, data STRING) PARTITIONED BY (days(event_time))';

test('rows land in one folder a partition', async () => {
  const { table, folder } = await newTable('(id INT, ts TIMESTAMP, kind STRING) PARTITIONED BY (days(ts), kind)');
  const result = await table.append([
    { id: 1, ts: '2024-03-15 23:59:59.999999', kind: 'a' },
    { id: 2, ts: new Date('2024-03-16T00:00Z'), kind: 'a' },
    { id: 3, ts: -1n, kind: 'b' },
    { id: 4 },
    { ID: 5, ts: '2024-03-15T01:00+01:00', kind: 'a' },
  ]);
  expect(result).toMatchObject({ addedRows: 5, addedFiles: 4 });
  expect(filesUnder(`${folder}/data`).map((path) => path.replace(/\/[^/]*$/, ''))).toEqual([
    'ts_day=1969-12-31/kind=b',
    'ts_day=2024-03-15/kind=a',
    'ts_day=2024-03-16/kind=a',
    'ts_day=null/kind=null',
  ]);
});

test('DuckDB reads every basic type, with its field id', async () => {
  const { table } = await newTable(
    '(b BOOLEAN, i INT, l BIGINT, f FLOAT, d DOUBLE, s STRING, y BINARY, dt DATE, ts TIMESTAMP, n TIMESTAMP_NTZ)',
  );
  const row = {
    b: true,
    i: -7,
    l: 2n ** 63n - 1n,
    f: 0.1,
    d: -1e300,
    s: 'é😀',
    y: Uint8Array.of(0, 255),
    dt: '0001-01-01',
    ts: micros('2024-03-15T14:32:05Z', 123456),
    n: '1969-12-31 23:59:59.999999',
  };
  await table.append([row, {}]);
  const [first, second] = await duck(`SELECT COLUMNS(*)::VARCHAR FROM ${await parquetOf(table)}`);
  expect(Object.values(first)).toEqual([
    'true',
    '-7',
    '9223372036854775807',
    '0.1',
    '-1e+300',
    'é😀',
    '\\x00\\xFF',
    '0001-01-01',
    '2024-03-15 14:32:05.123456+00',
    '1969-12-31 23:59:59.999999',
  ]);
  expect(new Set(Object.values(second))).toEqual(new Set([null]));
  const [{ path }] = (await table.plan()).files;
  expect(await duck(`SELECT list(field_id::INT) ids FROM parquet_schema('${path}') WHERE type IS NOT NULL`)).toEqual([
    { ids: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] },
  ]);
});

test('takes Arrow tables, batches, objects, and iterables that mix them', async () => {
  const { table } = await newTable(EVENTS);
  const some = (id) => arrow.tableFromArrays({ event_time: [new Date(0)], id: Int32Array.of(id) });
  await table.append(some(1));
  await table.append(some(2).batches[0]);
  await table.append({ id: 3 });
  await table.append(
    (async function* () {
      yield [{ id: 4 }, some(5)];
      yield some(6).get(0);
    })(),
  );
  expect(await ids(table)).toEqual([1, 2, 3, 4, 5, 6]);
});

test('no rows make no snapshot', async () => {
  const { table } = await newTable(EVENTS);
  expect(await table.append([])).toMatchObject({ snapshotId: null, addedRows: 0 });
  expect(await table.plan()).toEqual({
    snapshotId: null,
    files: [],
    totalFiles: 0,
    manifestsRead: 0,
    totalManifests: 0,
  });
});

describe('a row that does not fit', () => {
  const longs = (...values) => arrow.vectorFromArray(values, new arrow.Int64());
  test.each([
    ['wrong type', [{ id: 1 }, { id: 'two' }], { row: 2, column: 'id', value: "'two'" }],
    ['a fraction', [{ id: 1.5 }], { row: 1, column: 'id', value: '1.5' }],
    ['an unsafe number', [{ id: 2 ** 53 }], { row: 1, column: 'id', value: '9007199254740992' }],
    ['null', [{ id: 1 }, { id: 2 }, { id: null }], { row: 3, column: 'id', value: 'null' }],
    ['missing', [{ data: 'x' }], { row: 1, column: 'id', value: 'null' }],
    ['an unknown column', [{ id: 1, date: 7 }], { row: 1, column: 'date', value: '7' }],
    ['no such day', [{ id: 1, event_time: '2023-02-29' }], { row: 1, column: 'event_time', value: "'2023-02-29'" }],
    [
      'an invalid Date',
      [{ id: 1, event_time: new Date(Number.NaN) }],
      { row: 1, column: 'event_time', value: 'Invalid Date' },
    ],
    ['half a character', [{ id: 1, data: '\ud83d' }], { row: 1, column: 'data' }],
    ['not an object', [{ id: 1 }, 5], { row: 2, value: '5' }],
    ['Arrow null', [{ id: 1 }, new arrow.Table({ id: longs(1n, null) })], { row: 3, column: 'id', value: 'null' }],
    [
      'Arrow type',
      new arrow.Table({ id: longs(1n, 2n), data: longs(null, 9n) }),
      { row: 2, column: 'data', value: '9' },
    ],
    ['Arrow column', new arrow.Table({ id: longs(1n), extra: longs(4n) }), { row: 1, column: 'extra', value: '4' }],
  ])('%s', async (_, rows, context) => {
    const { table, folder } = await newTable(EVENTS);
    await table.append({ id: 0 });
    const before = filesUnder(folder);
    const message = new RegExp(`^Row ${context.row}.*${context.column ?? ''}.*${context.value ?? ''}`);
    await expect(table.append(rows)).rejects.toMatchObject({ ...failure('INVALID_ROW', message), context });
    expect(filesUnder(folder)).toEqual(before);
  });
});

describe('filters', async () => {
  const { table } = await newTable(EVENTS);
  await table.append([
    { id: 1, event_time: '2024-03-14 10:00:00', data: 'a' },
    { id: 2, event_time: '2024-03-15 00:00:00', data: null },
    { id: 3, event_time: '2024-03-15 18:00:00', data: 'b' },
    { id: 4, event_time: null, data: "it's" },
  ]);

  test.each([
    ["event_time >= '2024-03-15'", [2, 3], ['2024-03-15']],
    ["event_time < '2024-03-15'", [1], ['2024-03-14']],
    ["event_time BETWEEN '2024-03-14 10:00:01' AND '2024-03-15'", [2], ['2024-03-15']],
    ["event_time IN ('2024-03-15', NULL)", [2], ['2024-03-15']],
    ["event_time NOT IN ('2024-03-15', NULL)", [], []],
    ['event_time IS NULL', [4], ['null']],
    ["NOT (event_time > '2024-03-14 12:00:00')", [1], ['2024-03-14']],
    ["data != 'a' AND id < 4", [3], ['2024-03-15']],
    ["id = 1 OR data = 'it''s'", [1, 4], ['2024-03-14', 'null']],
  ])('%s', async (where, rows, partitions) => {
    expect(await ids(table, where)).toEqual(rows);
    expect(await planned(table, where)).toEqual(partitions);
    expect(await table.count({ where })).toBe(rows.length);
  });

  test('select and limit', async () => {
    expect(await scanRows(table, { where: 'id > 1', select: ['DATA', 'id'], limit: 2 })).toEqual([
      { data: null, id: 2n },
      { data: 'b', id: 3n },
    ]);
    await expect(scanRows(table, { select: ['dta'] })).rejects.toMatchObject(
      failure('INVALID_ARGUMENT', /Did you mean 'data'/),
    );
  });
});
