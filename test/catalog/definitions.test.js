import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { filesUnder, ROOT, tempFolder } from '../support/files.js';
import { failure, ids, newTable, planned, scanRows } from '../support/tables.js';

const shown = async (catalog, name = 't') => (await catalog.sql(`SHOW CREATE TABLE ${name}`))[0].rows[0].statement;

test('the files in catalog/ can be applied twice', async () => {
  const catalog = await openCatalog({ warehouse: tempFolder() });
  const scripts = filesUnder(`${ROOT}/catalog`).map((name) => fs.readFileSync(`${ROOT}/catalog/${name}`, 'utf8'));
  for (const script of [...scripts, ...scripts]) await catalog.sql(script);
  expect(await catalog.listTables()).toEqual(['events', 'flights', 'sales.orders']);
});

test.each([undefined, 'Europe/Paris'])('SHOW CREATE TABLE round-trips in the session zone %s', async (timeZone) => {
  const { catalog, table } = await newTable(
    `( /* a /* nested */ comment */ \`odd \`\`id\` bigint not null comment 'it\\'s\\nfine', a timestamp, b timestamp, -- more
       m map<string, array<struct<x: decimal(9, 2) not null comment 'x'>>>, u uuid, f fixed(3))
     using ICEBERG comment 'all; of it' partitioned by (day(a, 'UTC'), weeks(b, 'Asia/Tokyo') as w, bucket(\`odd \`\`id\`, 4), u)
     tblproperties ('k' 'v', other.key = 5, 'format-version' = '2')`,
    { timeZone },
  );
  const again = await openCatalog({ warehouse: tempFolder(), timeZone });
  await again.sql(await shown(catalog));
  const { columns, partitionBy, properties } = await table.describe();
  expect(await (await again.loadTable('t')).describe()).toMatchObject({ columns, partitionBy, properties });
  expect(await shown(again)).toBe(await shown(catalog));
});

test('an object makes the same table as SQL', async () => {
  const { catalog } = await newTable(
    "(id BIGINT NOT NULL COMMENT 'key', ts TIMESTAMP) PARTITIONED BY (days(ts, 'Asia/Tokyo'), bucket(4, id)) COMMENT 'c' TBLPROPERTIES (a = 1)",
  );
  await catalog.createTable('u', {
    columns: [
      { name: 'id', type: 'BIGINT', required: true, comment: 'key' },
      { name: 'ts', type: 'timestamp' },
    ],
    partitionBy: [{ transform: 'days', column: 'ts', timeZone: 'Asia/Tokyo' }, 'bucket(4, id)'],
    comment: 'c',
    properties: { a: 1 },
  });
  expect((await shown(catalog, 'u')).replace(' u ', ' t ')).toBe(await shown(catalog));
});

test('SET TIME ZONE pins the tables that follow it', async () => {
  const catalog = await openCatalog({ warehouse: tempFolder() });
  await catalog.sql("SET TIME ZONE 'Asia/Tokyo'; CREATE TABLE t (ts TIMESTAMP) PARTITIONED BY (hours(ts))");
  expect(await shown(catalog)).toContain("hours(ts, 'Asia/Tokyo')");
});

test.each([
  ['t (d DATE) PARTITIONED BY (hours(d))', /A date has no hours/],
  ['t (ts TIMESTAMP) PARTITIONED BY (days(tz))', /Unknown column 'tz'. Did you mean 'ts'/],
  ['t (ts TIMESTAMP) PARTITIONED BY (dayz(ts))', /Did you mean 'days'/],
  ['t (ts TIMESTAMP) PARTITIONED BY (days(ts), months(ts))', /two time transforms/],
  ["t (d DATE) PARTITIONED BY (days(d, 'Asia/Tokyo'))", /takes no time zone/],
  ['t (id INT) PARTITIONED BY (bucket(0, id))', /number of buckets/],
  ['t (id INT, ID INT)', /appears twice/],
  ['t (id BIGNIT)', /Did you mean 'BIGINT'/],
  ['t (x DECIMAL(39, 0))', /1 to 38 digits/],
  ["t (id INT) TBLPROPERTIES ('write.parquet.compression-codec' = 'lzo')", /snappy, zstd, gzip or none/],
  ['`..`.t (id INT)', /leave the warehouse/],
  ['`a/../../t` (id INT)', /leave the warehouse/],
])('CREATE TABLE %s is refused', async (definition, message) => {
  const folder = tempFolder();
  const catalog = await openCatalog({ warehouse: `${folder}/warehouse` });
  await expect(catalog.sql(`CREATE TABLE ${definition}`)).rejects.toMatchObject(failure('INVALID_DEFINITION', message));
  expect(fs.readdirSync(folder)).toEqual([]);
});

