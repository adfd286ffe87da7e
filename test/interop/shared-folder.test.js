// Tables in a folder that Spark uses too.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { duck, sqlText } from '../support/duckdb.js';
import { backdate, filesUnder, tempFile, tempFolder } from '../support/files.js';
import { EXPIRE_ALL, failure, ids, planned, scanRows } from '../support/tables.js';
import { startSpark } from './programs.js';

const warehouse = tempFolder();
const spark = startSpark({ type: 'hadoop', warehouse });
const catalog = await openCatalog({ warehouse });
const folderOf = (name) => `${warehouse}/default/${name}`;
const sparkIds = async (from, where = 'true') =>
  (await spark(`SELECT id FROM ${from} WHERE ${where} ORDER BY id`)).map((row) => Number(row.id));

async function ours(name, definition) {
  await catalog.sql(`CREATE TABLE ${name} ${definition}`);
  return catalog.loadTable(name);
}

async function theirs(name, definition, ...statements) {
  await spark(`CREATE TABLE ${name} ${definition}`, ...statements);
  return catalog.loadTable(name);
}

test("a field inside null structs has nulls, though Spark's metrics count none", async () => {
  const table = await theirs(
    'nested',
    '(id INT, geo STRUCT<lat: DOUBLE>)',
    "INSERT INTO nested SELECT /*+ COALESCE(1) */ * FROM VALUES (1, named_struct('lat', 1D)), (2, NULL), (3, NULL)",
  );
  expect([await table.count({ where: 'geo.lat > 0' }), await ids(table, 'geo.lat IS NULL')]).toEqual([1, [2, 3]]);
  expect((await table.verify({ deep: true })).problems).toEqual([]);
  expect(await table.delete({ where: 'geo.lat > 0' })).toMatchObject({ removedRows: 1 });
  expect(await sparkIds('nested')).toEqual([2, 3]);
});

test('files that Spark wrote through a link to the warehouse are not orphans', async () => {
  const table = await ours('linked', '(id INT)');
  await table.append({ id: 1 });
  const link = `${tempFolder()}/link`;
  fs.symlinkSync(warehouse, link);
  await spark(
    ...[
      ['', 'org.apache.iceberg.spark.SparkCatalog'],
      ['.type', 'hadoop'],
      ['.warehouse', link],
    ].map(([key, value]) => `SET spark.sql.catalog.link${key} = ${value}`),
    'INSERT INTO link.default.linked VALUES (2)',
  );
  fs.writeFileSync(`${folderOf('linked')}/data/left.parquet`, '');
  backdate(folderOf('linked'));
  expect((await table.expire(EXPIRE_ALL)).removedOrphans).toEqual([`${folderOf('linked')}/data/left.parquet`]);
  expect([await ids(table), await sparkIds('linked')]).toEqual([
    [1, 2],
    [1, 2],
  ]);
});

test('a version is taken under any codec', async () => {
  const table = await ours('zipped', "(id INT) TBLPROPERTIES ('write.metadata.compression-codec' = 'gzip')");
  await table.append({ id: 1 });
  await spark('INSERT INTO zipped VALUES (2)');
  await table.append({ id: 3 });
  await spark("ALTER TABLE zipped SET TBLPROPERTIES ('write.metadata.compression-codec' = 'none')");
  await table.append({ id: 4 });
  expect([await ids(table), await sparkIds('zipped')]).toEqual([
    [1, 2, 3, 4],
    [1, 2, 3, 4],
  ]);
  const versions = fs.readdirSync(`${folderOf('zipped')}/metadata`).filter((name) => /^v\d/.test(name));
  expect(versions.map((name) => name.replace('.metadata.json', ''))).toEqual(
    'v1.gz v2.gz v3.gz v4.gz v5 v6'.split(' '),
  );
});

