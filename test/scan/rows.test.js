import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addMonths, dateTrunc, filter, hour, toJsDate } from '../../src/index.js';
import { tempFile } from '../support/files.js';
import { allRows, failure, newTable, thrownBy } from '../support/tables.js';

const UUID = '0191f3a2-7c00-7abc-8def-0123456789ab';

/** A type, a value to write, and that value as `rows()` and as `rows({ as: 'json' })` give it. */
const CASES = [
  ['BIGINT', 7, 7n, 7],
  ['BIGINT', -(2n ** 53n), -(2n ** 53n), '-9007199254740992'],
  ['BIGINT', 2n ** 63n - 1n, 2n ** 63n - 1n, '9223372036854775807'],
  ['TIMESTAMP', -1n, new Date(-1), '1969-12-31T23:59:59.999999Z'],
  [
    'TIMESTAMP',
    '2024-03-15 14:32:05.123456+01:00',
    new Date('2024-03-15T13:32:05.123Z'),
    '2024-03-15T13:32:05.123456Z',
  ],
  ['TIMESTAMP_NTZ', '2024-03-15 14:32:05', '2024-03-15T14:32:05'],
  ['DATE', -719_529, '-0001-12-31'],
  ['TIME', 1n, '00:00:00.000001'],
  ['UUID', UUID, UUID],
  ['DECIMAL(9,2)', 19.9, '19.90'],
  ['FLOAT', 0.1, 0.1],
  ['FLOAT', Number.NaN, Number.NaN, 'NaN'],
  ['DOUBLE', -Infinity, -Infinity, '-Infinity'],
  ['DOUBLE', -0, -0, '-0'],
  ['BOOLEAN', false, false],
  ['STRING', 'base64:AA==', 'base64:AA=='],
  ['STRING', 'née 🙂', 'née 🙂'],
  ['BINARY', Uint8Array.of(0, 255), Uint8Array.of(0, 255), 'base64:AP8='],
  ['FIXED(1)', Uint8Array.of(1), Uint8Array.of(1), 'base64:AQ=='],
  ['ARRAY<BIGINT>', [1, null], [1n, null], [1, null]],
  ['STRUCT<a: BIGINT, b: STRUCT<c: DATE>>', { a: 1 }, { a: 1n, b: null }, { a: 1, b: null }],
  ['MAP<STRING, BIGINT>', [['k', 1]], new Map([['k', 1n]]), { k: 1 }],
  ['MAP<INT, BINARY>', [[1, Uint8Array.of()]], new Map([[1, Uint8Array.of()]]), [[1, 'base64:']]],
];

test.each(CASES)(
  '%s comes out as a plain value, and goes back in: case %#',
  async (type, given, plain, json = plain) => {
    const { table, catalog } = await newTable(`(v ${type})`);
    await table.append([{ v: given }, { v: null }]);
    const [plainRows, jsonRows] = [plain, json].map((v) => [{ v }, { v: null }]);
    expect(await allRows(table.rows())).toStrictEqual(plainRows);
    const text = JSON.stringify(await allRows(table.rows({ as: 'json' })));
    expect(JSON.parse(text)).toEqual(jsonRows);
    await table.overwrite(JSON.parse(text));
    await catalog.importFiles('t', [tempFile('rows.json', text)]);
    expect(await allRows(table.rows({ as: 'json' }))).toEqual([...jsonRows, ...jsonRows]);
    await table.overwrite(table.rows({ limit: 2 }));
    expect(await allRows(table.rows())).toStrictEqual(plainRows);
  },
);

