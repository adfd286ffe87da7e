// AWS Glue and S3 Tables, imitated: a proxy applies each one's documented rules in front of Iceberg's Java catalog.

import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { AWS_ENV } from '../support/aws.js';
import { BIN, run } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { EXPIRE_ALL, failure, ids, planned } from '../support/tables.js';
import { jsonReply, s3Error, startPeers, startProxy, startRestServer } from './programs.js';
import { parquetFrom } from './rows.js';
import { isSigned } from './signatures.js';

const TABLE_BUCKET = 'a1b2--table-s3';
const ARN = 'arn:aws:s3tables:eu-west-1:000000000000:bucket/analytics';
const KEYS = { accessKeyId: AWS_ENV.AWS_ACCESS_KEY_ID, secretAccessKey: AWS_ENV.AWS_SECRET_ACCESS_KEY };
const region = 'eu-west-1';

const peers = startPeers();
const [moto, server] = await Promise.all([
  peers('start_moto', 'lake', TABLE_BUCKET),
  startRestServer('s3://lake/unused'),
]);
const bucket = await startProxy(moto);
bucket.handle = (request, forward) =>
  request.url.startsWith(`/${TABLE_BUCKET}`) && (request.url.includes('list-type') || request.method === 'DELETE')
    ? s3Error(405, 'MethodNotAllowed')
    : forward(request);
process.env.AWS_ENDPOINT_URL = bucket.uri;

const refusal = (message, status = 400) => jsonReply({ message }, status);

/** The rules that both have. `rule(request, json)` may give a refusal, or change `json` and the request's address. */
async function imitate(service, prefix, rule, keys = KEYS) {
  const proxy = await startProxy(server);
  proxy.handle = async (incoming, forward) => {
    if (!(await isSigned(peers, incoming, { service, region, ...keys })))
      return refusal('The request signature we calculated does not match the signature you provided.', 403);
    if (incoming.url.startsWith('/v1/config')) return jsonReply({ defaults: { prefix }, overrides: {} });
    if (!incoming.url.startsWith(`/v1/${prefix}/`)) return refusal('Unknown operation', 404);
    const { 'content-length': _, ...headers } = incoming.headers;
    const request = { ...incoming, headers, url: incoming.url.replace(`${prefix}/`, '') };
    // Only a creation is parsed, since a commit holds numbers that JSON.parse would round.
    const json =
      request.method === 'POST' && /(tables|namespaces)$/.test(request.url) ? JSON.parse(request.body) : undefined;
    if (json?.['stage-create']) return refusal('Stage create is not supported.');
    if (/[?&]parent=|%1F/.test(request.url) || json?.namespace?.length > 1)
      return refusal('Multipart namespaces are not supported.');
    return rule(request, json) ?? forward(json ? { ...request, body: JSON.stringify(json) } : request);
  };
  return proxy;
}

function glueRules({ url }, json) {
  if (json?.schema && !json.location)
    return refusal('Location information cannot be null while creating an iceberg table');
  if (url.includes('purgeRequested=true')) return refusal('PurgeRequested cannot be true for Glue iceberg tables.');
}

const glue = await imitate('glue', 'catalogs/000000000000', glueRules);
const s3Tables = await imitate('s3tables', encodeURIComponent(ARN), (request, json) => {
  if (json?.schema) json.location = `s3://${TABLE_BUCKET}/${json.name}`;
  if (request.url.includes('purgeRequested=false'))
    return refusal('DropTable operation failed: S3 Tables only supports dropping tables with purge enabled.');
  // The Java server cannot reach the bucket.
  request.url = request.url.replace('purgeRequested=true', 'purgeRequested=false');
});

const openGlue = (options) =>
  openCatalog({ uri: glue.uri, warehouse: '000000000000', sigv4: { service: 'glue', region }, ...options });
const openS3Tables = () => openCatalog({ uri: s3Tables.uri, warehouse: ARN, sigv4: { service: 's3tables', region } });