describe('derived columns', () => {
  const ZONED = "(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts, 'Europe/Paris'))";
  const noon = (id, day) => ({ id, ts: `2024-03-${day} 12:00:00` });

  test('a stale value hides no row, before or after our merges, and compact repairs it', async () => {
    const table = await ours('stale', ZONED);
    await table.append([noon(1, '01'), noon(2, '01'), noon(3, '02')]);
    await spark(
      "UPDATE stale SET ts = TIMESTAMP '2024-03-20 12:00:00' WHERE id = 1",
      'UPDATE stale SET ts = NULL WHERE id = 3',
    );
    const found = async () => [await ids(table, 'day(ts) = 20'), await ids(table, 'ts IS NULL')];
    expect(await found()).toEqual([[1], [3]]);
    for (let id = 100; id < 140; id++) await table.append(noon(id, '05'));
    expect(await found()).toEqual([[1], [3]]);
    await table.delete({ where: 'id >= 100' });
    expect((await table.verify()).problems[0].message).toMatch(/compact moves/);
    await table.compact();
    expect([await found(), await planned(table)]).toEqual([
      [[1], [3]],
      ['2024-03-01', '2024-03-20', 'null'],
    ]);
    expect(await sparkIds('stale', "ts_local_day = '2024-03-20'")).toEqual([1]);
    expect([(await table.verify({ deep: true })).ok, (await table.compact()).snapshotId]).toEqual([true, null]);
  });

  test('overwriting a partition goes by the rows, not by a stale value', async () => {
    const table = await ours('moved', ZONED);
    await table.append([noon(1, '01'), noon(2, '01'), noon(3, '25')]);
    await spark(
      "UPDATE moved SET ts = TIMESTAMP '2024-03-20 12:00:00' WHERE id = 1",
      "UPDATE moved SET ts = TIMESTAMP '2024-03-01 12:00:00' WHERE id = 3",
    );
    expect(await table.overwritePartitions(noon(4, '01'))).toMatchObject({ removedRows: 2 });
    expect(await sparkIds('moved')).toEqual([1, 4]);
  });

  test('values that Spark filled rightly let plans skip its manifests after our next commit', async () => {
    const table = await ours('filled', ZONED);
    await spark("INSERT INTO filled VALUES (1, TIMESTAMP '2024-03-01 12:00:00', DATE '2024-03-01')");
    const where = "ts > '2024-04-01'";
    expect((await table.plan({ where })).manifestsRead).toBe(1);
    await table.append(noon(2, '02'));
    await spark("ALTER TABLE filled SET TBLPROPERTIES ('a' = 'b')", 'DELETE FROM filled WHERE id = 7');
    expect([(await table.plan({ where })).manifestsRead, (await table.compact()).snapshotId]).toEqual([0, null]);
  });

  test.each(['DOUBLE', 'DATE'])('in a clone, a %s column that gets the derived id is intact', async (type) => {
    const [name, value] = type === 'DATE' ? ['due', "DATE '2030-01-01'"] : ['amount', '2.5'];
    await ours(`source_${name}`, ZONED);
    await catalog.sql(`ALTER TABLE source_${name} ADD COLUMN ${name} ${type} AFTER ts`);
    const [{ createtab_stmt: statement }] = await spark(`SHOW CREATE TABLE source_${name}`);
    expect(statement).toContain('chronopart.derived.3');
    await spark(
      statement.replace(/LOCATION .*/, '').replace(`source_${name}`, `clone_${name}`),
      `INSERT INTO clone_${name} SELECT /*+ COALESCE(1) */ id, TIMESTAMP '2024-03-01 12:00:00', ${value}, DATE '2024-03-01' FROM range(2)`,
    );
    const clone = await catalog.loadTable(`clone_${name}`);
    await clone.delete({ where: 'id = 0' });
    expect(Object.keys((await scanRows(clone))[0])).toContain(name);
    expect(await sparkIds(clone.name, `${name} = ${value} AND ts_local_day = '2024-03-01'`)).toEqual([1]);
  });

  test('renamed, dropped, and left without its source', async () => {
    const table = await ours('evolved', ZONED);
    await table.append(noon(1, '01'));
    await spark(
      'ALTER TABLE evolved RENAME COLUMN ts_local_day TO local',
      'ALTER TABLE evolved RENAME COLUMN ts TO at',
    );
    await table.append({ id: 2, at: '2024-03-02 23:30:00Z' });
    expect(await sparkIds('evolved', "local = '2024-03-03'")).toEqual([2]);
    await spark('ALTER TABLE evolved DROP PARTITION FIELD ts_day', 'ALTER TABLE evolved DROP COLUMN local');
    await catalog.sql("ALTER TABLE evolved ADD PARTITION FIELD days(at, 'Europe/Paris')");
    await table.compact();
    expect(await planned(table)).toEqual(['2024-03-01', '2024-03-03']);
    await spark('ALTER TABLE evolved DROP COLUMN at');
    await table.append({ id: 3, at_local_day: '2024-03-03' });
    await table.compact();
    expect(await sparkIds('evolved', "at_local_day = '2024-03-03'")).toEqual([2, 3]);
  });
});

