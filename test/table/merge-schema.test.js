// New keys, wider values and bad rows in a write.
import { tableFromArrays } from 'apache-arrow';
import { expect, test, vi } from 'vitest';
import { run, withTable } from '../support/command.js';
import { tempFile } from '../support/files.js';
import { allRows, failure, ids, newTable } from '../support/tables.js';

const mergeSchema = true;
const columnsOf = async (table) => (await table.describe()).columns.map(({ name, type }) => `${name} ${type}`);

test('new keys become columns and types widen, in the same commit as the rows', async () => {
  const { table } = await newTable(
    "(id INT, f FLOAT, d DECIMAL(3,1), ts TIMESTAMP, s STRUCT<a: INT>) PARTITIONED BY (id, days(ts, 'Asia/Tokyo'))",
  );
  await table.append({ id: 1 });
  const rows = [
    { id: 2, n: 1, nothing: null, none: [] },
    {
      id: 2 ** 40,
      f: Math.PI,
      d: '1234.5',
      n: 1.5,
      s: { b: [{ x: true }, { y: new Date(0) }] },
      m: new Map([['k', 1n]]),
    },
  ];
  await table.append(rows, { mergeSchema });
  expect(await columnsOf(table)).toEqual([
    'id BIGINT',
    'f DOUBLE',
    'd DECIMAL(5,1)',
    'ts TIMESTAMP',
    's STRUCT<a: INT, b: ARRAY<STRUCT<x: BOOLEAN, y: TIMESTAMP>>>',
    'n DOUBLE',
    'm MAP<STRING, BIGINT>',
  ]);
  expect(await allRows(table.rows({ where: 'n > 0' }))).toMatchObject([
    { id: 2n, n: 1 },
    {
      f: Math.PI,
      d: '1234.5',
      s: {
        b: [
          { x: true, y: null },
          { x: null, y: new Date(0) },
        ],
      },
    },
  ]);
  expect([
    (await table.describe()).metadataLocation,
    await ids(table, 'id = 1'),
    (await table.verify({ deep: true })).ok,
  ]).toEqual([expect.stringMatching(/v3\.metadata/), [1], true]);
});

test.each([
  ['a bad row', [{ a: 1 }, { id: 'x' }], {}, 'INVALID_ROW'],
  ['too many columns', [{ a: 1, b: 1 }, { c: { d: 1 } }], { maxNewColumns: 3 }, 'LIMIT_EXCEEDED'],
  ["a partition field's name", [{ id_bucket: 1 }], {}, 'INVALID_ROW'],
  ['a value of another kind', [{ a: 1 }, { a: 'x' }], {}, 'INVALID_ROW'],
])('%s changes no column', async (_, rows, options, code) => {
  const { table } = await newTable('(id INT) PARTITIONED BY (bucket(2, id))');
  await expect(table.append(rows, { mergeSchema, ...options })).rejects.toMatchObject(failure(code));
  await table.append({ z: 1 }, { mergeSchema, dryRun: true });
  expect(await columnsOf(table)).toEqual(['id INT']);
});

test('every kind of write merges, and a key may come late in an input that is larger than memory', async () => {
  const { table } = await newTable('(id INT, s STRING) PARTITIONED BY (truncate(100000, id))');
  function* rows() {
    for (let id = 0; id < 20_000; id++) yield { id, s: 'x'.repeat(100), ...(id === 19_999 && { a: 1 }) };
  }
  expect(await table.append(rows(), { mergeSchema, memory: '1MB' })).toMatchObject({
    addedFiles: 1,
    addedRows: 20_000,
  });
  await table.overwrite({ id: 0, b: 'new' }, { mergeSchema, where: "id = 0 OR b = 'old'" });
  await table.upsert(tableFromArrays({ id: [1], c: [0.5] }), { mergeSchema, on: 'id' });
  await table.overwritePartitions({ id: 100_000, d: true }, { mergeSchema });
  expect([await table.count(), await ids(table, "a = 1 OR b = 'new' OR c > 0 OR d")]).toEqual([
    20_001,
    [0, 1, 19_999, 100_000],
  ]);
});

test('files merge too', async () => {
  const { table, catalog } = await newTable('(id INT, small INT, s STRUCT<a: INT>)');
  const content = `${'{"id":1,"small":1}\n'.repeat(3000)}{"id":3000000000,"s":{"b":"2024-03-15"},"zip":"007"}`;
  const { notes } = await catalog.importFiles('t', [tempFile('in.jsonl', content)], { mergeSchema });
  expect(await columnsOf(table)).toEqual(['id BIGINT', 'small INT', 's STRUCT<a: INT, b: DATE>', 'zip STRING']);
  expect([notes[0], await table.count(), (await table.history()).length]).toEqual([
    "The column 'id' widens to BIGINT.",
    3001,
    1,
  ]);
});

test('processes that add columns at once keep each value in its own', async () => {
  const { table, warehouse } = await newTable('(id INT)');
  const program = (key) =>
    `for (let id = 0; id < 8; id++) await table.append({ id, ['${key}' + id]: '${key}' + id, shared: { ['${key}']: id } }, { mergeSchema: true });`;
  await Promise.all(['a', 'b', 'c'].map((key) => run(process.execPath, withTable(warehouse, program(key)))));
  const rows = await allRows(table.rows());
  const present = (object) => Object.entries(object).filter(([, value]) => value !== null);
  expect(rows).toHaveLength(24);
  for (const { id, shared, ...rest } of rows) {
    const [[key, number]] = present(shared);
    expect([present(rest), number]).toEqual([[[key + id, key + id]], BigInt(id)]);
  }
});

test('onReject sets bad rows aside, and they add no column', async () => {
  const { table } = await newTable('(id INT)');
  const rejected = [];
  const onReject = (row, error) => rejected.push([row, error.context.row]);
  const result = await table.append([{ id: 1 }, { id: 'x', extra: 1 }, tableFromArrays({ id: [2, 2.5] })], {
    mergeSchema,
    onReject,
  });
  expect([result.rejectedRows, rejected]).toEqual([
    2,
    [
      [{ id: 'x', extra: 1 }, 2],
      [{ id: 2.5 }, 4],
    ],
  ]);
  await expect(
    table.append([{ id: 3 }, { id: 'x' }], { onReject: () => Promise.reject(new Error('full')) }),
  ).rejects.toThrow('full');
  expect([await ids(table), await columnsOf(table)]).toEqual([[1, 2], ['id INT']]);
});

test('an object goes into a STRING column, and seconds into a TIMESTAMP, only when asked', async () => {
  const { table } = await newTable('(s STRING, at TIMESTAMP)');
  const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  await expect(table.append({ s: { a: 1 } })).rejects.toMatchObject(failure('INVALID_ROW'));
  await table.append({ s: { a: [1n] }, at: 1_710_513_125.5 }, { objectsAsJson: true, epochUnit: 's' });
  for (const _ of [1, 2]) await table.append({ at: 1_710_513_125 });
  expect((await allRows(table.rows({ as: 'json' }))).slice(0, 2)).toEqual([
    { s: '{"a":["1"]}', at: '2024-03-15T14:32:05.5Z' },
    { s: null, at: '1970-01-20T19:08:33.125Z' },
  ]);
  for (const _ of [1, 2]) await table.append({ at: 1_710_513_125_000 }, { epochUnit: 's' });
  expect(warning.mock.calls.map(([message]) => message)).toEqual([
    expect.stringMatching(/'at'.*1970.*epochUnit/),
    expect.stringMatching(/'at'.*after the year 9999/),
  ]);
  warning.mockRestore();
});
