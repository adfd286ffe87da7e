import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { commitSnapshot } from '../../src/commit/snapshot-producer.js';
import { Table } from '../../src/table/table.js';
import { commandIn } from '../support/command.js';
import { filesUnder, tempFile } from '../support/files.js';
import { handleOf, liveFiles } from '../support/internals.js';
import { failure, ids, newTable, planned } from '../support/tables.js';

const DAILY = '(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts))';
const row = (id, day = 15) => ({ id, ts: `2024-03-${day} 12:00:00` });
const everything = { olderThan: Date.now() + 3_600_000 };

test('deleting x != 5 keeps null and 5', async () => {
  const { table } = await newTable('(id INT, x INT)');
  await table.append([{ id: 1 }, { id: 2, x: 5 }]);
  expect(await table.delete({ where: 'x != 5' })).toMatchObject({ snapshotId: null });
  await table.append([{ id: 3 }, { id: 4, x: 6 }]);
  expect(await table.delete({ where: 'x != 5' })).toMatchObject({ removedRows: 1, removedFiles: 1, addedFiles: 1 });
  expect(await ids(table)).toEqual([1, 2, 3]);
});

test('retention drops whole files unread, and a dry run changes nothing', async () => {
  const { table } = await newTable(DAILY, { now: '2024-06-14' });
  await table.append([row(1, 14), row(2, 15), row(3, 16)]);
  const where = 'ts < now() - INTERVAL 90 DAYS';
  for (const { path } of (await table.plan({ where })).files) fs.rmSync(path);
  expect(await table.delete({ where, dryRun: true })).toMatchObject({ snapshotId: null, removedRows: 2 });
  expect(await table.delete({ where })).toMatchObject({ removedRows: 2, addedFiles: 0 });
  expect(await ids(table)).toEqual([3]);
});

test("overwriting one day after months became days keeps the month's others", async () => {
  const { table, catalog } = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (months(ts))');
  await table.append([row(1, 14), row(2, 15), row(3, 16), { id: 4, ts: '2024-04-01' }]);
  await catalog.sql('ALTER TABLE t REPLACE PARTITION FIELD months(ts) WITH days(ts)');
  expect(await table.overwritePartitions(row(5))).toMatchObject({ addedRows: 1, removedRows: 1, removedFiles: 1 });
  expect([await ids(table), await planned(table)]).toEqual([
    [1, 3, 4, 5],
    ['2024-04', '2024-03-14', '2024-03-15', '2024-03-16'],
  ]);
});

test('compaction merges within a filter, and then finds nothing more', async () => {
  const { table } = await newTable(DAILY);
  for (const id of [1, 2, 3]) await table.append([row(id, 15), row(id, 16)]);
  expect(await table.compact({ where: 'day(ts) = 15' })).toMatchObject({
    removedFiles: 3,
    addedFiles: 1,
    addedRows: 0,
  });
  expect(await table.partitions()).toMatchObject([
    { files: 1, rows: 3, needsCompaction: false },
    { files: 3, needsCompaction: true },
  ]);
  await table.compact();
  expect(await table.compact()).toMatchObject({ snapshotId: null });
});