test.each(['PARTITIONED BY (u)', ''])('UUIDs on both sides of the sign bit are found by both: %j', async (clause) => {
  const name = clause ? 'by_uuid' : 'with_uuid';
  const table = await ours(name, `(id INT, u UUID) ${clause}`);
  const uuid = (start) => `${start}000000-0000-4000-8000-000000000000`;
  const starts = ['01', '70', '90', 'f0'];
  await table.append(starts.map((start, id) => ({ id, u: uuid(start) })));
  for (const [id, start] of starts.entries()) expect(await sparkIds(name, `u = '${uuid(start)}'`)).toEqual([id]);
  await spark(`INSERT INTO ${name} VALUES ${starts.map((start, id) => `(${10 + id}, '${uuid(start)}')`)}`);
  await table.append({ id: 99 });
  for (const [id, start] of starts.entries()) expect(await ids(table, `u = '${uuid(start)}'`)).toEqual([id, 10 + id]);
});

test('an identifier field stays NOT NULL', async () => {
  await theirs(
    'keyed',
    '(id INT NOT NULL, s STRUCT<k: INT NOT NULL> NOT NULL)',
    'ALTER TABLE keyed SET IDENTIFIER FIELDS id, s.k',
  );
  for (const column of ['id', 's', 's.k']) {
    await expect(catalog.sql(`ALTER TABLE keyed ALTER COLUMN ${column} DROP NOT NULL`)).rejects.toMatchObject(
      failure('INVALID_DEFINITION', /identifier/),
    );
  }
  await catalog.sql('ALTER TABLE keyed RENAME COLUMN id TO k');
  expect(await spark('SHOW TBLPROPERTIES keyed')).toContainEqual({
    key: 'identifier-fields',
    value: expect.stringMatching(/k/),
  });
});

test('a loaded key with a dot gets another name than the nested field beside it', async () => {
  const file = tempFile('logs.jsonl', '{"log.level": "flat", "log": {"level": "nested"}}\n');
  const { notes } = await catalog.importFiles('logs', [file], { partitionBy: [] });
  await catalog.importFiles('logs', [file]);
  expect(notes.join()).toMatch(/'log.level' became the column 'log_level'/);
  expect(await spark('SELECT log_level, log.level FROM logs')).toEqual(
    Array(2).fill({ log_level: 'flat', level: 'nested' }),
  );
});

test("a ref's name is only a name, and a ref goes when it is past its age", async () => {
  const table = await ours('tagged', '(id INT)');
  await table.append({ id: 1 });
  await spark(...['summary', 'properties'].map((name) => `ALTER TABLE tagged CREATE TAG ${name} RETAIN 10 DAYS`));
  await spark(
    'ALTER TABLE tagged CREATE TAG brief',
    "ALTER TABLE tagged SET TBLPROPERTIES ('history.expire.max-ref-age-ms' = 1)",
  );
  await table.overwrite({ id: 2 });
  expect(await table.expire(EXPIRE_ALL)).toMatchObject({ expiredSnapshots: [], expiredRefs: ['brief'] });
  expect(await sparkIds("tagged VERSION AS OF 'summary'")).toEqual([1]);
});

test('our schema changes update the name mapping', async () => {
  const [first, second] = [tempFolder(), tempFolder()];
  const adopt = (folder, query) => [
    `INSERT OVERWRITE DIRECTORY '${folder}' USING parquet ${query}`,
    `CALL system.add_files('default.mapped', '\`parquet\`.\`${folder}\`')`,
  ];
  const table = await theirs('mapped', '(id INT, a STRING)', ...adopt(first, "SELECT 1 id, 'old' a"));
  await catalog.sql('ALTER TABLE mapped RENAME COLUMN a TO b; ALTER TABLE mapped ADD COLUMN s STRUCT<x: INT>');
  await spark(...adopt(second, "SELECT 2 id, 'new' b, named_struct('x', 5) s"));
  expect(await spark('SELECT b, s.x FROM mapped ORDER BY id')).toEqual([
    { b: 'old', x: null },
    { b: 'new', x: 5 },
  ]);
  expect(await ids(table, "b = 'new' AND s.x = 5")).toEqual([2]);
});

