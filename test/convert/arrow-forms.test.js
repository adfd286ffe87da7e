import { createRequire } from 'node:module';
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { duck, parquetOf } from '../support/duckdb.js';
import { failure, newTable, planned } from '../support/tables.js';

const { vectorFromArray: vector } = arrow;
const raw = (type, data, rest) => arrow.makeVector(arrow.makeData({ type, data, ...rest }));
const longs = (...values) => BigInt64Array.of(...values);
const item = (type) => new arrow.Field('item', type, true);
const words = () => new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());

async function stored(type, column, partitionBy = '') {
  const { table } = await newTable(`(v ${type}) ${partitionBy}`);
  await table.append(new arrow.Table({ v: column }));
  return { table, values: (await duck(`SELECT v::VARCHAR v FROM ${await parquetOf(table)}`)).map(({ v }) => v) };
}

test.each([
  ['int8', 'BIGINT', vector([-128, null], new arrow.Int8()), ['-128', null]],
  ['uint16', 'INT', vector([65535], new arrow.Uint16()), ['65535']],
  ['uint32', 'BIGINT', vector([2 ** 32 - 1], new arrow.Uint32()), ['4294967295']],
  ['uint64', 'DECIMAL(20,0)', vector([2n ** 64n - 1n], new arrow.Uint64()), ['18446744073709551615']],
  ['int64 that fits', 'INT', vector([-5n], new arrow.Int64()), ['-5']],
  ['whole doubles', 'BIGINT', vector([3, -4]), ['3', '-4']],
  ['float16', 'FLOAT', vector([1.5, -65504], new arrow.Float16()), ['1.5', '-65504.0']],
  [
    'a smaller scale',
    'DECIMAL(38,4)',
    raw(new arrow.Decimal(2, 9, 128), new Uint32Array(longs(-1234n, -1n).buffer), { length: 1 }),
    ['-12.3400'],
  ],
  [
    'decimal256',
    'DECIMAL(5,1)',
    raw(new arrow.Decimal(1, 50, 256), new Uint32Array(longs(15n, 0n, 0n, 0n).buffer), { length: 1 }),
    ['1.5'],
  ],
  ['seconds', 'TIMESTAMP', raw(new arrow.TimestampSecond('UTC'), longs(-1n)), ['1969-12-31 23:59:59+00']],
  [
    'milliseconds',
    'TIMESTAMP_NTZ',
    raw(new arrow.TimestampMillisecond(), longs(253402300799999n)),
    ['9999-12-31 23:59:59.999'],
  ],
  [
    'nanoseconds',
    'TIMESTAMP_NTZ',
    raw(new arrow.TimestampNanosecond(), longs(-1001n, 2n ** 63n - 1n)),
    ['1969-12-31 23:59:59.999998', '2262-04-11 23:47:16.854775'],
  ],
  ['date64', 'DATE', raw(new arrow.DateMillisecond(), longs(-86_400_000n)), ['1969-12-31']],
  ['time32', 'TIME', raw(new arrow.TimeSecond(), Int32Array.of(86_399)), ['23:59:59']],
  ['large strings, sliced', 'STRING', vector(['x', 'é', null, ''], new arrow.LargeUtf8()).slice(1), ['é', null, '']],
  [
    'string views',
    'STRING',
    vector(['short', null, 'longer than twelve bytes'], new arrow.Utf8View()),
    ['short', null, 'longer than twelve bytes'],
  ],
  ['booleans, sliced', 'BOOLEAN', vector([true, true, true, false, null, true]).slice(3), ['false', null, 'true']],
  ['chunks', 'INT', vector([1], new arrow.Int32()).concat(vector([null, 3], new arrow.Int32())), ['1', null, '3']],
  ['the null type', 'ARRAY<INT>', vector([null], new arrow.Null()), [null]],
  ['ISO text', 'TIMESTAMP', vector(['2024-03-15T10:00+01:00']), ['2024-03-15 09:00:00+00']],
  [
    'lists, sliced',
    'ARRAY<BIGINT>',
    vector([[1], [2, null], null, []], new arrow.List(item(new arrow.Int8()))).slice(1),
    ['[2, NULL]', null, '[]'],
  ],
  [
    'fixed-size lists',
    'ARRAY<INT>',
    vector(
      [
        [1, 2],
        [3, 4],
      ],
      new arrow.FixedSizeList(2, item(new arrow.Int32())),
    ).slice(1),
    ['[3, 4]'],
  ],
  [
    'struct fields by name',
    'STRUCT<a: INT NOT NULL, b: STRING, c: INT>',
    vector(
      [{ B: 'x', a: 1 }, null],
      new arrow.Struct([new arrow.Field('B', new arrow.Utf8()), new arrow.Field('a', new arrow.Int8())]),
    ),
    ["{'a': 1, 'b': x, 'c': NULL}", null],
  ],
])('%s into %s', async (_, type, column, expected) => {
  expect((await stored(type, column)).values).toEqual(expected);
});

