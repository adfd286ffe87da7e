// Adopting folders that DuckDB wrote. The interop suite does the same for Spark's and pyarrow's.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { chunkStatistics } from '../../src/parquet/chunk-statistics.js';
import { duck, sqlText } from '../support/duckdb.js';
import { filesUnder, ROOT, tempFolder } from '../support/files.js';
import { allRows, EXPIRE_ALL, failure, ids, newTable, planned } from '../support/tables.js';

/** Four rows on each of ten days from 10 March 2024. */
const EVENTS = `SELECT i id, TIMESTAMPTZ '2024-03-10 00:00:00Z' + INTERVAL (6 * i) HOUR ts, 'page ' || i AS page FROM range(40) t(i)`;
const BY_DAY = `SELECT *, year(ts) AS year, month(ts) AS month, day(ts) AS day FROM (${EVENTS})`;

async function writeFolder(query, partitionBy, folder = join(tempFolder(), 'old')) {
  await duck(`COPY (${query}) TO ${sqlText(folder)} (FORMAT parquet, PARTITION_BY (${partitionBy}), APPEND)`);
  return folder;
}

async function writeFile(query, options = '', file = join(tempFolder(), 'part.parquet')) {
  fs.mkdirSync(dirname(file), { recursive: true });
  await duck(`COPY (${query}) TO ${sqlText(file)} (FORMAT parquet ${options})`);
  return file;
}

async function adopt(paths, options, warehouse = tempFolder()) {
  const catalog = await openCatalog({ warehouse });
  const result = await catalog.addFiles('t', paths, options);
  return { catalog, result, warehouse, table: await catalog.loadTable('t') };
}

const digests = (folder) =>
  filesUnder(folder).map((file) => [
    file,
    createHash('md5')
      .update(fs.readFileSync(join(folder, file)))
      .digest('hex'),
  ]);
const range = (count) => [...Array(count).keys()];

test.each([
  [undefined, ['year', 'month', 'day']],
  ['days(ts)', ['ts_day', 'year', 'month', 'day']],
  ["months(ts, 'Asia/Tokyo')", ['ts_month', 'year', 'month', 'day']],
])(
  'folders by year, month and day, with the partitioning %s, are pruned by their own times',
  async (partitionBy, fields) => {
    const folder = await writeFolder(BY_DAY, 'year, month, day');
    const { table, result, warehouse, catalog } = await adopt([folder], { partitionBy });
    expect(result).toMatchObject({ created: true, addedFiles: 10, addedRows: 40, skippedFiles: 0 });
    expect(filesUnder(warehouse).filter((file) => file.endsWith('.parquet'))).toEqual([]);
    const { files } = await table.plan({ where: 'dayofweek(ts) = 7', timeZone: 'UTC' });
    expect(files.map((file) => [Object.keys(file.partition), dirname(file.path), file.allRowsMatch])).toEqual([
      [fields, `${folder}/year=2024/month=3/day=16`, true],
    ]);
    expect(await allRows(table.rows({ where: 'day = 11 AND id < 5', select: ['id', 'month', 'day'] }))).toEqual([
      { id: 4n, month: 3n, day: 11n },
    ]);
    expect(await table.verify({ deep: true })).toMatchObject({ ok: true });
    expect(await catalog.addFiles('t', [folder], { partitionBy })).toMatchObject({
      snapshotId: null,
      skippedFiles: 10,
    });
  },
);

test('a derived column reads as if the adopted files had it', async () => {
  const { table } = await adopt([await writeFile(`${EVENTS} LIMIT 2`)], { partitionBy: "days(ts, 'Asia/Tokyo')" });
  expect(await allRows(table.rows({ select: ['ts_local_day'] }))).toEqual(
    Array(2).fill({ ts_local_day: '2024-03-10' }),
  );
});

test("values in folder names have Hive's escapes and its default partition", async () => {
  const values = ['a/b', 'x=y', '100%', 'a b+c', 'é:#?', null];
  const list = values.map((value, i) => `(${i}, ${value === null ? 'NULL' : sqlText(value)})`);
  const { table } = await adopt([await writeFolder(`FROM (VALUES ${list}) t(id, region)`, 'region')]);
  expect((await allRows(table.rows())).sort((a, b) => a.id - b.id)).toEqual(
    values.map((region, id) => ({ id, region })),
  );
  expect(await planned(table, 'region IS NULL')).toEqual(['null']);
});

test('a second run adds only new files, whatever became of the earlier ones', async () => {
  const folder = await writeFolder(`${BY_DAY} WHERE id < 20`, 'month');
  await writeFolder(`${BY_DAY} WHERE id BETWEEN 20 AND 29`, 'month', folder);
  const before = digests(folder);
  const { catalog, table } = await adopt([folder]);
  await table.delete({ where: 'id = 3' });
  await table.compact();
  await table.expire(EXPIRE_ALL);
  expect(digests(folder)).toEqual(before);
  await writeFolder(`${BY_DAY} WHERE id >= 30`, 'month', folder);
  const link = join(tempFolder(), 'link');
  fs.symlinkSync(folder, link);
  const results = await Promise.all([folder, link].map((path) => catalog.addFiles('t', [path, folder])));
  expect(results.map((result) => result.addedFiles).sort()).toEqual([0, 1]);
  expect(await ids(table)).toEqual(range(40).filter((id) => id !== 3));
});