test('a delete file that applies to nothing is dropped, and the erased value with it', async () => {
  const table = await theirs(
    'erased',
    '(id INT, email STRING)',
    "INSERT INTO erased VALUES (1, 'a@example.com'), (2, 'b@example.com')",
  );
  await spark.call('delete_equal', 'erased', 'email', ['a@example.com'], null);
  await table.compact();
  await table.expire(EXPIRE_ALL);
  const files = filesUnder(folderOf('erased')).filter((name) => name.endsWith('.parquet'));
  const paths = files.map((name) => sqlText(`${folderOf('erased')}/${name}`));
  expect(await duck(`SELECT email FROM read_parquet([${paths}], union_by_name = true)`)).toEqual([
    { email: 'b@example.com' },
  ]);
  expect([await sparkIds('erased'), await spark('SELECT * FROM default.erased.delete_files')]).toEqual([[2], []]);
});

test.each([
  ['part', 'INT', '1'],
  ['part', 'STRING', "'a'"],
  ['days(part)', 'TIMESTAMP', 'current_timestamp()'],
])('a delete works once the column of the old spec %s, a %s, is in no schema', async (field, type, value) => {
  const name = `cleaned_${type.toLowerCase()}`;
  const table = await theirs(
    name,
    `(id INT, part ${type}) PARTITIONED BY (${field})`,
    `INSERT INTO ${name} VALUES (1, ${value}), (2, ${value}), (3, NULL)`,
    `ALTER TABLE ${name} DROP PARTITION FIELD ${field}`,
    `ALTER TABLE ${name} DROP COLUMN part`,
    `INSERT INTO ${name} VALUES (4)`,
    `CALL system.expire_snapshots(table => 'default.${name}', older_than => TIMESTAMP '2100-01-01', clean_expired_metadata => true)`,
  );
  await table.delete({ where: 'id = 1' });
  expect([await ids(table), await sparkIds(name)]).toEqual([
    [2, 3, 4],
    [2, 3, 4],
  ]);
});

test('a partition field with letters outside ASCII', async () => {
  const table = await theirs(
    'regions',
    '(id INT, `région` STRING) PARTITIONED BY (`région`)',
    "INSERT INTO regions VALUES (1, 'é'), (2, 'x')",
  );
  await table.overwrite({ id: 3, région: 'é' }, { where: "`région` = 'é'" });
  expect([await ids(table), await sparkIds('regions', "`région` = 'é'")]).toEqual([[2, 3], [3]]);
});

test('Spark reads what the other write properties make', async () => {
  const properties = {
    'write.object-storage.enabled': true,
    'write.manifest.compression-codec': 'snappy',
    'write.parquet.page-version': 'v2',
    'write.parquet.page-row-limit': 7,
    'write.parquet.bloom-filter-enabled.column.id': true,
    'write.parquet.bloom-filter-enabled.column.note': true,
    'write.parquet.stats-enabled.column.id': false,
    'write.metadata.metrics.default': 'counts',
    'write.summary.partition-limit': 5,
  };
  const pairs = Object.entries(properties).map(([key, value]) => `'${key}' = '${value}'`);
  const table = await ours(
    'tuned',
    `(id INT, note STRING, tags ARRAY<INT>) PARTITIONED BY (bucket(2, id)) TBLPROPERTIES (${pairs})`,
  );
  await table.append(
    Array.from({ length: 100 }, (_, id) => ({ id, note: id % 3 ? `n${id}` : null, tags: id % 5 ? [id, null] : [] })),
  );
  expect([await sparkIds('tuned', 'id = 41'), await sparkIds('tuned', "note = 'n41'")]).toEqual([[41], [41]]);
  expect(await spark('SELECT count(note) notes, sum(size(tags)) tags FROM tuned')).toEqual([{ notes: 66, tags: 160 }]);
});

const ZONED = "(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts, 'Asia/Shanghai'))";