test('one table cannot be put inside or over another', async () => {
  const { catalog } = await newTable('(id INT); CREATE TABLE a.b.c (id INT)');
  await expect(catalog.sql('CREATE TABLE default.t.data (id INT)')).rejects.toMatchObject(
    failure('INVALID_DEFINITION', /is a table/),
  );
  await expect(catalog.sql('CREATE TABLE a.b (id INT)')).rejects.toMatchObject(failure('ALREADY_EXISTS', /namespace/));
});

describe('ALTER TABLE', () => {
  const DEFINITION =
    '(id INT, ts TIMESTAMP, old STRING, f FLOAT, n DECIMAL(5,2), s STRUCT<a: INT, b: STRING>, l ARRAY<INT>) PARTITIONED BY (months(ts), truncate(10, id))';

  test('old files are read by field id', async () => {
    const { catalog, table } = await newTable(DEFINITION);
    await table.append({ id: 1, ts: '2024-03-15', old: 'x', f: 1.5, n: '1.25', s: { a: 7, b: 'b' }, l: [3] });
    const changes = `RENAME COLUMN old TO renamed; ADD COLUMNS (old STRING AFTER id, s.c INT FIRST); DROP COLUMN s.b; ADD COLUMN s.b STRING;
      ALTER COLUMN id TYPE BIGINT; ALTER COLUMN f TYPE DOUBLE; ALTER COLUMN n TYPE DECIMAL(30,2); ALTER COLUMN l.element TYPE BIGINT; RENAME COLUMN s.a TO z`;
    await catalog.sql(
      changes
        .split(';')
        .map((change) => `ALTER TABLE t ${change}`)
        .join(';'),
    );
    await table.append({ id: 2n ** 40n, old: 'new' });
    const [row] = await scanRows(table, { where: 'id = 1 AND n = 1.25 AND f > 1 AND old IS NULL AND s.z = 7' });
    expect({ ...row, n: 0, s: row.s.toJSON(), l: [...row.l] }).toEqual({
      id: 1n,
      old: null,
      ts: Date.parse('2024-03-15'),
      renamed: 'x',
      f: 1.5,
      n: 0,
      s: { c: null, z: 7, b: null },
      l: [3n],
    });
    expect(await planned(table, 'id < 5')).toEqual(['2024-03/0']);
    expect(await table.verify({ deep: true })).toMatchObject({ ok: true, files: 2 });
  });

  test('each file is pruned under its own spec', async () => {
    const { catalog, table } = await newTable('(id INT, ts TIMESTAMP) PARTITIONED BY (months(ts))');
    const changes = [
      "REPLACE PARTITION FIELD ts_month WITH days(ts, 'Asia/Tokyo')",
      'ADD PARTITION FIELD bucket(2, id) AS shard',
      'DROP PARTITION FIELD days(ts)',
      'DROP PARTITION FIELD shard',
    ];
    for (const [id, change] of changes.entries()) {
      await table.append([
        { id, ts: '2024-03-15 12:00:00Z' },
        { id, ts: '2024-04-15 12:00:00Z' },
      ]);
      await catalog.sql(`ALTER TABLE t ${change}`);
    }
    expect(await planned(table, "to_date(ts) = '2024-03-15'")).toEqual(['2024-03', '2024-03-15', '2024-03-15/0', '1']);
    expect(await ids(table, 'month(ts) = 4')).toEqual([0, 1, 2, 3]);
    await catalog.sql('ALTER TABLE t DROP COLUMN ts');
    expect(await table.compact()).toMatchObject({ removedFiles: 7, addedFiles: 1 });
  });

  test.each([
    ['DROP COLUMN ts', /Drop that partition field first/],
    ['ALTER COLUMN old TYPE INT', /cannot change from STRING to INT/],
    ['ALTER COLUMN n TYPE DECIMAL(9,3)', /cannot change/],
    ['ADD COLUMN x INT NOT NULL', /existing rows/],
    ['ADD COLUMN ts_month INT', /partition field/],
    ['RENAME COLUMN old TO ID', /appears twice/],
    ['ALTER COLUMN id SET NOT NULL', /may hold nulls/],
    ['DROP PARTITION FIELD days(ts)', /Its fields are: ts_month, id_trunc/],
    ["SET TBLPROPERTIES ('write.target-file-size-bytes' = 'big')", /whole number/],
  ])('%s is refused', async (change, message) => {
    const { catalog } = await newTable(DEFINITION);
    await expect(catalog.sql(`ALTER TABLE t ${change}`)).rejects.toMatchObject(failure('INVALID_DEFINITION', message));
  });
});