describe.each([
  ['glue', openGlue, "LOCATION 's3://lake/glue'", ''],
  ['s3tables', openS3Tables, '', 'PURGE'],
])('%s', (space, open, location, purge) => {
  test('a table is created, written, pruned, changed, listed and dropped', async () => {
    const catalog = await open();
    // The catalog numbers nested fields last, so the derived column's property has to follow.
    await catalog.sql(`CREATE NAMESPACE ${space} ${location};
      CREATE TABLE ${space}.events (id INT, s STRUCT<a: INT, b: ARRAY<INT>>, ts TIMESTAMP) PARTITIONED BY (days(ts, 'Asia/Tokyo'))`);
    const table = await catalog.loadTable(`${space}.events`);
    await table.append([1, 2, 3].map((id) => ({ id, s: { a: id, b: [id] }, ts: `2024-03-0${id}T20:00:00Z` })));
    expect(await planned(table, "to_date(ts) = '2024-03-03'")).toEqual(['2024-03-03']);
    await table.delete({ where: 's.a = 2' });
    await table.expire(EXPIRE_ALL);
    expect([await ids(table), (await table.history()).length]).toEqual([[1, 3], 1]);
    expect(await catalog.listTables()).toContain(`${space}.events`);
    await catalog.sql(`DROP TABLE ${space}.events ${purge}; DROP NAMESPACE ${space}`);
    expect(await catalog.listTables()).not.toContain(`${space}.events`);
  });

  test('the other kind of drop is refused with advice, and never chosen for the user', async () => {
    const catalog = await open();
    await catalog.sql(`CREATE NAMESPACE ${space}_2 ${location}; CREATE TABLE ${space}_2.kept (id INT)`);
    await expect(catalog.sql(`DROP TABLE ${space}_2.kept ${purge ? '' : 'PURGE'}`)).rejects.toMatchObject(
      failure('CATALOG_ERROR', purge ? /purge enabled\. To drop .* PURGE/ : /Glue iceberg tables\. Leave out PURGE/),
    );
    expect(await ids(await catalog.loadTable(`${space}_2.kept`))).toEqual([]);
  });
});

test('Glue needs a location from the table or its namespace', async () => {
  const catalog = await openGlue();
  await expect(catalog.sql('CREATE TABLE bare.t (id INT)')).rejects.toMatchObject(
    failure('CATALOG_ERROR', /Give the table a LOCATION/),
  );
  await catalog.sql("CREATE TABLE bare.t (id INT) LOCATION 's3://lake/bare'");
  expect((await (await catalog.loadTable('bare.t')).describe()).location).toBe('s3://lake/bare');
});

test('S3 Tables is left to remove files itself', async () => {
  const catalog = await openS3Tables();
  await catalog.sql('CREATE TABLE own.t (id INT)');
  const table = await catalog.loadTable('own.t');
  for (const id of [1, 2]) await table.overwrite({ id });
  bucket.seen.length = 0;
  expect(JSON.stringify(await table.expire(EXPIRE_ALL))).toMatch(/S3 Tables removes unused files itself/);
  expect([bucket.seen.filter(({ method }) => method === 'DELETE'), (await table.history()).length]).toEqual([[], 1]);
});

test('names that need escaping, and headers with spaces, are signed as botocore signs them', async () => {
  const catalog = await openGlue({ headers: { 'X-Team': ' two  words ' } });
  for (const name of ['né', 'a b', "a+b=c&d(*)!'~"]) {
    await catalog.sql(`CREATE TABLE odd.\`${name}\` (id INT) LOCATION 's3://lake/odd${name.length}'`);
    await (await catalog.loadTable(`odd.${name}`)).append({ id: 1 });
  }
  expect((await catalog.listTables()).filter((name) => name.startsWith('odd.'))).toHaveLength(3);
});

test("a wrong key is refused in AWS's words, with no secret", async () => {
  const credentials = { ...KEYS, secretAccessKey: 'wrong' };
  await expect(openGlue({ sigv4: { service: 'glue', region, credentials } })).rejects.toMatchObject(
    failure('CATALOG_ERROR', /403: The request signature we calculated/),
  );
});

test('the command creates a table from a file, with the temporary keys of a profile', async () => {
  const keys = { accessKeyId: 'dummy-profile-id', secretAccessKey: 'dummy-profile-secret' };
  const [proxy, file] = [
    await imitate('glue', 'catalogs/000000000000', glueRules, keys),
    `${tempFolder()}/credentials`,
  ];
  fs.writeFileSync(
    file,
    `[lake]\naws_access_key_id=${keys.accessKeyId}\naws_secret_access_key=${keys.secretAccessKey}\naws_session_token=dummy-token\n`,
  );
  const env = {
    AWS_ACCESS_KEY_ID: '',
    AWS_SECRET_ACCESS_KEY: '',
    AWS_SHARED_CREDENTIALS_FILE: file,
    AWS_PROFILE: 'lake',
    AWS_REGION: region,
    CHRONOPART_SIGV4: 'glue',
  };
  const command = (...args) => run(process.execPath, [BIN, ...args, '--uri', proxy.uri], { env });
  await command('sql', "CREATE NAMESPACE cli LOCATION 's3://lake/cli'");
  const rows = await parquetFrom("SELECT 1 id, {a: 1} s, TIMESTAMPTZ '2024-03-01 20:00:00Z' ts");
  await command('write', 'cli.made', rows, '--partition-by', "days(ts, 'Asia/Tokyo')");
  expect(await command('scan', 'cli.made', '--select', 'id,ts_local_day', '--format', 'csv')).toMatch(
    /\n1,2024-03-02\n$/,
  );
  expect(new Set(proxy.seen.map(({ headers }) => headers['x-amz-security-token']))).toEqual(new Set(['dummy-token']));
});
