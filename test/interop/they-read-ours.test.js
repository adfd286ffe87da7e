import { expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { differences, duck, sqlText } from '../support/duckdb.js';
import { tempFolder } from '../support/files.js';
import { ids } from '../support/tables.js';
import { startPeers, startSpark } from './programs.js';
import { EVERY_TYPE, fromParquet, parquetFrom, viaSpark } from './rows.js';

const warehouse = tempFolder();
const [spark, peers] = [startSpark({ type: 'hadoop', warehouse }), startPeers()];
const catalog = await openCatalog({ warehouse });
const source = await parquetFrom(EVERY_TYPE);

async function load(name, partitionBy, file = source) {
  await catalog.importFiles(name, [file], { partitionBy });
  return catalog.loadTable(name);
}

/** For each engine, the number of rows in which it differs from a DuckDB query. */
async function disagreements(table, expected, engines = ['spark', 'pyiceberg', 'duckdb']) {
  const { metadataLocation, columns } = await table.describe();
  const names = columns.map((column) => `"${column.name}"`).join();
  const found = {};
  for (const engine of engines) {
    const target = `${tempFolder()}/out.parquet`;
    if (engine !== 'spark') await peers(`${engine}_export`, metadataLocation, target);
    const rows =
      engine === 'spark' ? await viaSpark(spark, `SELECT * FROM ${table.name}`, names) : fromParquet(target, names);
    found[engine] = await differences(rows, `(${expected})`);
  }
  return found;
}
const NONE = { spark: 0, pyiceberg: 0, duckdb: 0 };

test.each([
  ['plain', ''],
  ['times', 'days(ts), months(clock), years(day)'],
  ['hourly', 'hours(ts), days(day)'],
  ['identities', 'flag, note, day, raw'],
  ['buckets', 'bucket(2, price), bucket(2, ts), bucket(2, note), bucket(2, big)'],
  ['truncated', 'truncate(2, small), truncate(2, note), truncate(10000, price), void(dbl)'],
  ['zoned_days', "days(ts, 'America/New_York')"],
  ['zoned_hours', "hours(ts, 'Asia/Kathmandu')"],
  ['calendar', "weeks(ts, 'Pacific/Auckland'), quarters(day), weeks(clock)"],
])('%s: every engine finds the same rows and partitions', async (name, partitionBy) => {
  const table = await load(name, partitionBy);
  expect(await disagreements(table, EVERY_TYPE)).toEqual(NONE);
  const { files } = await table.plan();
  expect(await spark(`SELECT count(*) n, sum(record_count) r FROM default.${name}.files`)).toEqual([
    { n: files.length, r: 300 },
  ]);
  expect(await spark(`SELECT count(*) n FROM default.${name}.partitions`)).toEqual([
    { n: (await table.partitions()).length },
  ]);
});

test('uuid and time columns, which Spark cannot make, are read by the others', async () => {
  const query = "SELECT md5(i::TEXT)::UUID u, TIME '23:00:00.000001' + to_minutes(i) t FROM range(50) r(i)";
  const table = await load('others', 'bucket(2, u)', await parquetFrom(query));
  expect(await disagreements(table, query, ['pyiceberg', 'duckdb'])).toEqual({ pyiceberg: 0, duckdb: 0 });
});

test.each([
  ['times', "ts >= '2024-11-04'"],
  ['zoned_days', "ts >= '2024-11-04 05:00:00Z'"],
  ['buckets', "note = 'né/=1'"],
  ['truncated', 'small = -3'],
])('Spark prunes %s by %s to the files that we do', async (name, where) => {
  const table = await catalog.loadTable(name);
  const { files, totalFiles } = await table.plan({ where });
  expect(files.length).toBeLessThan(totalFiles);
  expect(await spark.call('files_scanned', `SELECT id FROM ${name} WHERE ${where}`)).toBe(files.length);
  expect((await spark(`SELECT id FROM ${name} WHERE ${where} ORDER BY id`)).map((row) => row.id)).toEqual(
    await ids(table, where),
  );
});

test('the time predicate gives Spark our pruning', async () => {
  const [table, where] = [await catalog.loadTable('hourly'), 'hour(ts) = 3'];
  const { timePredicate, files } = await table.explain({ where });
  const query = `SELECT id FROM hourly WHERE ${where}`;
  expect(await spark.call('files_scanned', query)).toBeGreaterThan(files.length);
  expect(await spark.call('files_scanned', `${query} AND ${timePredicate.spark}`)).toBe(files.length);
  expect((await spark(`${query} AND ${timePredicate.spark} ORDER BY id`)).map((row) => row.id)).toEqual(
    await ids(table, where),
  );
});

test("a derived column's Spark SQL gives the stored values, whatever the session zone", async () => {
  await load(
    'zoned_rest',
    "months(ts, 'Asia/Tokyo'), years(point_in_time, 'Asia/Tokyo'), hours(again, 'America/New_York')",
    await parquetFrom(`SELECT id, ts, ts point_in_time, ts again FROM (${EVERY_TYPE})`),
  );
  await spark("SET TIME ZONE 'America/St_Johns'");
  const wrong = [];
  for (const name of ['zoned_days', 'zoned_hours', 'calendar', 'zoned_rest']) {
    for (const { name: column, sparkSql } of (await (await catalog.loadTable(name)).describe()).derivedColumns)
      wrong.push((await spark(`SELECT count(*) n FROM ${name} WHERE NOT (${column} <=> ${sparkSql})`))[0].n);
  }
  await spark("SET TIME ZONE 'UTC'");
  expect(wrong).toEqual([0, 0, 0, 0, 0, 0, 0, 0]);
});

test('every engine follows evolution, overwrite, delete, compact and expire', async () => {
  const table = await load('life', 'months(ts)');
  await duck(`CREATE TABLE model AS ${EVERY_TYPE}`);
  const row = { id: 1000, ts: '2024-11-03 01:00:00Z', extra: 'new' };
  const insert = "INSERT INTO model (id, ts, extra) VALUES (1000, '2024-11-03 01:00:00Z', 'new')";
  const evolve = [
    'RENAME COLUMN note TO remark',
    'ADD COLUMN extra STRING',
    'DROP COLUMN raw',
    'ALTER COLUMN small TYPE BIGINT',
  ];
  const alter = (name, changes) => changes.map((change) => `ALTER TABLE ${name} ${change}`).join(';');
  for (const [change, model] of [
    [
      () => catalog.sql(alter('life', [...evolve, "REPLACE PARTITION FIELD months(ts) WITH days(ts, 'Europe/Paris')"])),
      alter('model', evolve),
    ],
    [() => table.append(row), insert],
    [
      () => table.overwrite(row, { where: 'id BETWEEN 50 AND 99' }),
      `DELETE FROM model WHERE id BETWEEN 50 AND 99; ${insert}`,
    ],
    [() => table.delete({ where: 'id < 20' }), 'DELETE FROM model WHERE id < 20'],
    [() => table.compact().then(() => table.expire({ olderThan: Date.now() + 60_000 })), 'SELECT 1'],
  ]) {
    await change();
    await duck(model);
    expect(await disagreements(table, 'FROM model'), model).toEqual(NONE);
  }
  expect(await spark('SELECT count(*) n FROM default.life.snapshots')).toEqual([{ n: 1 }]);
  expect(await spark('SELECT sum(record_count) n FROM default.life.partitions')).toEqual([{ n: await table.count() }]);
});

test('rows for which Spark leaves the derived column null are still found, and its maintenance works on our files', async () => {
  const table = await load('mixed', "days(ts, 'Asia/Tokyo')");
  await spark("INSERT INTO mixed (id, ts) VALUES (1000, TIMESTAMP '2030-01-01 20:00:00')");
  await table.append([
    { id: 1001, ts: '2030-01-02 23:00:00' },
    { id: 1002, ts: '2030-01-03 00:00:00' },
  ]);
  const where = "to_date(ts) = '2030-01-02'";
  expect(await ids(table, where)).toEqual([1000, 1001]);
  await spark(
    "CALL system.rewrite_manifests('default.mixed')",
    "CALL system.rewrite_data_files('default.mixed', options => map('rewrite-all', 'true'))",
    "CALL system.expire_snapshots('default.mixed', TIMESTAMP '2100-01-01 00:00:00')",
  );
  expect([await ids(table, where), await table.verify({ deep: true }), (await table.history()).length]).toMatchObject([
    [1000, 1001],
    { ok: true, rows: 303 },
    1,
  ]);
});

test("iceberg_scan with the predicate gives DuckDB our rows, on a zoned and renamed table with Spark's deletes", async () => {
  const table = await load('recipe', "days(ts, 'America/New_York')");
  await catalog.sql(`ALTER TABLE recipe RENAME COLUMN ts TO \`when "exactly"\`;
    ALTER TABLE recipe SET TBLPROPERTIES ('write.delete.mode' = 'merge-on-read')`);
  await spark('DELETE FROM recipe WHERE id % 3 = 0');
  const { metadataLocation } = await table.describe();
  const time = '`when "exactly"`';
  const found = [];
  for (const where of [
    `dayofweek(${time}) = 1 AND hour(${time}) = 1`,
    `${time} IS NULL`,
    `year(${time}) = 1999`,
    'dayofweek(day) = 2',
    'hour(clock) = 0',
  ]) {
    const { timePredicate, timePredicateIsExact } = await table.explain({ where });
    const query = `SELECT id FROM iceberg_scan(${sqlText(metadataLocation)}) WHERE ${timePredicate.duckdb} ORDER BY id`;
    const theirs = (await peers('duckdb_rows', query, 'Asia/Kathmandu')).flat();
    expect([theirs, timePredicateIsExact], where).toEqual([await ids(table, where), true]);
    found.push(theirs.length > 0);
  }
  expect(found).toEqual([true, true, false, true, true]);
  expect(await table.explain({ where: `hour(${time}) = 1 AND flag` })).toMatchObject({ timePredicateIsExact: false });
});