test.each([
  ['INT', vector([2n ** 31n], new arrow.Int64())],
  ['BIGINT', vector([2n ** 63n], new arrow.Uint64())],
  ['BIGINT', vector([1.5])],
  ['DOUBLE', vector([2n ** 53n + 1n], new arrow.Int64())],
  ['FLOAT', vector([16_777_217])],
  ['FLOAT', vector([1e300])],
  ['DECIMAL(4,2)', vector([1.005])],
  ['DECIMAL(4,2)', raw(new arrow.Decimal(2, 9, 128), Uint32Array.of(10_000, 0, 0, 0), { length: 1 })],
  ['TIMESTAMP', raw(new arrow.TimestampSecond(), longs(2n ** 62n))],
  ['DATE', vector([new Date(1)])],
  ['TIME', raw(new arrow.TimeSecond(), Int32Array.of(86_400))],
  ['STRING', raw(new arrow.Utf8(), Uint8Array.of(0xc3, 0xa9), { valueOffsets: Int32Array.of(0, 1, 2) })],
  ['FIXED(2)', vector([Uint8Array.of(1)], new arrow.Binary())],
  ['ARRAY<INT NOT NULL>', vector([[1, null]], new arrow.List(item(new arrow.Int32())))],
])('nothing is rounded or wrapped to fit %s: case %#', async (type, column) => {
  await expect(stored(type, column)).rejects.toMatchObject(failure('INVALID_ROW', /^Row 1, column 'v/));
});

test('nanoseconds are floored before they are routed', async () => {
  const { table } = await stored(
    'TIMESTAMP',
    raw(new arrow.TimestampNanosecond(), longs(-1n)),
    'PARTITIONED BY (days(v))',
  );
  expect(await planned(table)).toEqual(['1969-12-31']);
});

test('a null whose slot holds 0 goes to the null partition', async () => {
  const column = raw(new arrow.TimestampMicrosecond(), longs(0n, 0n), { nullBitmap: Uint8Array.of(0b10) });
  expect(await planned((await stored('TIMESTAMP', column, 'PARTITIONED BY (days(v))')).table)).toEqual([
    '1970-01-01',
    'null',
  ]);
});

test('batches with different dictionaries are grouped by value', async () => {
  const { table } = await newTable('(v STRING) PARTITIONED BY (v)');
  await table.append(
    [
      ['a', 'b', null],
      ['b', 'c', 'a'],
    ].map((values) => new arrow.Table({ v: vector(values, words()) })),
  );
  expect((await table.plan()).files.map((file) => [file.partition.v, file.rows])).toEqual([
    ['a', 2],
    ['b', 2],
    ['c', 1],
    [null, 1],
  ]);
});

test('objects from another copy of the Arrow package are taken', async () => {
  const other = createRequire(import.meta.url)('apache-arrow');
  expect(other.Table).not.toBe(arrow.Table);
  const { table } = await newTable('(v STRING)');
  expect(await table.append(other.tableFromArrays({ v: ['a', 'b'] }))).toMatchObject({ addedRows: 2 });
});
