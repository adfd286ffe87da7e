// Folders that other tools wrote are adopted, and then read by those tools as an Iceberg table.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { differences, duck, sqlText } from '../support/duckdb.js';
import { filesUnder, tempFolder } from '../support/files.js';
import { ids } from '../support/tables.js';
import { startPeers, startSpark } from './programs.js';
import { EVERY_TYPE, fromParquet, parquetFrom, viaSpark } from './rows.js';

const warehouse = tempFolder();
const [spark, peers] = [startSpark({ type: 'hadoop', warehouse }), startPeers()];
const catalog = await openCatalog({ warehouse });
const ROWS = `SELECT *, ts::DATE dt FROM (${EVERY_TYPE})`;
const source = await parquetFrom(ROWS);
const NAMES = (await duck(`DESCRIBE ${ROWS}`)).map((column) => `"${column.column_name}"`).join();

const WRITERS = {
  spark: (folder) => spark.call('write_folder', source, folder, ['dt', 'note']),
  duckdb: (folder) => duck(`COPY (${ROWS}) TO ${sqlText(folder)} (FORMAT parquet, PARTITION_BY (dt, note))`),
  pyarrow: (folder) => peers('pyarrow_dataset', source, folder, ['dt', 'note'], { row_group_size: 20 }),
};

async function exported(engine, table, names) {
  if (engine === 'spark') return viaSpark(spark, `SELECT * FROM ${table.name}`, names);
  const target = join(tempFolder(), 'out.parquet');
  await peers(`${engine}_export`, (await table.describe()).metadataLocation, target);
  return fromParquet(target, names);
}

test.each(Object.keys(WRITERS))('every engine reads a folder from %s, before and after changes', async (writer) => {
  const folder = join(tempFolder(), 'old');
  await WRITERS[writer](folder);
  const before = filesUnder(folder).map((file) => [file, fs.statSync(join(folder, file)).mtimeMs]);
  await catalog.addFiles(writer, [folder], { partitionBy: 'days(ts)' });
  const table = await catalog.loadTable(writer);
  const expectRows = async (query) => {
    for (const engine of ['spark', 'pyiceberg', 'duckdb'])
      expect(await differences(await exported(engine, table, NAMES), `(${query})`), engine).toBe(0);
  };
  await expectRows(ROWS);
  expect(await table.verify({ deep: true })).toMatchObject({ ok: true, rows: 300 });
  for (const where of ["ts >= '2024-11-04'", "note = 'né/=1'", 'id < 5']) {
    const [{ files, totalFiles }, query] = [await table.plan({ where }), `SELECT id FROM ${writer} WHERE ${where}`];
    expect(files.length).toBeLessThan(totalFiles);
    expect(await spark.call('files_scanned', query)).toBe(files.length);
    expect((await spark(`${query} ORDER BY id`)).map((row) => row.id)).toEqual(await ids(table, where));
  }
  await table.delete({ where: 'id BETWEEN 40 AND 60' });
  await table.compact();
  await table.expire({ olderThan: Date.now() + 60_000 });
  await expectRows(`${ROWS} WHERE id NOT BETWEEN 40 AND 60`);
  await spark.call('remove_orphans', writer);
  expect(await catalog.addFiles(writer, [folder])).toMatchObject({ addedFiles: 0 });
  await catalog.sql(`DROP TABLE ${writer}`);
  expect(filesUnder(folder).map((file) => [file, fs.statSync(join(folder, file)).mtimeMs])).toEqual(before);
});

test("Spark's old layouts are read rightly, with a warning about other engines", async () => {
  const folder = `${tempFolder()}/legacy`;
  await spark(
    'SET spark.sql.parquet.writeLegacyFormat = true',
    'SET spark.sql.parquet.outputTimestampType = INT96',
    `INSERT OVERWRITE DIRECTORY '${folder}' USING parquet SELECT array(1, 2) a, TIMESTAMP '2024-03-15 09:30:00' ts`,
    'SET spark.sql.parquet.writeLegacyFormat = false',
    'SET spark.sql.parquet.outputTimestampType = TIMESTAMP_MICROS',
  );
  expect((await catalog.addFiles('legacy', [folder])).notes.join()).toMatch(
    /'a' is an array in .* old layout.*'ts' has INT96/,
  );
  expect(await (await catalog.loadTable('legacy')).count({ where: 'a[1] = 2 AND hour(ts) = 9' })).toBe(1);
});

test('times in milliseconds, narrow types and a derived partition are read by every engine', async () => {
  const narrow = await parquetFrom(
    "SELECT 1 id, TIMESTAMP_MS '2024-03-10 01:02:03.004' clock, 5::TINYINT n, 7::SMALLINT u, 0.5::FLOAT x, TIMESTAMPTZ '2024-03-10 20:00:00Z' ts",
  );
  const wide = await parquetFrom(
    "SELECT 2::BIGINT id, TIMESTAMP '2024-03-11' clock, 6 n, 8 u, 1.5::DOUBLE x, TIMESTAMPTZ '2024-03-12 20:00:00Z' ts",
  );
  const { notes } = await catalog.addFiles('widths', [narrow, wide], { partitionBy: "days(ts, 'Asia/Tokyo')" });
  expect(notes.join()).toMatch(/'clock' has times in milliseconds. Spark misses rows/);
  const [table, names] = [await catalog.loadTable('widths'), 'id, clock, n, u, x, ts'];
  const expected = `(FROM ${fromParquet(wide)} UNION ALL FROM ${fromParquet(narrow)})`;
  for (const engine of ['spark', 'pyiceberg', 'duckdb'])
    expect(await differences(await exported(engine, table, names), expected), engine).toBe(0);
  expect((await table.plan({ where: "clock < '2024-03-10 01:02:03.005'" })).files).toMatchObject([
    { allRowsMatch: true },
  ]);
});
