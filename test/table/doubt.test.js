// What is not proved safe to remove or to repeat is kept.
import fs from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { commitSnapshot } from '../../src/commit/snapshot-producer.js';
import { ChronopartError, openCatalog } from '../../src/index.js';
import { localStorage } from '../../src/storage/local.js';
import { Table } from '../../src/table/table.js';
import { backdate, filesUnder, tempFolder } from '../support/files.js';
import { handleOf, liveFiles } from '../support/internals.js';
import { EXPIRE_ALL, failure, ids, newTable } from '../support/tables.js';

afterEach(() => vi.restoreAllMocks());

async function commitFiles(warehouse, added) {
  const handle = await handleOf(warehouse);
  await commitSnapshot(handle, await handle.store.load(), { added });
}

describe('orphans', () => {
  async function withOrphan() {
    const made = await newTable('(id INT)');
    await made.table.append({ id: 1 });
    const orphan = `${made.folder}/data/orphan.parquet`;
    fs.writeFileSync(orphan, '');
    return { ...made, orphan };
  }

  test.each([
    ['a live file is missing', async ({ table }) => fs.rmSync((await table.plan()).files[0].path), /was not found/],
    [
      'a live file elsewhere has the same name',
      async ({ warehouse }) => {
        const path = `${tempFolder()}/orphan.parquet`;
        fs.writeFileSync(path, '');
        await commitFiles(warehouse, [{ ...(await liveFiles(warehouse))[0], file_path: path }]);
      },
      /may be another name for/,
    ],
    [
      'another table lies inside',
      async ({ folder }) => (await openCatalog({ warehouse: `${folder}/data` })).sql('CREATE TABLE inner (id INT)'),
      /another table shares its folder/,
    ],
    [
      'another table writes there',
      ({ catalog, folder }) =>
        catalog.sql(`CREATE TABLE u (id INT) TBLPROPERTIES ('write.data.path' = '${folder}/data')`),
      /the table u keeps files/,
    ],
    [
      'another table has one of them in a snapshot',
      async ({ catalog, folder }) => {
        await catalog.sql(`CREATE TABLE u (id INT) TBLPROPERTIES ('write.data.path' = '${folder}/data')`);
        await (await catalog.loadTable('u')).append({ id: 1 });
        await catalog.sql("ALTER TABLE u UNSET TBLPROPERTIES ('write.data.path')");
      },
      /the table u needs/,
    ],
    [
      'the data folder is a link',
      ({ folder }) => {
        const elsewhere = `${tempFolder()}/data`;
        fs.renameSync(`${folder}/data`, elsewhere);
        fs.symlinkSync(elsewhere, `${folder}/data`);
      },
      /a link leads/,
    ],
  ])('are left if %s, and expiry does the rest', async (_, arrange, reason) => {
    const made = await withOrphan();
    await made.table.append({ id: 2 });
    await arrange(made);
    backdate(made.folder);
    const { expiredSnapshots, removedFiles, removedOrphans, notes } = await made.table.expire(EXPIRE_ALL);
    expect([removedOrphans, notes, fs.existsSync(made.orphan)]).toEqual([[], [expect.stringMatching(reason)], true]);
    expect(Math.min(expiredSnapshots.length, removedFiles.length)).toBeGreaterThan(0);
  });

  test('are skipped on request', async () => {
    const { table, folder, orphan } = await withOrphan();
    backdate(folder);
    expect((await table.expire({ orphans: false })).removedOrphans).toEqual([]);
    expect((await table.expire()).removedOrphans).toEqual([orphan]);
  });
});

