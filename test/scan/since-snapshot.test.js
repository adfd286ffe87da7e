import { expect, test } from 'vitest';
import { commandIn } from '../support/command.js';
import { EXPIRE_ALL, failure, ids, newTable } from '../support/tables.js';

async function started() {
  const made = await newTable('(id INT) PARTITIONED BY (truncate(10, id))');
  return { ...made, sinceSnapshot: (await made.table.append({ id: 0 })).snapshotId };
}

test('gives the rows appended since, through compactions and merges of manifests', async () => {
  const { table, sinceSnapshot, warehouse } = await started();
  expect(await table.count({ sinceSnapshot })).toBe(0);
  const { snapshotId } = await table.append({ id: 1 });
  for (let id = 2; id < 40; id++) await (id % 25 === 0 ? table.compact() : table.upsert({ id }, { on: 'id' }));
  expect(await ids(table, 'id < 4', { sinceSnapshot })).toEqual([1, 2, 3]);
  expect(await ids(table, undefined, { sinceSnapshot, snapshotId })).toEqual([1]);
  expect([await table.count({ sinceSnapshot }), await table.count({ sinceSnapshot: null })]).toEqual([38, 39]);
  expect((await table.plan({ sinceSnapshot, where: 'id >= 30' })).files).toHaveLength(10);
  expect(await commandIn(warehouse).ok('scan', 't', '--count', '--since-snapshot', sinceSnapshot)).toBe('38\n');
});

test('needs the snapshots after that one, but not that one itself', async () => {
  const { table, sinceSnapshot } = await started();
  await table.append({ id: 1 });
  await table.expire(EXPIRE_ALL);
  expect(await ids(table, undefined, { sinceSnapshot })).toEqual([1]);
  await table.append({ id: 2 });
  await table.expire(EXPIRE_ALL);
  await expect(table.count({ sinceSnapshot })).rejects.toMatchObject(failure('NOT_FOUND', /expired/));
});

test('refuses a history with an overwrite, and a snapshot that was rolled back', async () => {
  const { table, sinceSnapshot } = await started();
  const { snapshotId } = await table.overwrite({ id: 1 });
  await expect(table.plan({ sinceSnapshot })).rejects.toMatchObject(failure('UNSUPPORTED', /overwritten/));
  await table.rollback({ snapshotId: sinceSnapshot });
  await expect(table.plan({ sinceSnapshot: snapshotId })).rejects.toMatchObject(failure('NOT_FOUND', /rolled back/));
  await expect(table.delete({ where: 'true', sinceSnapshot })).rejects.toMatchObject(failure('INVALID_ARGUMENT'));
});
