import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { filter } from '../../src/index.js';
import { commandIn } from '../support/command.js';
import { filesUnder, tempFile } from '../support/files.js';
import { EXPIRE_ALL, failure, ids, newTable } from '../support/tables.js';

const row = (id, day) => ({ id, ts: `2024-03-${day} 12:00:00` });
const CSV = tempFile('rows.csv', 'id,ts\n9,2024-03-15 12:00:00\n');

async function filled() {
  const made = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts))');
  const { snapshotId } = await made.table.append([row(1, 15), row(2, 15), row(3, 16)]);
  await made.table.append(row(4, 16));
  return { ...made, first: snapshotId, written: await made.table.writeFiles(row(5, 17)) };
}

const contents = (warehouse) =>
  filesUnder(warehouse).map((name) => [name, fs.readFileSync(`${warehouse}/${name}`, 'hex')]);

describe('an option that looks like a slip is refused', async () => {
  const { table, catalog, warehouse, first, written } = await filled();
  const before = contents(warehouse);
  test.each([
    [() => table.delete({ where: 'id = 1', dryrun: true }), /'dryrun'. Did you mean 'dryRun'/],
    [() => table.delete({ where: 'id > 0', limit: 1 }), /no option 'limit'/],
    [() => table.delete({ where: 'id > 0', snapshotId: first }), /no option 'snapshotId'/],
    [() => table.overwrite(row(9, 15), { filter: 'id = 1' }), /Did you mean 'where'/],
    [() => table.overwrite(row(9, 15), { wehre: 'id = 1' }), /Did you mean 'where'/],
    [() => table.overwrite(row(9, 15), filter.eq('id', 1)), /Did you mean 'where'/],
    [() => table.overwrite(row(9, 15), 'id = 1'), /must be an object/],
    [() => table.overwrite(row(9, 15), { where: 'id = 1', strict: 'no' }), /true or false/],
    [() => table.overwritePartitions(row(9, 15), { 'dry-run': true }), /'dryRun'/],
    [() => table.append(row(9, 15), { idempotency_key: 'a' }), /'idempotencyKey'/],
    [() => table.append(row(9, 15), { mode: 'overwrite' }), /no option 'mode'/],
    [() => table.append(row(9, 15), { timezone: 'Asia/Tokyo' }), /'timeZone'/],
    [() => table.compact({ predicate: 'id = 1' }), /'where'/],
    [() => table.expire({ ...EXPIRE_ALL, keepLast: 5 }), /'retainLast'/],
    [() => table.rollback({ snapshotId: first, DryRun: true }), /'dryRun'/],
    [() => table.commitFiles([written], { dry: true }), /'dryRun'/],
    [() => catalog.importFiles('t', [CSV], { mode: 'overwrite', filter: 'id = 1' }), /'where'/],
    [() => catalog.sql('DROP TABLE t', { dryrun: true }), /'dryRun'/],
    [() => catalog.createTable('u', { columns: [{ name: 'a', type: 'INT' }], partitionedBy: ['a'] }), /'partitionBy'/],
  ])('case %#', async (call, message) => {
    await expect(call()).rejects.toMatchObject(failure('INVALID_ARGUMENT', message));
    expect(contents(warehouse)).toEqual(before);
  });

  test('but an unrelated one is let through', async () => {
    expect(await table.append(row(9, 15), { requestId: 7, name: 'job', logger: console })).toMatchObject({
      addedRows: 1,
    });
  });
});

const lost = (...pairs) => pairs.map(([day, rows]) => ({ partition: { ts_day: `2024-03-${day}` }, rows }));

