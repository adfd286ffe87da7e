// Folders and patterns as input.
import { expect, test } from 'vitest';
import { folderWith, loadFolder, loadPaths } from '../support/loading.js';
import { failure } from '../support/tables.js';

const DAYS = {
  'env=prod/dt=2024-03-15/a.csv': 'n\n1',
  'env=prod/dt=2024-03-16/b.csv': 'n\n2',
  'env=prod/dt=2024-03-16/c.tsv': 'n\n3',
};

test('a key=value folder above the given path counts only if the table has its column', async () => {
  const path = `${folderWith(DAYS)}/env=prod/dt=2024-03-15/a.csv`;
  expect((await loadPaths([path], { definition: '(n INT, dt DATE)' })).rows).toEqual([['1', '2024-03-15']]);
  expect((await loadPaths([path], { partitionBy: 'days(dt)' })).rows).toEqual([['1', '2024-03-15']]);
  expect((await loadPaths([path])).rows).toEqual([['1']]);
});

test.each([
  ['**/*.csv', 2],
  ['*/dt=*', 3],
  ['**', 3],
  ['env=prod/*/{a,c}.?sv', 2],
])('the pattern %s', async (pattern, addedRows) => {
  expect((await loadPaths([`${folderWith(DAYS)}/${pattern}`], { partitionBy: 'days(dt)' })).addedRows).toBe(addedRows);
});

test('a pattern that matches nothing is refused, and a name with brackets is a name', async () => {
  const root = folderWith({ 'a[1].csv': 'n\n1' });
  await expect(loadPaths([`${root}/*.json`])).rejects.toMatchObject(failure('NOT_FOUND'));
  expect((await loadPaths([`${root}/a[1].csv`])).addedRows).toBe(1);
});

test.each([
  ['_delta_log/0.json', /Delta Lake table/],
  ['.hoodie/hoodie.properties', /Hudi table/],
  ['metadata/v1.metadata.json', /Iceberg table/],
])('a folder with %s is refused by name', async (marker, message) => {
  const root = folderWith({ [`t/${marker}`]: '{}', 't/data/a.csv': 'n\n1' });
  for (const path of ['', '/t', '/t/data', '/t/data/*.csv'])
    await expect(loadPaths([root + path])).rejects.toMatchObject(failure('UNSUPPORTED', message));
  expect((await loadPaths([`${root}/t/data/a.csv`])).notes).toEqual([expect.stringMatching(message)]);
});

test('files without the partition column are left out, and rows without a time are counted', async () => {
  const { addedRows, rowsWithoutTime, notes } = await loadFolder(
    {
      'a.csv': 'n,ts\n1,2024-03-15\n2,',
      'empty.csv': '',
      'late.jsonl': `${'{"n":3}\n'.repeat(2500)}{"ts":"2024-03-15"}`,
      'manifest.json': '{"rows":2}',
      README: 'Orders\nMade nightly',
    },
    { partitionBy: 'days(ts)' },
  );
  expect([addedRows, rowsWithoutTime]).toEqual([2503, 2501]);
  expect(notes).toEqual(
    [/README was skipped/, /empty.csv is empty/, /manifest.json was left out/, /2,501 rows had no time/].map((each) =>
      expect.stringMatching(each),
    ),
  );
});

test('a broken file is not taken for a stray one', async () => {
  const files = { 'a.jsonl': '{"ts":"2024-03-15"}', 'b.jsonl': '{"ts":"2024' };
  await expect(loadFolder(files, { partitionBy: 'days(ts)' })).rejects.toThrow(/b.jsonl, line 1/);
});

test('a new table says that it pins the session zone', async () => {
  const { timeZone, notes } = await loadFolder(
    { 'a.csv': 'ts\n2024-03-15 10:00' },
    { partitionBy: 'days(ts)', timeZone: 'Asia/Tokyo' },
  );
  expect([timeZone, notes]).toEqual(['Asia/Tokyo', [expect.stringMatching(/pinned to Asia\/Tokyo.*inputTimeZone/)]]);
});
