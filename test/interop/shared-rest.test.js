// Tables in a REST catalog that others use too.
import fs from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { parseJson, toJson } from '../../src/iceberg/exact-json.js';
import { openCatalog } from '../../src/index.js';
import { backdate, filesUnder, tempFolder } from '../support/files.js';
import { EXPIRE_ALL, failure, ids } from '../support/tables.js';
import { startProxy, startRestServer, startSpark } from './programs.js';

const warehouse = tempFolder();
const uri = await startRestServer(`file://${warehouse}`);
const spark = startSpark({ type: 'rest', uri });
const proxy = await startProxy(uri);
const [direct, proxied] = [await openCatalog({ uri }), await openCatalog({ uri: proxy.uri })];
beforeEach(() => void proxy.reset());

const folderOf = (name) => `${warehouse}/default/${name}`;

/** The same new table, with one row: through the proxy, and directly. */
async function fresh(name, clauses = '') {
  await direct.sql(`CREATE TABLE ${name} (id INT) ${clauses}`);
  const tables = [await proxied.loadTable(name), await direct.loadTable(name)];
  await tables[1].append({ id: 1 });
  return tables;
}

function editReplies(edit) {
  proxy.handle = async (request, forward) => {
    const reply = await forward(request);
    const body = reply.status === 200 && parseJson(String(reply.body));
    return body?.metadata ? { status: 200, body: toJson(edit(body)) } : reply;
  };
}

function showOnlyCurrentSnapshot() {
  editReplies(({ metadata, ...rest }) => {
    const current = metadata.snapshots.filter((each) => each['snapshot-id'] === metadata['current-snapshot-id']);
    const snapshots = current.map(({ 'parent-snapshot-id': _, ...snapshot }) => snapshot);
    return { ...rest, metadata: { ...metadata, snapshots, 'snapshot-log': metadata['snapshot-log'].slice(-1) } };
  });
}

