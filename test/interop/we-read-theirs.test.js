import fs from 'node:fs';
import { expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { differences, parquetOf } from '../support/duckdb.js';
import { tempFolder } from '../support/files.js';
import { failure, ids, newTable, scanRows } from '../support/tables.js';
import { startSpark } from './programs.js';
import { EVERY_TYPE, parquetFrom, viaSpark } from './rows.js';

const warehouse = tempFolder();
const spark = startSpark({ type: 'hadoop', warehouse });
const catalog = await openCatalog({ warehouse });
const source = await parquetFrom(EVERY_TYPE);
const sparkIds = async (from, where = 'true') =>
  (await spark(`SELECT id FROM ${from} WHERE ${where} ORDER BY id`)).map((row) => Number(row.id));

async function create(name, clauses, columns = '*') {
  await spark(
    `CREATE OR REPLACE TEMPORARY VIEW source USING parquet OPTIONS (path '${source}')`,
    `CREATE TABLE ${name} USING iceberg ${clauses} AS SELECT ${columns} FROM source`,
  );
  return catalog.loadTable(name);
}

/** Our scan is written out as Parquet, for DuckDB to compare with what Spark finds. */
async function expectSameRows(table) {
  const { columns } = await table.describe();
  const { table: copy } = await newTable(`(${columns.map(({ name, type }) => `${name} ${type}`)})`);
  const { addedRows } = await copy.append(table.scan());
  expect(await differences(await parquetOf(copy), await viaSpark(spark, `SELECT * FROM ${table.name}`))).toBe(0);
  expect([await table.count(), (await table.verify({ deep: true })).problems]).toEqual([addedRows, []]);
  for (const where of ["ts >= '2024-11-03 12:00:00'", 'id % 2 = 0 AND id > 150'])
    expect(await ids(table, where)).toEqual(await sparkIds(table.name, where));
}

test.each([1, 2])('format %i, with every type, renamed and widened columns, and a changed spec', async (version) => {
  const name = `v${version}`;
  const table = await create(
    name,
    `PARTITIONED BY (days(ts), bucket(2, note), flag) TBLPROPERTIES ('format-version' = ${version})`,
  );
  await expectSameRows(table);
  await spark(
    ...[
      'RENAME COLUMN note TO remark',
      'RENAME COLUMN point.x TO z',
      'ALTER COLUMN small TYPE BIGINT',
      'ADD COLUMN note STRING',
      'DROP PARTITION FIELD flag',
    ].map((change) => `ALTER TABLE ${name} ${change}`),
    `INSERT INTO ${name} (id, ts, note) VALUES (1000, TIMESTAMP '2025-01-01 00:00:00', 'new')`,
  );
  await expectSameRows(table);
});

const mergeOnRead = (granularity) =>
  `TBLPROPERTIES ('write.delete.mode' = 'merge-on-read', 'write.update.mode' = 'merge-on-read', 'write.delete.granularity' = '${granularity}',
    'write.parquet.row-group-size-bytes' = 100, 'write.parquet.row-group-check-min-record-count' = 20, 'write.parquet.row-group-check-max-record-count' = 20)`;

test.each(['file', 'partition'])('position deletes by %s are applied, also when we rewrite', async (granularity) => {
  const name = `by_${granularity}`;
  const table = await create(name, `PARTITIONED BY (days(ts)) ${mergeOnRead(granularity)}`, 'id, ts, note');
  await spark(`UPDATE ${name} SET note = 'changed' WHERE id % 5 = 0`, `DELETE FROM ${name} WHERE id % 3 = 0`);
  expect((await table.plan()).files.some((file) => file.deleteFiles?.length > 0)).toBe(true);
  await expectSameRows(table);
  const where = "ts < '1980-01-01' OR id BETWEEN 100 AND 120";
  const [doomed, kept] = [await sparkIds(name, where), await sparkIds(name, `(${where}) IS NOT TRUE`)];
  expect((await table.delete({ where })).removedRows).toBe(doomed.length);
  expect(await sparkIds(name)).toEqual(kept);
  await table.compact();
  await table.expire({ olderThan: Date.now() + 60_000 });
  expect([
    await sparkIds(name),
    await ids(table),
    (await table.plan()).files.filter((file) => file.deleteFiles),
  ]).toEqual([kept, kept, []]);
});

test('a delete by Spark during our rewrite is a conflict, and the row stays deleted', async () => {
  const table = await create('raced', mergeOnRead('file'), 'id, ts');
  async function* rows() {
    await spark('DELETE FROM raced WHERE id = 200');
    yield { id: 1 };
  }
  await expect(table.overwrite(rows(), { where: 'id = 1' })).rejects.toMatchObject(failure('COMMIT_CONFLICT'));
  expect(await ids(table, 'id IN (1, 200)')).toEqual([1]);
});

test('equality deletes reach older rows only, in their partition or everywhere, even by a dropped column', async () => {
  const table = await create('equal', '', 'id, ts, note, small');
  await spark(
    'ALTER TABLE equal ADD PARTITION FIELD small',
    'INSERT INTO equal SELECT id + 1000, ts, note, small FROM source',
  );
  await spark.call('delete_equal', 'equal', 'note', ['né/=1', null], null);
  await spark.call('delete_equal', 'equal', 'id', [2, 1002, 1003], -1);
  await table.append({ id: 5000, note: 'né/=1', small: -1 });
  expect(await ids(table, 'id IN (0, 1, 2, 1001, 1002, 1003, 5000)')).toEqual([2, 1003, 5000]);
  await expectSameRows(table);
  const expected = await sparkIds('equal');
  await spark('ALTER TABLE equal DROP COLUMN note');
  expect(await ids(table)).toEqual(expected);
  await table.compact();
  expect(await ids(table)).toEqual(expected);
});

test('files without field ids are read through the name mapping', async () => {
  const folder = tempFolder();
  await spark(
    'CREATE TABLE adopted (id INT, ts TIMESTAMP, note STRING) USING iceberg',
    `INSERT OVERWRITE DIRECTORY '${folder}' USING parquet SELECT note, id, ts FROM source`,
    `CALL system.add_files('default.adopted', '\`parquet\`.\`${folder}\`')`,
    'ALTER TABLE adopted RENAME COLUMN note TO remark',
  );
  await expectSameRows(await catalog.loadTable('adopted'));
});

test('after our append, their tags, branches, properties and sort order are intact', async () => {
  const table = await create('shared', "PARTITIONED BY (days(ts)) TBLPROPERTIES ('team' = 'data')", 'id, ts');
  await spark(
    'ALTER TABLE shared WRITE ORDERED BY id',
    'ALTER TABLE shared CREATE TAG first RETAIN 30 DAYS',
    'ALTER TABLE shared CREATE BRANCH audit',
    'INSERT INTO default.shared.branch_audit VALUES (500, NULL)',
  );
  const settings = async () => [
    await spark(
      "SELECT name, type, string(snapshot_id), max_reference_age_in_ms FROM default.shared.refs WHERE name != 'main' ORDER BY name",
    ),
    (await spark('SHOW TBLPROPERTIES shared')).filter(({ key }) => key !== 'current-snapshot-id'),
  ];
  const before = await settings();
  await table.append({ id: 600, ts: '2025-01-01' });
  await table.expire({ olderThan: Date.now() + 60_000 });
  expect(fs.existsSync(`${warehouse}/default/shared/metadata/.version-hint.text.crc`)).toBe(false);
  await expect(catalog.sql('ALTER TABLE shared DROP COLUMN id')).rejects.toMatchObject(
    failure('INVALID_DEFINITION', /sort/),
  );
  expect(await settings()).toEqual(before);
  expect(before[1]).toContainEqual({ key: 'sort-order', value: 'id ASC NULLS FIRST' });
  await spark('INSERT INTO shared VALUES (700, NULL)');
  const newest = (version) => sparkIds(`shared VERSION AS OF '${version}'`, 'id >= 299');
  expect([await newest('main'), await newest('audit'), await newest('first'), await ids(table, 'id >= 299')]).toEqual([
    [299, 600, 700],
    [299, 500],
    [299],
    [299, 600, 700],
  ]);
});

test('format 3, ORC and encryption are refused by name, and format 1 is not written', async () => {
  await expect(create('v3', "TBLPROPERTIES ('format-version' = 3)", 'id')).rejects.toMatchObject(
    failure('UNSUPPORTED', /version 3/),
  );
  const orc = await create('orc', "TBLPROPERTIES ('write.format.default' = 'orc')", 'id');
  await expect(scanRows(orc)).rejects.toMatchObject(failure('UNSUPPORTED', /ORC/));
  // Real encryption needs a key service. Its mark in the metadata is what we go by.
  const sealed = (await (await create('sealed', '', 'id')).describe()).metadataLocation;
  fs.writeFileSync(
    sealed,
    fs.readFileSync(sealed, 'utf8').replace(/"properties" ?: ?\{/, '$&"encryption.key-id":"k",'),
  );
  await expect(catalog.loadTable('sealed')).rejects.toMatchObject(failure('UNSUPPORTED', /encryption/));
  await expect((await catalog.loadTable('v1')).append({ id: 1 })).rejects.toMatchObject(
    failure('UNSUPPORTED', /version 1/),
  );
});