test('any timestamp and any integer survive JSON, and a Date is the floor of its timestamp', async () => {
  const values = fc.sample(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), 2000).map((value, i) => value >> BigInt(i % 50));
  const { table } = await newTable('(ts TIMESTAMP, n BIGINT)');
  await table.append(values.map((value) => ({ ts: value, n: value })));
  await table.overwrite(JSON.parse(JSON.stringify(await allRows(table.rows({ as: 'json' })))));
  expect(await table.count({ where: 'unix_micros(ts) = n' })).toBe(values.length);
  const inRange = values.filter((value) => value > -(10n ** 18n) && value < 10n ** 18n);
  expect(await allRows(table.rows({ where: 'n > -1000000000000000000 AND n < 1000000000000000000' }))).toEqual(
    inRange.map((n) => ({ n, ts: new Date(Number((n - (((n % 1000n) + 1000n) % 1000n)) / 1000n)) })),
  );
});

test('rows takes what scan takes, and any column name is an own property', async () => {
  const { table } = await newTable('(id INT, `__proto__` STRUCT<a: INT>, `constructor` STRING)');
  await table.append([1, 2, 3].map((id) => JSON.parse(`{"id":${id},"__proto__":{"a":${id}},"constructor":"c"}`)));
  const rows = await allRows(
    table.rows({ where: 'id > ?', params: [1], select: ['__proto__', 'constructor'], limit: 1 }),
  );
  expect(JSON.stringify(rows)).toBe('[{"__proto__":{"a":2},"constructor":"c"}]');
  await table.append(table.rows());
  expect(await table.count({ where: '`__proto__`.a = id' })).toBe(6);
});

test('rows come in order when several are asked for at once, and end when the reader stops', async () => {
  const { table } = await newTable('(id INT) PARTITIONED BY (truncate(2, id))');
  await table.append([0, 1, 2, 3, 4].map((id) => ({ id })));
  const rows = table.rows();
  const results = await Promise.all(Array.from({ length: 6 }, () => rows.next()));
  expect(results.map(({ value }) => value?.id)).toEqual([0, 1, 2, 3, 4, undefined]);
  const stopped = table.rows();
  for await (const _ of stopped) break;
  expect((await stopped.next()).done).toBe(true);
});

test('what cannot be given as asked is refused', async () => {
  const { table } = await newTable('(ts TIMESTAMP, n BIGINT, b BINARY)');
  await table.append({ ts: 2n ** 63n - 1n });
  await expect(allRows(table.rows())).rejects.toMatchObject(failure('OVERFLOW', /as: 'json'/));
  await expect(allRows(table.rows({ as: 'csv' }))).rejects.toMatchObject(failure('INVALID_ARGUMENT'));
  await expect(allRows(table.rows({ signal: AbortSignal.abort() }))).rejects.toMatchObject(failure('ABORTED'));
  for (const row of [{ b: 'AP8=' }, { b: 'base64:*' }, { n: '9223372036854775808' }])
    await expect(table.append(row)).rejects.toMatchObject(failure('INVALID_ROW'));
});

test('a filter or a zone in the wrong place is refused, not ignored', async () => {
  const { table } = await newTable('(id INT)');
  for (const options of [filter.eq('id', 1), { filter: 'id = 1' }, { asof: 0 }])
    await expect(table.count(options)).rejects.toMatchObject(failure('INVALID_ARGUMENT'));
  for (const call of [hour, toJsDate])
    for (const zone of ['Asia/Tokyo', { timezone: 'Asia/Tokyo' }]) expect(() => call(0n, zone)).toThrow(/timeZone/);
});

test('toJsDate turns days and microseconds into Dates', () => {
  const timeZone = 'America/New_York';
  expect([addMonths('2024-01-31', 1), dateTrunc('hour', '2024-03-15 14:32:05'), -1n, null].map(toJsDate)).toEqual([
    new Date('2024-02-29'),
    new Date('2024-03-15T14:00Z'),
    new Date(-1),
    null,
  ]);
  expect(toJsDate(19_797, { timeZone })).toEqual(new Date('2024-03-15T04:00Z'));
  expect([Date.now(), '2024', 2n ** 63n - 1n].map((value) => thrownBy(() => toJsDate(value)).code)).toEqual([
    'INVALID_ARGUMENT',
    'INVALID_ARGUMENT',
    'OVERFLOW',
  ]);
});