test('a derived column outlives a new comment, and the removal of the schemas that had the old one', async () => {
  const table = await ours('commented', ZONED);
  await spark("ALTER TABLE commented ALTER COLUMN ts_local_day COMMENT 'Shanghai day'");
  await table.append({ id: 1, ts: '2024-03-01' });
  await spark(
    "CALL system.expire_snapshots(table => 'default.commented', older_than => TIMESTAMP '2100-01-01', clean_expired_metadata => true)",
  );
  for (const id of [2, 3]) await table.overwritePartitions({ id, ts: `2024-03-0${id}` });
  expect(await ids(table)).toEqual([1, 2, 3]);
});

test.each([
  ['months(ts_local_day)', "months(ts, 'Asia/Shanghai')"],
  ['bucket(2, ts_local_day)', 'bucket(2, ts_local_day)'],
  ['ts_local_day', "days(ts, 'Asia/Shanghai')"],
])(
  'a derived column that Spark partitions by %s is described, pruned and verified as that',
  async (field, described) => {
    const name = `coarse_${field.slice(0, 2)}`;
    const table = await ours(name, ZONED);
    await spark(`ALTER TABLE ${name} REPLACE PARTITION FIELD ts_day WITH ${field}`);
    await table.append([1, 20].map((id) => ({ id, ts: `2024-03-${id} 01:00:00` })));
    expect((await table.describe()).partitionBy).toMatchObject([{ transform: described }]);
    expect([await ids(table, 'day(ts) = 20'), (await table.verify({ deep: true })).problems]).toEqual([[20], []]);
  },
);

test('an idempotency key holds after Spark cherry-picks its snapshot', async () => {
  const table = await ours('picked', '(id INT)');
  const first = await table.append({ id: 1 });
  const { snapshotId } = await table.append({ id: 2 }, { idempotencyKey: 'job' });
  await table.rollback({ snapshotId: first.snapshotId });
  await spark('INSERT INTO picked VALUES (3)', `CALL system.cherrypick_snapshot('default.picked', ${snapshotId})`);
  expect(await table.append({ id: 2 }, { idempotencyKey: 'job' })).toMatchObject({ duplicate: true });
});

test("upserts leave the rows that Spark's MERGE does", async () => {
  const definition = '(id INT, shop STRING, ts TIMESTAMP, n INT) PARTITIONED BY (days(ts))';
  const table = await ours('upserted', definition);
  await theirs('merged', definition);
  for (const round of [0, 1, 2]) {
    const rows = Array.from({ length: 60 }, (_, n) => ({
      id: (n * n + 7 * round) % 23,
      shop: `s${n % 2}`,
      ts: `2024-03-1${(n + round) % 4} 00:00:00`,
      n: 100 * round + n,
    }));
    await table.upsert(rows, { on: ['id', 'shop'] });
    const values = rows.map(({ id, shop, ts, n }) => `(${id}, '${shop}', TIMESTAMP '${ts}Z', ${n})`);
    await spark(`MERGE INTO merged t USING (SELECT id, shop, max_by(ts, n) ts, max(n) n FROM VALUES ${values} v(id, shop, ts, n) GROUP BY id, shop) s
      ON t.id = s.id AND t.shop = s.shop WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *`);
  }
  const rowsOf = (name) => spark(`SELECT id, shop, unix_seconds(ts) ts, n FROM ${name} ORDER BY n`);
  expect(await rowsOf('upserted')).toEqual(await rowsOf('merged'));
});

test("a checkpoint outlives Spark's compaction and expiry, and Spark reads the columns that the writer added", async () => {
  const table = await ours('streamed', '(id INT)');
  const writer = table.writer({ name: 'w', mergeSchema: true, maxRows: 1 });
  await writer.write({ id: 1 }, { checkpoint: 'a' });
  await writer.write({ id: 2 ** 40, geo: { lat: 1.5 } }, { checkpoint: 'b' });
  await writer.close();
  await spark(
    "CALL system.rewrite_data_files(table => 'default.streamed', options => map('min-input-files', '1'))",
    "CALL system.expire_snapshots('default.streamed', TIMESTAMP '2100-01-01')",
  );
  expect([await table.checkpoint('w'), await sparkIds('streamed', 'geo.lat = 1.5')]).toEqual(['b', [2 ** 40]]);
});