test.each([
  ['append', ({ table }, options) => table.append(row(9, 15), options), undefined],
  [
    'overwrite',
    ({ table }, options) => table.overwrite(row(9, 15), { where: 'id > 1', ...options }),
    lost([15, 1], [16, 2]),
  ],
  ['overwritePartitions', ({ table }, options) => table.overwritePartitions(row(9, 15), options), lost([15, 2])],
  ['delete', ({ table }, options) => table.delete({ where: 'id > 2', ...options }), lost([16, 2])],
  ['compact', ({ table }, options) => table.compact(options), undefined],
  ['commitFiles', ({ table, written }, options) => table.commitFiles([written], options), undefined],
  [
    'importFiles',
    ({ catalog }, options) => catalog.importFiles('t', [CSV], { mode: 'overwrite', ...options }),
    lost([15, 2], [16, 2]),
  ],
  [
    'importFiles to a new table',
    ({ catalog }, options) => catalog.importFiles('n.u', [CSV], { partitionBy: [], ...options }),
    undefined,
  ],
  ['rollback', ({ table, first }, options) => table.rollback({ snapshotId: first, ...options }), lost([16, 1])],
])('a dry run of %s changes nothing, and counts as the real one does', async (_, call, losses) => {
  const made = await filled();
  const before = contents(made.warehouse);
  const { removedByPartition, snapshotId: __, ...counts } = await call(made, { dryRun: true });
  expect([contents(made.warehouse), removedByPartition]).toEqual([before, losses]);
  expect(await call(made, {})).toMatchObject(counts);
  expect(contents(made.warehouse)).not.toEqual(before);
});

test('a dry run of definitions sees its own changes, and makes none', async () => {
  const { catalog, warehouse, table } = await filled();
  const before = contents(warehouse);
  const script = 'DROP TABLE t; CREATE TABLE u (a INT); ALTER TABLE u ADD COLUMN b INT; DESCRIBE u; SHOW TABLES';
  expect(
    (await catalog.sql(script, { dryRun: true })).map(({ message, rows }) => message ?? rows.map(({ name }) => name)),
  ).toEqual(['Would drop table t.', 'Would create table u.', 'Would alter table u.', ['a', 'b'], ['u']]);
  const unreal = await catalog.createTable('v', { columns: [{ name: 'a', type: 'INT' }] }, { dryRun: true });
  await expect(unreal.append({ a: 1 })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /dry run/));
  const unwritten = await table.writeFiles(row(9, 15), { dryRun: true });
  await expect(table.commitFiles([unwritten])).rejects.toMatchObject(failure('INVALID_ARGUMENT', /missing/));
  expect(contents(warehouse)).toEqual(before);
});

test("rows outside an overwrite's filter are counted, or refused if it is strict", async () => {
  const { table } = await filled();
  const [rows, where] = [[row(7, 15), row(8, 16), { id: 9 }], 'day(ts) = 15'];
  await expect(table.overwrite(rows, { where, strict: true })).rejects.toMatchObject({
    ...failure('INVALID_ROW', /Row 2 does not match/),
    context: { row: 2 },
  });
  expect(await ids(table)).toEqual([1, 2, 3, 4]);
  expect(await table.overwrite(rows, { where })).toMatchObject({
    rowsOutsideFilter: 2,
    notes: [expect.stringMatching(/2 new rows/)],
  });
  expect(await table.overwrite(rows[0], { where, strict: true })).toMatchObject({ rowsOutsideFilter: 0, notes: [] });
});

test('the command shows what each partition would lose, and what lies outside a filter', async () => {
  const { warehouse, table } = await filled();
  const command = commandIn(warehouse);
  const overwrite = ['write', 't', CSV, '--mode', 'overwrite', '--where', 'day(ts) = 16'];
  expect(await command([...overwrite, '--dry-run'])).toMatchObject({
    stdout: expect.stringMatching(/rows lost\nts_day=2024-03-16 +2\nWould replace 2 rows/),
    stderr: expect.stringMatching(/note: .* 1 new row/),
  });
  expect(await command([...overwrite, '--strict'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/INVALID_ROW/),
  });
  expect(await command.ok('delete', 't', '--where', 'id = 1', '--dry-run')).toMatch(
    /2024-03-15 +1\nWould delete 1 row/,
  );
  expect((await command(['delete', 't', '--where', 'id = 1', '--where', 'id < 4'])).stderr).toMatch(/only once/);
  expect(await command.ok('compact', 't', '--dry-run')).toMatch(/^Would rewrite 2 files as 1 file/);
  expect([await ids(table), (await table.history()).length]).toEqual([[1, 2, 3, 4], 2]);
});
