import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { inspect } from 'node:util';
import { beforeEach, describe, expect, test } from 'vitest';
import { openCatalog, openTable } from '../../src/index.js';
import { s3Storage } from '../../src/storage/s3.js';
import { catalogBehaviour } from '../catalog/behaviour.js';
import { AWS_ENV } from '../support/aws.js';
import { BIN, run } from '../support/command.js';
import { differences } from '../support/duckdb.js';
import { tempFolder } from '../support/files.js';
import { failure, ids } from '../support/tables.js';
import { s3Error, startPeers, startProxy, startRestServer, withTableFields } from './programs.js';
import { EVERY_TYPE, fromParquet, parquetFrom } from './rows.js';

const peers = startPeers();
const [moto, restServer] = await Promise.all([peers('start_moto', 'lake'), startRestServer('s3://lake/rest')]);
const proxy = await startProxy(moto);
const warehouse = 's3://lake/warehouse';
const s3 = { endpoint: proxy.uri };
const storage = s3Storage(s3);
process.env.AWS_ENDPOINT_URL = proxy.uri;

// Moto checks a put's condition and then stores the object in two steps, so puts are passed on one at a time.
let turn = Promise.resolve();
beforeEach(() => {
  proxy.reset().handle = (request, forward) => {
    if (!request.headers['if-none-match']) return forward(request);
    turn = turn.then(() => forward(request));
    return turn;
  };
});

async function fresh(name, definition = '(id INT)') {
  const catalog = await openCatalog({ warehouse, s3 });
  await catalog.sql(`CREATE TABLE ${name} ${definition}`);
  return catalog.loadTable(name);
}

describe('the folder catalog on S3', () => catalogBehaviour(() => openCatalog({ warehouse, s3 })));

test('the command takes its settings from the environment, and PyIceberg reads the table', async () => {
  const command = (...args) => run(process.execPath, [BIN, ...args, '--warehouse', warehouse]);
  await command('write', 'loaded', await parquetFrom(EVERY_TYPE), '--partition-by', 'days(ts), note');
  const { metadataLocation } = JSON.parse(await command('describe', 'loaded', '--json'));
  const target = `${tempFolder()}/out.parquet`;
  await peers('pyiceberg_export', metadataLocation, target, { 's3.endpoint': moto, 's3.region': 'us-east-1' });
  expect(await differences(fromParquet(target), `(${EVERY_TYPE})`)).toBe(0);
});

test('a large file goes up in parts, and a scan reads only the ranges that it needs', async () => {
  const table = await fresh('large', '(id INT, noise BINARY)');
  const { addedBytes } = await table.append(
    Array.from({ length: 2000 }, (_, id) => ({ id, noise: randomBytes(10_000) })),
  );
  const parts = proxy.seen.filter(({ url }) => url.includes('partNumber')).map(({ body }) => body.length);
  expect(parts).toEqual([2 ** 23, 2 ** 23, addedBytes - 2 ** 24]);
  proxy.reset();
  expect(await ids(table)).toHaveLength(2000);
  const ranges = proxy.seen
    .filter(({ url }) => url.includes('.parquet'))
    .map(({ headers }) => headers.range.match(/\d+/g));
  expect(ranges.reduce((sum, [first, last]) => sum + (last - first), 0)).toBeLessThan(addedBytes / 20);
  expect((await table.verify({ deep: true })).ok).toBe(true);
});

test('an upload holds at most two parts, and is aborted if its source fails', async () => {
  let lead = 0;
  function* megabytes() {
    for (let made = 1; made <= 50; made++) {
      lead = Math.max(lead, made - 8 * proxy.seen.filter(({ url }) => url.includes('partNumber')).length);
      yield Buffer.alloc(2 ** 20);
    }
    throw new Error('The source broke');
  }
  await expect(storage.write('s3://lake/broken', megabytes())).rejects.toMatchObject(
    failure('STORAGE_ERROR', /source broke/),
  );
  expect(lead).toBeLessThanOrEqual(16);
  expect([proxy.seen.at(-1).method, await storage.stat('s3://lake/broken')]).toEqual(['DELETE', undefined]);
});

test('listings are paged', async () => {
  for (const name of ['a', 'b/1', 'b/2', 'c &+%']) await storage.write(`s3://lake/paged/${name}`, []);
  proxy.handle = (request, forward) => forward({ ...request, url: `${request.url}&max-keys=1` });
  const walked = [];
  for await (const { uri } of storage.walk('s3://lake/paged')) walked.push(uri.slice(16));
  expect([walked, (await storage.names('s3://lake/paged')).sort()]).toEqual([
    ['a', 'b/1', 'b/2', 'c &+%'],
    ['a', 'b', 'c &+%'],
  ]);
});

