import { randomBytes } from 'node:crypto';
import { afterAll, describe, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { catalogBehaviour } from '../catalog/behaviour.js';
import { AWS_ENV } from '../support/aws.js';
import { differences } from '../support/duckdb.js';
import { tempFolder } from '../support/files.js';
import { startSeaweed } from '../support/seaweed.js';
import { EXPIRE_ALL, failure, ids } from '../support/tables.js';
import { startSpark } from './programs.js';
import { EVERY_TYPE, parquetFrom, viaSpark } from './rows.js';

const { endpoint, uri, credential, stop } = await startSeaweed(tempFolder(), 'analytics', 'plain');
afterAll(stop);
const warehouse = 's3://analytics';
const spark = startSpark({
  type: 'rest',
  uri,
  warehouse,
  credential,
  'io-impl': 'org.apache.iceberg.aws.s3.S3FileIO',
  's3.endpoint': endpoint,
  's3.path-style-access': 'true',
});
const s3 = { endpoint };
const openRest = (options) => openCatalog({ uri, warehouse, credential, s3, ...options });
const openFolder = (options) => openCatalog({ warehouse: 's3://plain/warehouse', s3: { ...s3, ...options } });

describe('the folder catalog on SeaweedFS', () => catalogBehaviour(openFolder));

test('Spark reads every type from a table that we made in its catalog', async () => {
  const catalog = await openRest();
  await catalog.importFiles('web.every_type', [await parquetFrom(EVERY_TYPE)], { partitionBy: 'days(ts), note' });
  expect(await differences(await viaSpark(spark, 'SELECT * FROM web.every_type'), `(${EVERY_TYPE})`)).toBe(0);
});

test('Spark and we take turns on a zoned table, through a delete, a compaction and an expiry', async () => {
  const catalog = await openRest();
  await catalog.sql(
    "CREATE TABLE web.turns (id INT, s STRUCT<a: INT>, ts TIMESTAMP) PARTITIONED BY (days(ts, 'Asia/Tokyo'))",
  );
  const table = await catalog.loadTable('web.turns');
  await Promise.all([1, 2, 3].map((id) => table.append({ id, ts: '2024-03-01T20:00:00Z' })));
  await spark('DELETE FROM web.turns WHERE id = 1');
  await table.append({ id: 4, ts: '2024-03-01T21:00:00Z' });
  await table.delete({ where: 'id = 2' });
  await table.compact();
  await table.expire(EXPIRE_ALL);
  expect(await spark('SELECT id, ts_local_day day FROM web.turns ORDER BY id')).toEqual(
    [3, 4].map((id) => ({ id, day: '2024-03-02' })),
  );
  expect([await ids(table), await catalog.listTables()]).toEqual([
    [3, 4],
    ['web.every_type', 'web.turns'],
  ]);
});

test('files are adopted into its table bucket, which takes only some names', async () => {
  const [catalog, file] = [await openRest(), await parquetFrom('SELECT 1 id')];
  expect((await catalog.addFiles('web.adopted', [file])).notes.join()).toMatch(/on this machine's disk/);
  expect(await catalog.addFiles('web.adopted', [file])).toMatchObject({ skippedFiles: 1 });
});

test('its catalog takes our SigV4 signature, and refuses a wrong one', async () => {
  const signedWith = async (credentials) =>
    (await openRest({ credential: undefined, sigv4: { service: 's3tables', credentials } })).loadTable('web.turns');
  expect(await ids(await signedWith())).toEqual([3, 4]);
  await expect(signedWith({ accessKeyId: AWS_ENV.AWS_ACCESS_KEY_ID, secretAccessKey: 'wrong' })).rejects.toMatchObject(
    failure('CATALOG_ERROR', /40[13]/),
  );
});

test.each([
  ['md5', { checksum: 'md5' }],
  ['crc32', { checksum: 'crc32' }],
  ['sha256', { checksum: 'sha256' }],
  ['own_key', { encryption: { type: 'custom', key: Buffer.alloc(32, 7).toString('base64') } }],
])('a file goes up in parts with %s', async (name, options) => {
  const catalog = await openFolder(options);
  await catalog.sql(`CREATE TABLE uploads.${name} (id INT, noise BINARY)`);
  const table = await catalog.loadTable(`uploads.${name}`);
  await table.append(Array.from({ length: 900 }, (_, id) => ({ id, noise: randomBytes(10_000) })));
  expect([(await table.verify({ deep: true })).ok, (await ids(table)).length]).toEqual([true, 900]);
});
