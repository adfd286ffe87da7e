import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { localStorage } from '../../src/storage/local.js';
import { commandIn, run, withTable } from '../support/command.js';
import { tempFile } from '../support/files.js';
import { allRows, failure, ids, newTable } from '../support/tables.js';

const range = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);

test('the table holds the last row of each key, as a Map does', async () => {
  const row = fc.record({
    id: fc.bigInt(0n, 5n),
    s: fc.record({ k: fc.constantFrom('', 'a', 'é') }),
    part: fc.nat(2),
    n: fc.nat(99),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.array(row), { maxLength: 4 }), async (rounds) => {
      const { table } = await newTable(
        '(id BIGINT, s STRUCT<k: STRING>, part INT, n INT) PARTITIONED BY (part, bucket(2, id))',
      );
      const keyed = (rows) => new Map(rows.map(({ id, s, part, n }) => [`${id} ${s.k}`, [part, n]]));
      for (const rows of rounds) await table.upsert(rows, { on: ['id', 's.k'] });
      const [stored, expected] = [await allRows(table.rows()), keyed(rounds.flat())];
      expect([keyed(stored), stored.length]).toEqual([expected, expected.size]);
    }),
    { numRuns: 25 },
  );
});

test('only files whose bounds can hold a key are read, and only those that have one are rewritten', async () => {
  const { table } = await newTable('(id INT, n INT)');
  for (const first of [0, 10, 20, 30]) await table.append([{ id: first }, { id: first + 4 }]);
  const paths = (await table.plan()).files.map(({ path }) => path);
  const read = vi.spyOn(localStorage, 'read');
  const result = await table.upsert(
    [0, 22, 50].map((id) => ({ id, n: 1 })),
    { on: 'id' },
  );
  expect(paths.map((path) => read.mock.calls.some(([uri]) => uri.endsWith(path)))).toEqual([true, false, true, false]);
  expect(result).toMatchObject({ addedRows: 3, removedRows: 1, removedFiles: 1 });
  read.mockRestore();
});

test('an input and keys that are larger than memory are taken in passes', async () => {
  const { table } = await newTable('(id STRING, n INT)');
  const rows = (count, from, n) => range(count, from).map((id) => ({ id: `key ${id}`, n }));
  await table.append(rows(20_000, 0, 0));
  await table.upsert([rows(20_000, 10_000, 1), rows(10_000, 25_000, 2)], { on: 'id', memory: '2MB' });
  expect(await Promise.all([0, 1, 2].map((n) => table.count({ where: `n = ${n}` })))).toEqual([10_000, 15_000, 10_000]);
});

test('upserts at once never leave a key twice', async () => {
  const { table, warehouse } = await newTable('(id INT, n INT)');
  const program =
    "await Promise.all([0, 1, 2, 3, 4].map((n) => table.upsert([{ id: n, n }, { id: n + 1, n }], { on: 'id' })));";
  await Promise.all(range(3).map(() => run(process.execPath, withTable(warehouse, program))));
  expect([await ids(table), (await table.history()).length]).toEqual([range(6), 15]);
});

test("the key is by default the table's identifier fields, and is never null or floating", async () => {
  const { table, catalog, warehouse } = await newTable('(id INT NOT NULL, n INT, x DOUBLE)');
  await expect(table.upsert({ id: 1 })).rejects.toThrow(/needs a key/);
  await expect(table.upsert({ id: 1 }, { on: 'n' })).rejects.toMatchObject(
    failure('INVALID_ROW', /'n'.*key of an upsert/),
  );
  await expect(table.upsert({ id: 1 }, { on: 'x' })).rejects.toThrow(/DOUBLE/);
  await expect(catalog.sql('ALTER TABLE t SET IDENTIFIER FIELDS n')).rejects.toThrow(/NOT NULL/);
  await catalog.sql('ALTER TABLE t SET IDENTIFIER FIELDS id');
  for (const n of [1, 2]) await table.upsert({ id: 1, n }, { idempotencyKey: 'once' });
  expect(await table.upsert({ id: 1, n: 3 }, { dryRun: true })).toMatchObject({ removedRows: 1, snapshotId: null });
  await commandIn(warehouse).ok(
    'write',
    't',
    tempFile('in.csv', 'id,n\n2,1\n3,1\n2,2'),
    '--mode',
    'upsert',
    '--on',
    'id',
  );
  expect(await allRows(table.rows({ select: ['n'] }))).toEqual([{ n: 1 }, { n: 1 }, { n: 2 }]);
});