test('throttling, cut connections and lost answers are retried, and nothing lands twice', async () => {
  const table = await fresh('flaky');
  const tried = new Map();
  proxy.handle = async (request, forward) => {
    const key = request.method + request.url;
    tried.set(key, (tried.get(key) ?? 0) + 1);
    if (tried.get(key) === 1) return s3Error(503, 'SlowDown');
    const reply = await forward(request);
    if (tried.get(key) > 2) return reply;
    // A read breaks off half way; any other request takes effect but is not answered.
    return request.method === 'GET' && reply.status < 300
      ? { ...reply, headers: { ...reply.headers, connection: 'close' }, body: reply.body.subarray(0, -1) }
      : undefined;
  };
  await table.append({ id: 1 });
  expect([await ids(table), (await table.history()).length]).toEqual([[1], 1]);
});

test('a store that ignores conditional puts is refused', async () => {
  proxy.handle = ({ headers: { 'if-none-match': _, ...headers }, ...request }, forward) =>
    forward({ ...request, headers });
  await expect(fresh('unsafe')).rejects.toMatchObject(failure('UNSUPPORTED', /conditional puts/));
  expect(await storage.names(`${warehouse}/default/unsafe`)).toEqual([]);
});

test('errors name their cause, and no secret', async () => {
  await expect((await openCatalog({ warehouse: 's3://absent/w', s3 })).listTables()).rejects.toMatchObject(
    failure('STORAGE_ERROR', /NoSuchBucket/),
  );
  const credentials = { accessKeyId: 'private-id', secretAccessKey: 'private-key', sessionToken: 'private-token' };
  proxy.handle = ({ headers }) =>
    s3Error(403, 'SignatureDoesNotMatch', `${headers.authorization} ${headers['x-amz-security-token']}`);
  const error = await (await openCatalog({ warehouse, s3: { ...s3, credentials } }))
    .listTables()
    .catch((thrown) => thrown);
  expect(error).toMatchObject(failure('STORAGE_ERROR', /SignatureDoesNotMatch, HTTP 403/));
  expect(inspect(error, { depth: 9 })).not.toContain('private-');
});

test('credentials that a REST catalog vends are used, renewed during a write, and never stored', async () => {
  const rest = await startProxy(restServer);
  let issued = 0;
  rest.handle = async (request, forward) => {
    const reply = await forward(request);
    if (request.headers['x-iceberg-access-delegation'] !== 'vended-credentials') return reply;
    const keys = (id) => ({
      's3.access-key-id': id,
      's3.secret-access-key': 'vended-secret',
      's3.session-token-expires-at-ms': `${Date.now() + 60_000}`,
    });
    const vended = {
      config: { 's3.endpoint': proxy.uri, ...keys('general') },
      'storage-credentials': [
        { prefix: 's3://lake', config: keys('wide') },
        { prefix: 's3://lake/rest', config: keys(`vended-${++issued}`) },
      ],
    };
    return withTableFields(reply, vended);
  };
  const catalog = await openCatalog({ uri: rest.uri });
  await catalog.sql('CREATE TABLE t (id INT)');
  const table = await catalog.loadTable('t');
  await table.append({ id: 1 });
  expect(await ids(table)).toEqual([1]);
  const keys = new Set(proxy.seen.map(({ headers }) => /Credential=([^/]+)/.exec(headers.authorization)[1]));
  expect([keys.size > 1, [...keys].filter((key) => !key.startsWith('vended-'))]).toEqual([true, []]);
  const stored = [...proxy.seen, ...rest.seen].map(({ body }) => body).join() + JSON.stringify(await table.describe());
  expect(stored).not.toMatch(new RegExp(`vended-|${AWS_ENV.AWS_SECRET_ACCESS_KEY}`));
});

test('files in a bucket are adopted from their footers alone', async () => {
  for (const [id, folder] of ['region=a%2Fb', 'region=__HIVE_DEFAULT_PARTITION__', '_temporary'].entries()) {
    const file = await parquetFrom(`SELECT ${id} id, md5(i::TEXT) filler FROM range(5000) t(i)`);
    await storage.write(`s3://lake/old/${folder}/part-0.parquet`, [fs.readFileSync(file)]);
  }
  const catalog = await openCatalog({ warehouse, s3 });
  proxy.seen.length = 0;
  expect(await catalog.addFiles('adopted', ['s3://lake/old/'])).toMatchObject({ addedFiles: 2, addedRows: 10_000 });
  const reads = proxy.seen.filter(({ url }) => /^\/lake\/old\/region/.test(url));
  expect(reads.map(({ method, headers }) => [method, /^bytes=[1-9]/.test(headers.range)])).toEqual(
    Array(4).fill(['GET', true]),
  );
  expect(await catalog.addFiles('adopted', ['s3a://lake/old'])).toMatchObject({ addedFiles: 0, skippedFiles: 2 });
  const table = await openTable(`${warehouse}/default/adopted`, { s3 });
  expect([
    await table.count({ where: "region = 'a/b' AND id = 0" }),
    await table.count({ where: 'region IS NULL' }),
  ]).toEqual([5000, 5000]);
  await expect(catalog.addFiles('again', [warehouse])).rejects.toMatchObject(failure('UNSUPPORTED', /Iceberg table/));
  await catalog.sql('DROP TABLE adopted');
  expect(await storage.names('s3://lake/old')).toHaveLength(3);
});