describe('races', () => {
  /** Runs `rival` just before the operation's first try at a commit. */
  async function racing(operation, rival) {
    const { table, warehouse, folder } = await newTable(DAILY);
    await table.append([row(1), row(2), row(9, 20)]);
    await table.append(row(3));
    const handle = await handleOf(warehouse);
    let raced;
    const commit = async (base, updates) => {
      raced ??= rival(table);
      await raced;
      return handle.store.commit(base, updates);
    };
    const outcome = await operation(new Table({ ...handle, store: { ...handle.store, commit } })).then(
      () => 'landed',
      (error) => error.code,
    );
    await table.expire(everything);
    expect(filesUnder(`${folder}/data`)).toHaveLength((await table.plan()).files.length);
    return [outcome, await ids(table)];
  }
  const remove = (id) => (table) => table.delete({ where: `id = ${id}` });
  const compact = (table) => table.compact();
  const append =
    (...args) =>
    (table) =>
      table.append(row(...args));

  test.each([
    ['compact against a delete', compact, remove(1), ['COMMIT_CONFLICT', [2, 3, 9]]],
    ['compact against an append', compact, append(4), ['landed', [1, 2, 3, 4, 9]]],
    ['compact against compact', compact, compact, ['COMMIT_CONFLICT', [1, 2, 3, 9]]],
    ['delete against a delete in its file', remove(1), remove(2), ['COMMIT_CONFLICT', [1, 3, 9]]],
    ['delete against a delete elsewhere', remove(1), remove(9), ['landed', [2, 3]]],
    ['delete against a matching append', remove(1), append(1), ['COMMIT_CONFLICT', [1, 1, 2, 3, 9]]],
    [
      'delete against an append that only may match',
      remove(1),
      (table) => table.append([row(0), row(5)]),
      ['landed', [0, 2, 3, 5, 9]],
    ],
    [
      'overwrite against an append',
      (table) => table.overwrite(row(7)),
      append(4, 21),
      ['COMMIT_CONFLICT', [1, 2, 3, 4, 9]],
    ],
    [
      'append against an overwrite and expiry',
      append(4),
      (table) => table.overwrite(row(7)).then(() => table.expire(everything)),
      ['landed', [4, 7]],
    ],
  ])('%s', async (_, operation, rival, expected) => {
    expect(await racing(operation, rival)).toEqual(expected);
  });
});

test('history, reading the past and rollback', async () => {
  const { table, catalog } = await newTable(DAILY);
  await table.append(row(1));
  await catalog.sql('ALTER TABLE t RENAME COLUMN ts TO at');
  await table.overwrite({ id: 2 });
  const [first, second] = await table.history();
  expect([first, second]).toMatchObject([
    { operation: 'append', totalRows: 1 },
    { operation: 'overwrite', isCurrent: true, parentId: first.snapshotId },
  ]);
  expect(await ids(table, 'ts IS NOT NULL', { asOf: first.committedAt })).toEqual([1]);
  await expect(table.count({ asOf: '2000-01-01' })).rejects.toMatchObject(failure('NOT_FOUND'));
  await table.rollback({ asOf: first.committedAt });
  expect([await ids(table), await ids(table, undefined, { snapshotId: second.snapshotId })]).toEqual([[1], [2]]);
});

test('an idempotency key outlives its snapshot, but not a rollback', async () => {
  const { table } = await newTable(DAILY);
  await table.append(row(1), { idempotencyKey: 'a' });
  const { snapshotId } = await table.append(row(2));
  await table.expire(everything);
  await table.append(row(3), { idempotencyKey: 'b' });
  await table.rollback({ snapshotId });
  for (const [id, idempotencyKey] of [
    [1, 'a'],
    [3, 'b'],
    [3, 'b'],
  ])
    await table.append(row(id), { idempotencyKey });
  expect(await ids(table)).toEqual([1, 2, 3]);
});