test('files that a rollback took out can be added again', async () => {
  const { catalog, table, result } = await adopt([await writeFile(`${EVENTS} LIMIT 1`)]);
  const later = await writeFile(`${EVENTS} OFFSET 1`);
  await catalog.addFiles('t', [later]);
  await table.rollback({ snapshotId: result.snapshotId });
  expect(await catalog.addFiles('t', [later])).toMatchObject({ addedRows: 39 });
});

test("files in the table's own folder outlive a delete, an expiry and a drop", async () => {
  const warehouse = tempFolder();
  fs.mkdirSync(join(warehouse, 'default'));
  const folder = await writeFolder(BY_DAY, 'day', join(warehouse, 'default/t'));
  const before = digests(folder);
  const { catalog, table } = await adopt([folder], {}, warehouse);
  await table.delete({ where: 'id % 2 = 0' });
  expect(await catalog.addFiles('t', [folder])).toMatchObject({ addedFiles: 0 });
  for (const file of filesUnder(folder)) fs.utimesSync(join(folder, file), 0, 0);
  await table.expire(EXPIRE_ALL);
  expect(await catalog.addFiles('t', [folder])).toMatchObject({ addedFiles: 0, skippedFiles: 10 });
  await catalog.sql('DROP TABLE t');
  expect(digests(folder)).toEqual(before);
});

test('adopted files follow their columns through renames, even a swap', async () => {
  const { catalog, table } = await adopt([await writeFile("SELECT 1 id, 'first' a, 'second' b, 5 gone")]);
  await catalog.sql(`ALTER TABLE t RENAME COLUMN a TO c; ALTER TABLE t RENAME COLUMN b TO a;
    ALTER TABLE t DROP COLUMN gone; ALTER TABLE t ADD COLUMN gone STRING`);
  expect(await allRows(table.rows({ where: "a = 'second'" }))).toEqual([
    { id: 1, c: 'first', a: 'second', gone: null },
  ]);
  await expect(catalog.addFiles('t', [await writeFile("SELECT 'which' a")])).rejects.toMatchObject(
    failure('INVALID_INPUT', /earlier column/),
  );
});

test('files may lack columns, be narrower, or spell a name in another case', async () => {
  const files = [
    await writeFile("SELECT 1::INT id, {x: 1, tags: ['a']} s"),
    await writeFile("SELECT 2::BIGINT ID, {y: 2.5::DOUBLE} s, MAP {'k': 'v'} m"),
  ];
  const { catalog, table } = await adopt(files);
  const third = await writeFile('SELECT 3 id, true extra');
  await expect(catalog.addFiles('t', [third])).rejects.toMatchObject(
    failure('INVALID_INPUT', /no column 'extra'.*mergeSchema/),
  );
  await catalog.addFiles('t', [third], { mergeSchema: true });
  expect((await allRows(table.rows({ as: 'json' }))).sort((a, b) => a.id - b.id)).toEqual([
    { id: 1, s: { x: 1, tags: ['a'], y: null }, m: null, extra: null },
    { id: 2, s: { x: null, tags: null, y: 2.5 }, m: { k: 'v' }, extra: null },
    { id: 3, s: null, m: null, extra: true },
  ]);
});