describe('a file under two names', () => {
  async function aliased() {
    const made = await newTable('(id INT)');
    await made.table.append({ id: 1 });
    const [[file], link] = [await liveFiles(made.warehouse), `${tempFolder()}/link`];
    fs.symlinkSync(made.warehouse, link);
    return { ...made, alias: { ...file, file_path: file.file_path.replace(made.warehouse, link) } };
  }

  test('is kept by expiry while either is live', async () => {
    const { table, warehouse, alias } = await aliased();
    await table.delete({ where: 'true' });
    await commitFiles(warehouse, [alias]);
    await table.expire(EXPIRE_ALL);
    expect(await ids(table)).toEqual([1]);
  });

  test('is reported by verify if both are', async () => {
    const { table, warehouse, alias } = await aliased();
    await commitFiles(warehouse, [alias]);
    expect((await table.verify()).problems).toMatchObject([{ message: expect.stringMatching(/listed twice/) }]);
  });
});

test('a folder that holds another table is not dropped', async () => {
  const { catalog, folder } = await newTable('(id INT)');
  await (await openCatalog({ warehouse: `${folder}/data` })).sql('CREATE TABLE inner (id INT)');
  const before = filesUnder(folder);
  await expect(catalog.sql('DROP TABLE t')).rejects.toMatchObject(failure('UNSUPPORTED', /another table/));
  expect(filesUnder(folder)).toEqual(before);
});

test.each([
  ['a link to another table', (folder, other) => fs.symlinkSync(folder, other), 'u', /a link leads/],
  [
    'a table whose metadata folder is a link',
    (folder, other) => {
      fs.mkdirSync(other);
      fs.symlinkSync(`${folder}/metadata`, `${other}/metadata`);
    },
    'u',
    /a link leads/,
  ],
  [
    'a table in whose folder another writes',
    (folder, _, catalog) => catalog.sql(`CREATE TABLE u (id INT) TBLPROPERTIES ('write.data.path' = '${folder}/data')`),
    't',
    /the table u keeps files/,
  ],
])('%s is not dropped', async (_, arrange, name, reason) => {
  const { catalog, table, folder } = await newTable('(id INT)');
  await table.append({ id: 1 });
  await arrange(folder, folder.replace(/t$/, 'u'), catalog);
  await expect(catalog.sql(`DROP TABLE ${name}`)).rejects.toMatchObject(failure('UNSUPPORTED', reason));
  expect(await ids(table)).toEqual([1]);
});

test('written files that were committed and then compacted are not committed again', async () => {
  const { table } = await newTable('(id INT)');
  const [a, b, c] = await Promise.all([1, 2, 3].map((id) => table.writeFiles({ id })));
  await table.commitFiles([a, b]);
  await table.compact();
  await expect(table.commitFiles([a, b, c])).rejects.toMatchObject(failure('INVALID_ARGUMENT', /already committed/));
  await table.commitFiles([c]);
  expect(await ids(table)).toEqual([1, 2, 3]);
});

test.each([
  ['parameters without a filter', ({ table }) => table.overwrite({ id: 2 }, { params: [1] }), /no filter/],
  ['a second argument', ({ table }) => table.delete({ where: 'true' }, { dryRun: true }), /no effect/],
  ['dryRun on a catalog', ({ warehouse }) => openCatalog({ warehouse, dryRun: true }), /no effect/],
  ['dryRun on a table', ({ catalog }) => catalog.loadTable('t', { dryRun: true }), /no effect/],
  [
    'a relative folder',
    ({ catalog }) => catalog.sql("ALTER TABLE t SET TBLPROPERTIES ('write.data.path' = 'd')"),
    /absolute/,
  ],
])('%s is refused', async (_, call, reason) => {
  await expect(call(await newTable('(id INT)'))).rejects.toThrow(reason);
});