describe('expire', () => {
  test('frees what only old snapshots used and old orphans, and nothing else', async () => {
    const { table, warehouse, folder } = await newTable(DAILY);
    const outside = await newTable(DAILY);
    await outside.table.append(row(8));
    const handle = await handleOf(warehouse);
    await commitSnapshot(handle, await handle.store.load(), { added: await liveFiles(outside.warehouse) });
    const tagged = await table.overwrite(row(1));
    await handle.store.commit(await handle.store.load(), [
      { action: 'set-snapshot-ref', 'ref-name': 'audit', type: 'tag', 'snapshot-id': BigInt(tagged.snapshotId) },
    ]);
    await table.overwrite(row(2));
    const [{ path: replaced }] = (await table.plan()).files;
    await table.overwrite(row(3));
    for (const name of ['data/old.parquet', 'notes.txt']) fs.writeFileSync(`${folder}/${name}`, '');
    fs.symlinkSync(outside.folder, `${folder}/data/link`);
    const longAgo = new Date('2020-01-01');
    for (const root of [folder, outside.folder])
      for (const name of filesUnder(root)) fs.utimesSync(`${root}/${name}`, longAgo, longAgo);
    fs.writeFileSync(`${folder}/data/young.parquet`, '');

    expect(await table.expire({ dryRun: true })).toMatchObject({ expiredSnapshots: [], removedFiles: [] });
    const before = filesUnder(folder);
    const planned = await table.expire({ ...everything, dryRun: true });
    expect(filesUnder(folder)).toEqual(before);
    expect(await table.expire(everything)).toEqual(planned);
    expect(planned.removedFiles.filter((path) => path.endsWith('.parquet'))).toEqual([replaced]);
    expect(planned.removedOrphans).toEqual([`${folder}/data/old.parquet`]);
    expect([
      await ids(table),
      await ids(table, undefined, { snapshotId: tagged.snapshotId }),
      await ids(outside.table),
    ]).toEqual([[3], [1], [8]]);
  });

  test('refuses an age at which a running write would lose its files', async () => {
    const { table } = await newTable(DAILY);
    await expect(table.expire({ orphansOlderThan: new Date() })).rejects.toMatchObject(
      failure('INVALID_ARGUMENT', /at least an hour/),
    );
  });
});

describe('verify', () => {
  const shifted = (file) => ({ ...file, partition: [file.partition[0] + 1] });
  const onDisk = (change) => (file) => {
    change(file.file_path.replace('file://', ''));
    return file;
  };
  test.each([
    [onDisk(fs.rmSync), false, /is missing/],
    [onDisk((path) => fs.appendFileSync(path, 'x')), false, /bytes, but its manifest says/],
    [(file) => ({ ...file, record_count: 3 }), false, /holds 2 rows/],
    [shifted, false, /bounds lie outside its partition of days\(ts\)/],
    [
      (file) => ({ ...shifted(file), lower_bounds: null, upper_bounds: null }),
      true,
      /a row lies outside its partition/,
    ],
    [(file) => ({ ...file, upper_bounds: file.lower_bounds }), true, /a value of id contradicts/],
  ])('case %#', async (spoil, needsDeep, message) => {
    const [source, { table, warehouse }] = [await newTable(DAILY), await newTable(DAILY)];
    await source.table.append([row(1), row(2)]);
    const handle = await handleOf(warehouse);
    await commitSnapshot(handle, await handle.store.load(), { added: (await liveFiles(source.warehouse)).map(spoil) });
    expect((await table.verify()).ok).toBe(needsDeep);
    expect((await table.verify({ deep: true })).problems).toMatchObject([{ message: expect.stringMatching(message) }]);
  });
});

test('the commands', async () => {
  const { table, warehouse } = await newTable(DAILY);
  const command = commandIn(warehouse);
  const { snapshotId } = await table.append([row(1), row(2), row(3, 16)]);
  const file = tempFile('rows.arrow', (await command(['scan', 't', '--where', 'id = 2', '--format', 'arrow'])).bytes);
  expect(await command.json('write', 't', file, '--mode', 'overwrite-partitions')).toMatchObject({
    addedRows: 1,
    removedRows: 2,
  });
  expect(await command.ok('delete', 't', '--where', 'id = 3')).toBe('Deleted 1 row from 1 file.\n');
  expect(await command.ok('scan', 't', '--count', '--snapshot', snapshotId)).toBe('3\n');
  await command.ok('rollback', 't', snapshotId);
  expect(await command.ok('history', 't')).toMatch(new RegExp(`${snapshotId} .* append .* current`));
  expect(await command.ok('expire', 't', '--older-than', '0s')).toMatch(/^Expired 2 snapshots/);
  expect(await command.ok('compact', 't')).toBe('There is nothing to compact.\n');
  fs.rmSync((await table.plan()).files[0].path);
  expect(await command(['verify', 't'])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/missing\n.*1 problem/),
  });
});