test.each([
  ['spans two days', `${EVENTS} LIMIT 5`, '', /spans partitions of days\(ts\), such as '2024-03-10' and '2024-03-11'/],
  ['has a time and a null', 'SELECT 1 id, unnest([now(), NULL]) ts', '', /spans partitions/],
  ['has another type', "SELECT 'one' id", '', /'id' is STRING, but the table's is BIGINT/],
  ['has times with no zone', "SELECT 1 id, TIMESTAMP '2024-01-01' ts", '', /'ts' is TIMESTAMP_NTZ/],
  ['has nanoseconds', "SELECT 1 id, TIMESTAMP_NS '2024-01-01' ts", '', /nanoseconds/],
  ['has unsigned integers', 'SELECT 1::USMALLINT id', '', /unsigned/],
  ['has a null id', 'SELECT NULL::BIGINT id', '', /'id' is NOT NULL/],
  ['has no id', "SELECT 'x' page", '', /'id' is NOT NULL/],
  ['has other field ids', "SELECT 'x' page, 1 id", ", FIELD_IDS 'auto'", /field ids/],
])('a file that %s is refused by name, and nothing is added', async (_, query, options, message) => {
  const { catalog, table } = await newTable(
    '(id BIGINT NOT NULL, ts TIMESTAMP, page STRING) PARTITIONED BY (days(ts))',
  );
  const [good, bad] = [await writeFile(`${EVENTS} LIMIT 1`), await writeFile(query, options)];
  await expect(catalog.addFiles('t', [good, bad])).rejects.toMatchObject({
    ...failure('INVALID_INPUT', message),
    context: { file: bad },
  });
  expect(await table.history()).toEqual([]);
  expect(fs.existsSync(good)).toBe(true);
});

test('other refusals', async () => {
  const { catalog, folder, table } = await newTable('(id BIGINT, region STRING)');
  await table.append({ id: 1n });
  const byRegion = await writeFolder("SELECT 1 id, 'eu' region", 'region');
  await expect(catalog.addFiles('t', [byRegion])).rejects.toMatchObject(
    failure('INVALID_INPUT', /must be partitioned by that column/),
  );
  for (const path of [folder, (await table.plan()).files[0].path])
    await expect(catalog.addFiles('other', [path])).rejects.toMatchObject(
      failure('UNSUPPORTED', /is an Iceberg table/),
    );
  const file = await writeFile('SELECT 2 id');
  await catalog.addFiles('t', [file]);
  await writeFile('SELECT i id FROM range(100) t(i)', '', file);
  await expect(catalog.addFiles('t', [file])).rejects.toMatchObject(failure('INVALID_INPUT', /has changed since/));
});

test('another file of the same name and size is told from the one that was added', async () => {
  const file = await writeFile('SELECT 1 id');
  const { catalog, table, result } = await adopt([file]);
  await writeFile('SELECT 2 id', '', file);
  fs.utimesSync(file, 1, 1);
  await expect(catalog.addFiles('t', [file])).rejects.toMatchObject(failure('INVALID_INPUT', /has changed since/));
  await table.delete({ where: 'true' });
  expect(await catalog.addFiles('t', [file])).toMatchObject({ addedBytes: result.addedBytes });
  expect(await ids(table)).toEqual([2]);
});

test('folder values that would merge as numbers stay text', async () => {
  const { table } = await adopt([
    await writeFolder("FROM (VALUES (1, '1.1', '1.5'), (2, '1.10', '2.0')) t(id, v, x)", 'v, x'),
  ]);
  expect(await allRows(table.rows({ where: "v = '1.10'" }))).toEqual([{ id: 2, v: '1.10', x: 2 }]);
});

test('a dry run checks the files, and creates nothing', async () => {
  const catalog = await openCatalog({ warehouse: tempFolder() });
  expect(await catalog.addFiles('t', [await writeFolder(BY_DAY, 'day')], { dryRun: true })).toMatchObject({
    snapshotId: null,
    addedRows: 40,
  });
  expect(await catalog.listTables()).toEqual([]);
});

test('NaNs and INT96 times have no bounds, so no row is lost to them', async () => {
  const { table } = await adopt([
    await writeFile("SELECT * FROM (VALUES (1, 1::DOUBLE), (2, 'NaN'::DOUBLE)) t(id, x)"),
  ]);
  expect(await ids(table, 'x > 5')).toEqual([2]);
  expect(await table.delete({ where: 'x < 5' })).toMatchObject({ removedRows: 1 });
  const old = await adopt([join(ROOT, 'test/fixtures/int96.parquet')]);
  const { name } = old.result.columns.find(({ type }) => type === 'TIMESTAMP');
  const { files, timePredicate } = await old.table.explain({ where: `${name} < '1000-01-01'`, timeZone: 'UTC' });
  expect([files.length, timePredicate.duckdb]).toEqual([1, `("${name}" < TIMESTAMPTZ '1000-01-01 00:00:00+00')`]);
});

const text = (value) => Buffer.from(value);
const int = (value) => Buffer.from(Int32Array.of(value).buffer);
test.each([
  ['text under a declared order', 6, 'string', { min_value: text('a'), max_value: text('é') }, true, ['a', 'é']],
  ['text with no declared order', 6, 'string', { min_value: text('a'), max_value: text('b') }, false, []],
  ['text in the old, signed order', 6, 'string', { min: text('é'), max: text('z') }, true, []],
  ['integers in the old order', 1, 'int', { min: int(-1), max: int(4) }, false, [-1, 4]],
  ['bounds in the wrong order', 1, 'int', { min_value: int(4), max_value: int(1) }, true, []],
  ['floats with a NaN', 4, 'float', { min_value: int(0), max_value: int(0x7fc00000) }, true, []],
])('the bounds of %s', (_, physical, kind, statistics, isOrdered, expected) => {
  const metadata = {
    row_groups: [{ columns: [{ meta_data: { num_values: 2, statistics } }] }],
    column_orders: isOrdered ? [{ TYPE_ORDER: {} }] : null,
  };
  const { min, max } = chunkStatistics({ metadata }, 0, { chunk: 0, physical, form: 'as is' }, { kind });
  expect([min, max].filter((bound) => bound !== undefined)).toEqual(expected);
});