describe('orphans are left, with a note, where', () => {
  async function expectNoneRemoved(table, reason) {
    backdate(warehouse);
    const before = filesUnder(warehouse);
    expect(await table.expire()).toMatchObject({ removedOrphans: [], notes: [expect.stringMatching(reason)] });
    expect(filesUnder(warehouse)).toEqual(before);
  }

  test('a renamed table shares the folder', async () => {
    await fresh('events');
    await spark(
      'ALTER TABLE events RENAME TO events_2023',
      'CREATE TABLE events (id INT)',
      'INSERT INTO events VALUES (2)',
    );
    await expectNoneRemoved(await direct.loadTable('events'), /another table shares its folder/);
    await expectNoneRemoved(await direct.loadTable('events_2023'), /another table shares its folder/);
  });

  test('a copy was registered under another name', async () => {
    const [table] = await fresh('original');
    const { metadataLocation } = await table.describe();
    await spark(
      `CALL system.register_table('default.twin', 'file://${metadataLocation}')`,
      'INSERT INTO twin VALUES (2)',
    );
    await expectNoneRemoved(table, /not in this table's history/);
  });

  test('another table keeps its data in the folder', async () => {
    const [table] = await fresh('host');
    await fresh('guest', `TBLPROPERTIES ('write.data.path' = '${folderOf('host')}/data/guest')`);
    await expectNoneRemoved(table, /the table guest keeps files/);
  });

  test('the catalog hides snapshots', async () => {
    const [table] = await fresh('partial');
    await table.overwrite({ id: 2 });
    showOnlyCurrentSnapshot();
    await expectNoneRemoved(table, /does not show the snapshot/);
  });

  test('the catalog forbids deleting', async () => {
    const [table] = await fresh('kept');
    await table.overwrite({ id: 2 });
    const before = filesUnder(folderOf('kept'));
    editReplies((reply) => ({ ...reply, config: { 's3.delete-enabled': 'false' } }));
    const { expiredSnapshots, notes } = await table.expire(EXPIRE_ALL);
    expect([expiredSnapshots.length, notes]).toEqual([1, [expect.stringMatching(/s3.delete-enabled/)]]);
    expect(filesUnder(folderOf('kept'))).toEqual(expect.arrayContaining(before));
  });
});

test("orphans go from a folder that is one table's alone, with metadata files that have left its log", async () => {
  const [table] = await fresh(
    'alone',
    "TBLPROPERTIES ('write.metadata.previous-versions-max' = 2, 'write.metadata.delete-after-commit.enabled' = false)",
  );
  for (const id of [2, 3, 4, 5, 6, 7]) await table.append({ id });
  fs.writeFileSync(`${folderOf('alone')}/data/left.parquet`, '');
  backdate(warehouse);
  const { removedOrphans, notes } = await table.expire();
  expect([removedOrphans.filter((path) => !path.endsWith('.crc')).length, notes, await table.count()]).toEqual([
    6,
    [],
    7,
  ]);
});

test('manifests go where write.metadata.path says', async () => {
  const elsewhere = tempFolder();
  await fresh('apart', `TBLPROPERTIES ('write.metadata.path' = '${elsewhere}')`);
  expect(filesUnder(elsewhere).filter((name) => name.endsWith('.avro'))).toHaveLength(2);
  expect(await spark('SELECT id FROM apart')).toEqual([{ id: 1 }]);
});

test('expiry removes no file if the catalog dropped a tag that was made during its commit', async () => {
  const [table] = await fresh('tagged');
  const [{ snapshotId }] = await table.history();
  await table.overwrite({ id: 2 });
  proxy.handle = async (request, forward) => {
    if (request.method === 'POST') await spark(`ALTER TABLE tagged CREATE TAG keep AS OF VERSION ${snapshotId}`);
    return forward(request);
  };
  expect(await table.expire(EXPIRE_ALL)).toMatchObject({
    removedFiles: [],
    notes: [expect.stringMatching(/tag keep/)],
  });
});

describe('a commit that lands but is answered', () => {
  /** `meanwhile` runs before the first commit's false answer is given. */
  function misanswer(status, meanwhile) {
    let isFirst = true;
    proxy.handle = async (request, forward) => {
      const reply = await forward(request);
      if (request.method !== 'POST' || !isFirst) return reply;
      isFirst = false;
      await meanwhile();
      return { status };
    };
  }

  test.each([504, 409, 401, 403, 404, 422])(
    '%i is found by the manifest that it left, after an expiry',
    async (status) => {
      const [table, rival] = await fresh(`traced_${status}`);
      misanswer(status, async () => {
        for (const id of [3, 4]) await rival.append({ id });
        await rival.expire(EXPIRE_ALL);
      });
      expect(await table.append({ id: 2 })).toMatchObject({ addedRows: 1 });
      expect(await ids(rival)).toEqual([1, 2, 3, 4]);
    },
  );

  test.each([
    [undefined, failure('COMMIT_UNKNOWN')],
    ['key', { addedRows: 1 }],
  ])('504 is not sent again once it is compacted and expired: key %s', async (idempotencyKey, outcome) => {
    const [table, rival] = await fresh(`untraced_${idempotencyKey}`);
    misanswer(504, async () => {
      await rival.compact();
      await rival.append({ id: 3 });
      await rival.expire(EXPIRE_ALL);
    });
    expect(await table.append({ id: 2 }, { idempotencyKey }).catch((error) => error)).toMatchObject(outcome);
    expect([await ids(rival), (await rival.verify()).ok]).toEqual([[1, 2, 3], true]);
  });
});

describe('idempotency keys hold', () => {
  test('where the catalog shows only the current snapshot', async () => {
    const [table] = await fresh('shallow');
    showOnlyCurrentSnapshot();
    for (const id of [2, 3, 2]) await table.append({ id }, { idempotencyKey: `job-${id}` });
    expect(await ids(table)).toEqual([1, 2, 3]);
  });

  test("through Spark's expiry, but not through its rollback or in its clone", async () => {
    const [table] = await fresh('trimmed');
    const write = (to, id) => to.append({ id }, { idempotencyKey: `job-${id}` });
    await write(table, 2);
    const { snapshotId } = await write(table, 3);
    await write(table, 4);
    await spark(`CALL system.rollback_to_snapshot('default.trimmed', ${snapshotId})`, 'INSERT INTO trimmed VALUES (5)');
    await write(table, 4);
    await spark("CALL system.expire_snapshots('default.trimmed', TIMESTAMP '2100-01-01')");
    for (const id of [2, 3, 4]) expect(await write(table, id)).toMatchObject({ duplicate: true });
    expect(await ids(table)).toEqual([1, 2, 3, 4, 5]);
    const [{ createtab_stmt: statement }] = await spark('SHOW CREATE TABLE trimmed');
    await spark(statement.replace(/LOCATION .*/, '').replace('trimmed', 'cloned'));
    expect(await write(await direct.loadTable('cloned'), 2)).toMatchObject({ duplicate: false });
  });
});

test('a writer commits its new columns once through an outage and a lost answer', async () => {
  const [table, rival] = await fresh('outage');
  const errors = [];
  const writer = table.writer({ mergeSchema: true, onError: (error) => errors.push(error.code) });
  await writer.write({ id: 2, page: '/' });
  let hasLanded = false;
  proxy.handle = async (request, forward) => {
    if (errors.length > 0 || (request.method === 'GET' && !hasLanded)) return forward(request);
    if (!hasLanded) await forward(request);
    hasLanded = true;
    return { status: 503 };
  };
  await writer.close();
  expect([errors, await ids(rival), await spark('SELECT page FROM outage WHERE id = 2')]).toEqual([
    ['COMMIT_UNKNOWN'],
    [1, 2],
    [{ page: '/' }],
  ]);
});
