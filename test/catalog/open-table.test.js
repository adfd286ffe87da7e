import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openTable } from '../../src/index.js';
import { filesUnder, tempFolder } from '../support/files.js';
import { EXPIRE_ALL, failure, ids, newTable } from '../support/tables.js';

async function twoVersions() {
  const made = await newTable('(id INT)');
  await made.table.append({ id: 1 });
  const { metadataLocation } = await made.table.describe();
  await made.table.append({ id: 2 });
  return { ...made, first: metadataLocation };
}

test('a metadata file gives its version, and a folder the newest at each read', async () => {
  const { table, folder, first } = await twoVersions();
  const opened = await Promise.all([first, folder, `file://${folder}/metadata/`].map((path) => openTable(path)));
  await table.append({ id: 3 });
  expect(await Promise.all(opened.map((each) => ids(each)))).toEqual([[1], [1, 2, 3], [1, 2, 3]]);
});

test('a table that was moved is read where it is', async () => {
  const [{ folder }, moved] = [await twoVersions(), join(tempFolder(), 'moved')];
  fs.renameSync(folder, moved);
  expect(await ids(await openTable(moved))).toEqual([1, 2]);
});

test('nothing can change it', async () => {
  const { folder, table: own } = await twoVersions();
  const [table, before, [{ snapshotId }]] = [await openTable(folder), filesUnder(folder), await own.history()];
  for (const change of [
    () => table.append({ id: 9 }),
    () => table.writeFiles({ id: 9 }),
    () => table.writer().write({ id: 9 }),
    () => table.upsert({ id: 9 }, { on: 'id' }),
    () => table.delete({ where: 'true' }),
    () => table.compact(),
    () => table.rollback({ snapshotId }),
    () => table.expire(EXPIRE_ALL),
  ])
    await expect(change()).rejects.toMatchObject(failure('UNSUPPORTED', /read-only/));
  expect(filesUnder(folder)).toEqual(before);
});

test("in another catalog's layout the highest number counts, unless two files have it", async () => {
  const { folder } = await twoVersions();
  const path = (name) => join(folder, 'metadata', `${name}.metadata.json`);
  for (const version of [1, 2, 3]) fs.renameSync(path(`v${version}`), path(`0000${version}-a`));
  expect(await ids(await openTable(folder))).toEqual([1, 2]);
  fs.copyFileSync(path('00002-a'), path('00003-b'));
  await expect(openTable(folder)).rejects.toMatchObject(failure('AMBIGUOUS_INPUT', /00003-a.*00003-b/));
  await expect(openTable(tempFolder())).rejects.toMatchObject(failure('NOT_FOUND'));
});

test('a folder catalog refuses to rename a table, or to put one elsewhere', async () => {
  const { catalog, warehouse } = await newTable('(id INT)');
  await expect(catalog.sql('ALTER TABLE t RENAME TO u')).rejects.toMatchObject(failure('UNSUPPORTED', /REST catalog/));
  await expect(catalog.sql(`CREATE TABLE u (id INT) LOCATION '${tempFolder()}'`)).rejects.toMatchObject(
    failure('UNSUPPORTED', /REST catalog/),
  );
  await catalog.sql(`CREATE TABLE u (id INT) LOCATION '${warehouse}/default/u'`);
  expect(await catalog.listTables()).toEqual(['t', 'u']);
});