describe('a commit whose answer is lost', () => {
  /** The first commit lands or not, then `meanwhile` runs, and then the answer is lost. */
  async function appendUnanswered(lands, meanwhile) {
    const { table, warehouse } = await newTable('(id INT)');
    await table.append({ id: 1 });
    const handle = await handleOf(warehouse);
    const commit = vi.fn(handle.store.commit).mockImplementationOnce(async (base, updates) => {
      if (lands) await handle.store.commit(base, updates);
      await meanwhile(table);
      throw new ChronopartError('COMMIT_UNKNOWN', 'No answer.');
    });
    const outcome = await new Table({ ...handle, store: { ...handle.store, commit } }).append({ id: 2 }).then(
      ({ addedRows }) => addedRows,
      ({ code }) => code,
    );
    return [outcome, commit.mock.calls.length, await ids(table)];
  }
  const append = (table) => table.append({ id: 3 });
  const trim = async (table) => {
    await append(table);
    await table.compact();
    await table.expire(EXPIRE_ALL);
  };
  const undo = async (table) => {
    await table.rollback((await table.history())[0]);
    await table.expire(EXPIRE_ALL);
  };

  test.each([
    ['is sent again if nothing has happened', false, () => {}, [1, 2, [1, 2]]],
    ['is sent again if another took its place', false, append, [1, 2, [1, 2, 3]]],
    ['is found behind a later one', true, append, [1, 1, [1, 2, 3]]],
    ['is not repeated after the history is trimmed', true, trim, ['COMMIT_UNKNOWN', 1, [1, 2, 3]]],
    ['is not repeated on a guess', false, trim, ['COMMIT_UNKNOWN', 1, [1, 3]]],
    ['is not repeated after a rollback and an expiry took its files', true, undo, ['COMMIT_UNKNOWN', 1, [1]]],
  ])('%s', async (_, lands, meanwhile, expected) => {
    expect(await appendUnanswered(lands, meanwhile)).toEqual(expected);
  });
});

describe('versions in a folder', () => {
  test('a handle does not build on an old version whose successors were trimmed', async () => {
    const { table, warehouse, folder } = await newTable('(id INT)');
    const other = await (await openCatalog({ warehouse })).loadTable('t');
    for (const id of [1, 2, 3]) await other.append({ id });
    for (const version of [2, 3]) fs.rmSync(`${folder}/metadata/v${version}.metadata.json`);
    await table.append({ id: 4 });
    expect(await ids(other)).toEqual([1, 2, 3, 4]);
  });

  test('a rival who takes the same version under another codec at the same moment loses no row', async () => {
    const { table, warehouse, folder } = await newTable('(id INT)');
    const other = await (await openCatalog({ warehouse })).loadTable('t');
    const { claim } = localStorage;
    vi.spyOn(localStorage, 'claim').mockImplementationOnce(async (...args) => {
      await other.append({ id: 1 });
      fs.renameSync(`${folder}/metadata/v2.metadata.json`, `${folder}/metadata/v2.gz.metadata.json`);
      return claim(...args);
    });
    await table.append({ id: 2 });
    expect(await ids(other)).toEqual([1, 2]);
  });
});

test('a partition before 1970 that Java put next door is overwritten by its rows', async () => {
  const definition = '(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts))';
  const [source, { table, warehouse }] = [await newTable(definition), await newTable(definition)];
  await source.table.append({ id: 1, ts: '1969-12-30 10:00:00' });
  await commitFiles(
    warehouse,
    (await liveFiles(source.warehouse)).map((file) => ({ ...file, partition: [-1] })),
  );
  await table.overwritePartitions({ id: 2, ts: '1969-12-31' });
  expect(await ids(table)).toEqual([1, 2]);
});

test.each([
  ['serializable', 'COMMIT_CONFLICT'],
  ['snapshot', 1],
])('under %s isolation, a delete that a matching append overtakes gives %s', async (level, expected) => {
  const { table, warehouse } = await newTable(`(id INT) TBLPROPERTIES ('write.delete.isolation-level' = '${level}')`);
  await table.append({ id: 1 });
  const handle = await handleOf(warehouse);
  const commit = vi.fn(handle.store.commit).mockImplementationOnce(async (...args) => {
    await table.append({ id: 1 });
    return handle.store.commit(...args);
  });
  const result = await new Table({ ...handle, store: { ...handle.store, commit } })
    .delete({ where: 'id = 1' })
    .catch((error) => error);
  expect(result.code ?? result.removedRows).toBe(expected);
});
