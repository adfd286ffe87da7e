// How catalogs give access to storage, and what buckets demand. A proxy imitates each service's documented rule.

import { createHash, randomBytes } from 'node:crypto';
import { beforeEach, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { AWS_ENV } from '../support/aws.js';
import { BIN, run } from '../support/command.js';
import { EXPIRE_ALL, failure, ids } from '../support/tables.js';
import { jsonReply, s3Error, startPeers, startProxy, startRestServer, withTableFields } from './programs.js';
import { parquetFrom } from './rows.js';
import { isSigned } from './signatures.js';

const peers = startPeers();
const [moto, server] = await Promise.all([peers('start_moto', 'lake'), startRestServer('s3://lake/rest')]);
const [bucket, rest] = [await startProxy(moto), await startProxy(server)];
process.env.AWS_ENDPOINT_URL = bucket.uri;
beforeEach(() => void [bucket.reset(), rest.reset()]);

async function fresh(name, options, definition = '(id INT)') {
  const catalog = await openCatalog({ uri: rest.uri, ...options });
  await catalog.sql(`CREATE TABLE ${name} ${definition}`);
  return catalog.loadTable(name);
}

function vend(config) {
  rest.handle = async (request, forward) => withTableFields(await forward(request), { config: config() });
}

const keysUsed = () => [
  ...new Set(bucket.seen.map(({ headers }) => /Credential=([^/]+)/.exec(headers.authorization)[1])),
];
const uploads = () => bucket.seen.filter(({ method }) => method === 'PUT');
const largeRows = () => Array.from({ length: 900 }, (_, id) => ({ id, noise: randomBytes(10_000) }));

test('Polaris without STS refuses any request for credentials, so asking can be turned off', async () => {
  rest.handle = (request, forward) =>
    request.url.includes('/tables') && request.headers['x-iceberg-access-delegation']
      ? jsonReply(
          { error: { message: 'Credential vending was requested, but no credentials are available', code: 400 } },
          400,
        )
      : forward(request);
  await expect(fresh('polaris')).rejects.toMatchObject(failure('CATALOG_ERROR', /Credential vending/));
  const table = await fresh('polaris', { accessDelegation: 'none' });
  await table.append({ id: 1 });
  expect([await ids(table), keysUsed()]).toEqual([[1], [AWS_ENV.AWS_ACCESS_KEY_ID]]);
});

test.each([
  ['unity', () => ({ 'expires-at-ms': `${Date.now() + 1000}` }), 0],
  ['unstated', () => ({}), 1],
])('credentials that lapse during a write are renewed: %s expiry', async (name, expiry, refusals) => {
  let issued = 0;
  vend(() => ({
    's3.access-key-id': `key-${++issued}`,
    's3.secret-access-key': 'dummy',
    ...expiry(),
  }));
  const table = await fresh(name);
  let [lapsed, refused] = [0, 0];
  bucket.handle = (request, forward) =>
    Number(/key-(\d+)/.exec(request.headers.authorization)[1]) <= lapsed && ++refused
      ? s3Error(400, 'ExpiredToken')
      : forward(request);
  async function* rows() {
    yield { id: 1 };
    lapsed = issued;
  }
  await table.append(rows());
  expect([await ids(table), refused]).toEqual([[1], refusals]);
});

test('a vended endpoint that cannot be reached is overridden, in the command too', async () => {
  const inner = await startProxy(moto);
  vend(() => ({ 's3.endpoint': inner.uri, 's3.access-key-id': 'vended', 's3.secret-access-key': 'dummy' }));
  await (await fresh('inner_host', { s3: { endpoint: bucket.uri } })).append({ id: 1 });
  const shown = await run(process.execPath, [
    BIN,
    'scan',
    'inner_host',
    '--format',
    'csv',
    '--uri',
    rest.uri,
    '--s3-endpoint',
    bucket.uri,
  ]);
  expect([shown, inner.seen, keysUsed()]).toEqual(['id\n1\n', [], ['vended']]);
});

test('where Lakekeeper or Supabase forbids deleting, nothing is deleted', async () => {
  vend(() => ({ 's3.delete-enabled': 'false' }));
  const table = await fresh('soft');
  for (const id of [1, 2]) await table.overwrite({ id });
  expect(JSON.stringify(await table.expire(EXPIRE_ALL))).toMatch(/s3.delete-enabled/);
  expect([bucket.seen.filter(({ method }) => method === 'DELETE'), await ids(table)]).toEqual([[], [2]]);
});

test('a write through a catalog puts no key twice, which R2 would throttle', async () => {
  const table = await fresh('r2');
  await Promise.all([1, 2, 3].map((id) => table.append({ id })));
  const keys = uploads().map(({ url }) => url);
  expect([keys.length > 2, new Set(keys).size]).toEqual([true, keys.length]);
});

test.each([
  ['older', '/v1/signer/s3', { config: { 's3.remote-signing-enabled': 'true', 's3.signer.endpoint': 'v1/signer/s3' } }],
  [
    'current',
    '/v1/namespaces/default/tables/current/sign',
    { config: { 's3.remote-signing-enabled': 'true' }, 'remote-signing-config': {} },
  ],
])('the catalog signs each request, in the %s form of the protocol', async (name, path, fields) => {
  const keys = { service: 's3', region: 'us-east-1', accessKeyId: 'signer', secretAccessKey: 'dummy' };
  rest.handle = async (request, forward) => {
    if (request.url !== path) return withTableFields(await forward(request), fields);
    const { method, uri, region, headers } = JSON.parse(request.body);
    const plain = Object.fromEntries(Object.entries(headers).map(([key, [value]]) => [key, value]));
    const signed = await peers('sign_for_s3', keys.accessKeyId, keys.secretAccessKey, region, method, uri, plain);
    return jsonReply({
      uri,
      headers: Object.fromEntries(Object.entries(signed).map(([key, value]) => [key, [value]])),
    });
  };
  bucket.handle = async (request, forward) =>
    (await isSigned(peers, request, keys)) ? forward(request) : s3Error(403, 'SignatureDoesNotMatch');
  const table = await fresh(
    name,
    { accessDelegation: 'remote-signing' },
    '(id INT, noise BINARY, note STRING) PARTITIONED BY (note)',
  );
  await table.append([...largeRows(), { id: 900, note: 'né /+' }]);
  await table.delete({ where: 'id < 900' });
  await table.expire(EXPIRE_ALL);
  expect([await ids(table), keysUsed()]).toEqual([[900], ['signer']]);
  expect(rest.seen[1].headers['x-iceberg-access-delegation']).toBe('remote-signing');
});

test.each([
  [undefined, 'content-md5', 'md5'],
  ['sha256', 'x-amz-checksum-sha256', 'sha256'],
])('with the checksum %s, every upload has the %s that Object Lock needs', async (checksum, header, hash) => {
  await (await fresh(`sum_${hash}`, { s3: { checksum } }, '(id INT, noise BINARY)')).append(largeRows());
  expect(uploads().filter(({ url }) => url.includes('partNumber'))).toHaveLength(2);
  expect(uploads().map(({ headers }) => headers[header])).toEqual(
    uploads().map(({ body }) => createHash(hash).update(body).digest('base64')),
  );
});

const SSE = 'x-amz-server-side-encryption';

test('the encryption that the user or the catalog names is asked for with every new object', async () => {
  const asked = () => {
    const creations = bucket.seen
      .splice(0)
      .filter(({ method, url }) => /[?&]uploads/.test(url) || (method === 'PUT' && !url.includes('partNumber')));
    return [...new Set(creations.map(({ headers }) => `${headers[SSE]} ${headers[`${SSE}-aws-kms-key-id`]}`))];
  };
  await (await fresh('kms', { s3: { encryption: { type: 'kms', key: 'mine' } } }, '(id INT, noise BINARY)')).append(
    largeRows(),
  );
  expect(asked()).toEqual(['aws:kms mine']);
  await run(process.execPath, [
    BIN,
    'write',
    't',
    await parquetFrom('SELECT 1 id'),
    '--partition-by',
    '',
    '--warehouse',
    's3://lake/folder',
    '--s3-encryption',
    's3',
  ]);
  expect(asked()).toEqual(['AES256 undefined']);
  vend(() => ({ 's3.sse.type': 'kms', 's3.sse.key': 'theirs' }));
  await (await fresh('vended_kms')).append({ id: 1 });
  expect(asked()).toEqual(['aws:kms theirs']);
});

test("the user's own key goes with reads too", async () => {
  const key = Buffer.alloc(32, 7);
  const table = await fresh('own_key', { s3: { encryption: { type: 'custom', key: key.toString('base64') } } });
  await table.append({ id: 1 });
  expect(await ids(table)).toEqual([1]);
  const sent = bucket.seen.map(
    ({ headers }) => `${headers[`${SSE}-customer-key`]} ${headers[`${SSE}-customer-key-md5`]}`,
  );
  expect([...new Set(sent)]).toEqual([`${key.toString('base64')} ${createHash('md5').update(key).digest('base64')}`]);
});
