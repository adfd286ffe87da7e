import fs from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { openCatalog, openTable } from '../../src/index.js';
import { catalogBehaviour } from '../catalog/behaviour.js';
import { BIN, run } from '../support/command.js';
import { filesUnder, tempFolder } from '../support/files.js';
import { failure, ids, scanRows } from '../support/tables.js';
import { jsonReply, startPeers, startProxy, startRestServer, startSpark } from './programs.js';
import { parquetFrom } from './rows.js';

const warehouse = tempFolder();
const uri = await startRestServer(`file://${warehouse}`);
const [spark, peers] = [startSpark({ type: 'rest', uri }), startPeers()];
const proxy = await startProxy(uri);
beforeEach(() => void proxy.reset());

describe("Iceberg's Java REST catalog", () => catalogBehaviour(() => openCatalog({ uri })));

async function fresh(name, definition = '(id INT)') {
  const catalog = await openCatalog({ uri: proxy.uri, outageTimeoutMs: 1000 });
  await catalog.sql(`CREATE TABLE ${name} ${definition}`);
  return catalog.loadTable(name);
}

test('Spark and we commit to one table at once, and no row is lost', async () => {
  const table = await fresh(
    'busy',
    "(id INT) TBLPROPERTIES ('commit.retry.num-retries' = 200, 'commit.retry.max-wait-ms' = 200)",
  );
  let isDone = false;
  const theirs = spark(...[1, 2, 3, 4, 5, 6].map((id) => `INSERT INTO busy VALUES (${-id})`)).finally(() => {
    isDone = true;
  });
  const expected = [-6, -5, -4, -3, -2, -1];
  for (let id = 0; !isDone; id++) {
    await table.append({ id });
    expected.push(id);
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  await theirs;
  expect(await ids(table)).toEqual(expected);
  expect((await spark('SELECT id FROM busy ORDER BY id')).map((row) => row.id)).toEqual(expected);
  expect(await table.history()).toHaveLength(expected.length);
});

test('a commit that Spark overtakes, on main or on a branch, is retried', async () => {
  const table = await fresh('overtaken');
  await table.append({ id: 1 });
  const rivals = [
    ['INSERT INTO overtaken VALUES (2)'],
    ['ALTER TABLE overtaken CREATE BRANCH b', 'INSERT INTO default.overtaken.branch_b VALUES (9)'],
  ];
  proxy.handle = async (request, forward) => {
    if (request.method === 'POST' && rivals.length > 0) await spark(...rivals.shift());
    return forward(request);
  };
  await table.append({ id: 3 });
  expect([await ids(table), rivals]).toEqual([[1, 2, 3], []]);
});

test.each(['1', '2'])('a format %s table of PyIceberg, with an adopted file and a renamed column', async (version) => {
  const rows = (from) =>
    parquetFrom(
      `SELECT i id, TIMESTAMPTZ '2024-03-01 00:00:00Z' + to_days(i::INT) ts, 'n' || i note FROM range(${from}, ${from + 3}) t(i)`,
    );
  const name = `python.v${version}`;
  await peers('pyiceberg_create', uri, name, version, await rows(1), await rows(11));
  const table = await (await openCatalog({ uri })).loadTable(name);
  expect((await scanRows(table, { select: ['remark'] })).map((row) => row.remark).sort()).toEqual([
    'n1',
    'n11',
    'n12',
    'n13',
    'n2',
  ]);
  expect((await table.plan({ where: "to_date(ts) = '2024-03-02'" })).files).toHaveLength(1);
  if (version === '2') await table.append({ id: 20, ts: '2024-05-01', remark: 'ours' });
  expect(await peers('pyiceberg_ids', uri, name)).toEqual(await ids(table));
});

test('the command creates a zoned table from a file, in a nested namespace', async () => {
  const file = await parquetFrom("SELECT 1 id, {a: 1} s, TIMESTAMPTZ '2024-03-01 20:00:00Z' ts");
  const command = (...args) => run(process.execPath, [BIN, ...args, '--uri', uri]);
  await command('write', 'outer.inner.made', file, '--partition-by', "days(ts, 'Asia/Tokyo')");
  expect(JSON.parse(await command('plan', 'outer.inner.made', '--json')).files[0].partition).toEqual({
    ts_day: '2024-03-02',
  });
  expect(await command('tables')).toContain('outer.inner.made');
  expect(await spark('SELECT ts_local_day FROM `outer`.`inner`.made')).toEqual([{ ts_local_day: '2024-03-02' }]);
});

describe('when the outcome of a commit is unknown', () => {
  test.each([
    ['cut', undefined],
    ['gateway', { status: 504 }],
    ['garbled', { status: 200, body: '{"metadata":' }],
  ])('%s: one that landed is found, and not repeated', async (name, reply) => {
    const table = await fresh(name);
    proxy.handle = (request, forward) => forward(request).then((real) => (request.method === 'POST' ? reply : real));
    expect(await table.append({ id: 1 })).toMatchObject({ addedRows: 1 });
    expect(await ids(table)).toEqual([1]);
  });

  test('the files are kept, so a commit that lands late is whole', async () => {
    const table = await fresh('late');
    const held = [];
    proxy.handle = (request, forward) =>
      request.method === 'POST' && held.push(() => forward(request)) ? { status: 502 } : forward(request);
    await expect(table.append({ id: 1 })).rejects.toMatchObject(failure('COMMIT_UNKNOWN', /files were kept/));
    for (const deliver of held) await deliver();
    expect(await ids(table)).toEqual([1]);
  });

  test('but a refusal removes them', async () => {
    const table = await fresh('refused');
    proxy.handle = (request, forward) =>
      request.method === 'POST' ? jsonReply({ error: { message: 'Read only' } }, 403) : forward(request);
    await expect(table.append({ id: 1 })).rejects.toMatchObject(failure('CATALOG_ERROR', /403: Read only/));
    const isMetadata = (file) => file.includes('.metadata.json');
    expect([...new Set(filesUnder(`${warehouse}/default/refused`).map(isMetadata))]).toEqual([true]);
  });
});

/** Puts a sign-in, a prefix and pages of one item in front of the Java server, which has none. */
function guard(tokens) {
  proxy.handle = (request, forward) => {
    const { url, headers, body } = request;
    if (url === '/v1/oauth/tokens') {
      if (`${body}` !== 'grant_type=client_credentials&client_id=me&client_secret=s3%3Acret&scope=catalog')
        return jsonReply({ error: 'invalid_client', error_description: `Bad ${body}` }, 401);
      tokens.push(`granted-${proxy.seen.length}`);
      return jsonReply({ access_token: tokens.at(-1), token_type: 'bearer', expires_in: 3600 });
    }
    if (!tokens.some((token) => headers.authorization === `Bearer ${token}`))
      return jsonReply({ error: { message: `Bad ${headers.authorization}` } }, 401);
    if (url === '/v1/config?warehouse=lake%201')
      return jsonReply({ defaults: { prefix: 'wrong' }, overrides: { prefix: 'in/lake' } });
    if (!url.startsWith('/v1/in/lake/')) return { status: 400 };
    return forward({ ...request, url: url.replace('in/lake/', '').replace('pageToken=', 'pageSize=1&pageToken=') });
  };
  return { uri: proxy.uri, warehouse: 'lake 1' };
}

test('a bearer token, a prefix and paging', async () => {
  const expected = await (await openCatalog({ uri })).listTables();
  expect(await (await openCatalog({ ...guard(['fixed']), token: 'fixed' })).listTables()).toEqual(expected);
  expect(proxy.seen.filter(({ url }) => /pageToken=./.test(url)).length).toBeGreaterThan(5);
});

test('client credentials get a token, and another when it is revoked', async () => {
  const tokens = [];
  const table = await (await openCatalog({ ...guard(tokens), credential: 'me:s3:cret' })).loadTable('overtaken');
  expect(tokens.splice(0)).toHaveLength(1);
  expect([await table.count(), tokens.length]).toEqual([3, 1]);
  const env = { CHRONOPART_CREDENTIAL: 'me:s3:cret' };
  expect(
    await run(process.execPath, [BIN, 'scan', 'overtaken', '--count', '--uri', proxy.uri, '--warehouse', 'lake 1'], {
      env,
    }),
  ).toBe('3\n');
});

test.each([{ token: 'top-secret' }, { credential: 'me:top-secret' }])(
  '%j is refused without being repeated',
  async (secret) => {
    const error = await openCatalog({ ...guard([]), ...secret }).catch((thrown) => thrown);
    expect(error).toMatchObject(failure('CATALOG_ERROR', /401: Bad .*\[hidden\]/));
    expect(error.stack).not.toContain('top-secret');
  },
);

test('a table is created at a location, renamed, and opened by that location', async () => {
  const [catalog, location] = [await openCatalog({ uri }), tempFolder()];
  await catalog.sql(`CREATE TABLE here.first (id INT) LOCATION '${location}'; CREATE TABLE here.taken (id INT)`);
  await (await catalog.loadTable('here.first')).append({ id: 1 });
  await expect(catalog.sql('ALTER TABLE here.first RENAME TO taken')).rejects.toMatchObject(failure('ALREADY_EXISTS'));
  await catalog.sql('ALTER TABLE here.first RENAME TO dry; DESCRIBE here.dry', { dryRun: true });
  await catalog.sql('ALTER TABLE here.first RENAME TO second; ALTER TABLE here.second RENAME TO there.third');
  await expect(catalog.loadTable('here.first')).rejects.toMatchObject(failure('NOT_FOUND'));
  expect(await spark('SELECT id FROM there.third')).toEqual([{ id: 1 }]);
  expect(await ids(await openTable(location))).toEqual([1]);
});

test('a table with adopted files cannot be purged', async () => {
  const [catalog, file] = [await openCatalog({ uri }), await parquetFrom('SELECT 1 id')];
  await catalog.addFiles('adopting', [file]);
  expect(await spark('SELECT id FROM adopting')).toEqual([{ id: 1 }]);
  await expect(catalog.sql('DROP TABLE adopting PURGE')).rejects.toMatchObject(failure('UNSUPPORTED', /adopted/));
  await catalog.sql('DROP TABLE adopting');
  expect(fs.existsSync(file)).toBe(true);
});
