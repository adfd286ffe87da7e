import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { duck, parquetOf, sqlText } from '../support/duckdb.js';
import { filesUnder, tempFolder } from '../support/files.js';
import { editMetadata, handleOf, liveFiles } from '../support/internals.js';
import { EXPIRE_ALL, failure, ids, newTable } from '../support/tables.js';

const withProperties = (definition, properties) =>
  newTable(
    `${definition} TBLPROPERTIES (${Object.entries(properties).map(([key, value]) => `'${key}' = '${value}'`)})`,
  );
const pathOf = async (table) => sqlText((await table.plan()).files[0].path);

describe('metrics modes', () => {
  const SECRET = 'abcdefghij'.repeat(30);
  async function recorded(warehouse, id) {
    const file = (await liveFiles(warehouse)).at(-1);
    const of = (map) => map.find(({ key }) => key === id)?.value;
    return [of(file.value_counts), of(file.lower_bounds)?.toString()];
  }

  test.each([
    [{}, [1, SECRET.slice(0, 16)]],
    [{ 'write.metadata.metrics.column.ssn': 'none' }, [undefined, undefined]],
    [{ 'write.metadata.metrics.default': 'counts' }, [1, undefined]],
    [{ 'write.metadata.metrics.default': 'none', 'write.metadata.metrics.column.ssn': 'truncate(3)' }, [1, 'abc']],
    [{ 'write.metadata.metrics.default': 'FULL' }, [1, SECRET]],
    [{ 'write.metadata.metrics.max-inferred-column-defaults': 1 }, [undefined, undefined]],
    [{ 'write.parquet.stats-enabled.column.ssn': false }, [1, undefined]],
  ])('%j', async (properties, expected) => {
    const { table, warehouse } = await withProperties('(id INT, ssn STRING)', { owner: 'test', ...properties });
    await table.append({ id: 1, ssn: SECRET });
    expect([await recorded(warehouse, 2), await ids(table, `ssn = '${SECRET}'`)]).toEqual([expected, [1]]);
  });

  test('follow a renamed column, and go with a dropped one', async () => {
    const { table, catalog, warehouse } = await withProperties('(id INT, p STRUCT<ssn: STRING>)', {
      'write.metadata.metrics.column.p.ssn': 'none',
    });
    const keys = async () => Object.keys((await table.describe()).properties).filter((key) => key.includes('metrics'));
    await catalog.sql('ALTER TABLE t RENAME COLUMN p TO person');
    await table.append({ person: { ssn: SECRET } });
    expect([await keys(), await recorded(warehouse, 3)]).toEqual([
      ['write.metadata.metrics.column.person.ssn'],
      [undefined, undefined],
    ]);
    await catalog.sql('ALTER TABLE t DROP COLUMN person');
    expect(await keys()).toEqual([]);
  });
});

test.each([
  ['write.metadata.metrics.column.snn', 'none', 'INVALID_DEFINITION'],
  ['write.metadata.metrics.default', 'some', 'INVALID_DEFINITION'],
  ['write.parquet.compression-codec', 'brotli', 'INVALID_DEFINITION'],
  ['write.manifest.compression-codec', 'zstd', 'INVALID_DEFINITION'],
  ['write.metadata.compression-codec', 'lz4', 'INVALID_DEFINITION'],
  ['write.format.default', 'orc', 'UNSUPPORTED'],
  ['write.location-provider.impl', 'com.example.Provider', 'UNSUPPORTED'],
  ['write.metadata.path', '/elsewhere', 'UNSUPPORTED'],
])('%s = %s is refused by name', async (key, value, code) => {
  const work = withProperties('(ssn STRING)', { [key]: value }).then(({ table }) => table.append({ ssn: 'a' }));
  await expect(work).rejects.toMatchObject(failure(code, key));
});

test('Bloom filters, dictionaries and version 2 pages, as DuckDB reads them', async () => {
  const { table } = await withProperties('(id BIGINT, s STRING, list ARRAY<INT>)', {
    'write.parquet.bloom-filter-enabled.column.id': true,
    'write.parquet.bloom-filter-enabled.column.s': true,
    'write.parquet.dict-encoding-enabled.column.s': false,
    'write.parquet.page-version': 'v2',
    'write.parquet.page-row-limit': 7,
  });
  await table.append(
    Array.from({ length: 500 }, (_, i) => ({
      id: 2 * i,
      s: i % 4 ? `s${i % 10}` : null,
      list: i % 3 ? [i, null] : null,
    })),
  );
  const path = await pathOf(table);
  const excludes = async (column, value) =>
    (await duck(`FROM parquet_bloom_probe(${path}, '${column}', ${value})`))[0].bloom_filter_excludes;
  expect([
    await excludes('id', 40),
    await excludes('id', 41),
    await excludes('s', "'s3'"),
    await excludes('s', "'s33'"),
  ]).toEqual([false, true, false, true]);
  expect(await duck(`SELECT dictionary_page_offset FROM parquet_metadata(${path}) WHERE path_in_schema = 's'`)).toEqual(
    [{ dictionary_page_offset: null }],
  );
  expect(
    await duck(`SELECT sum(id)::INT ids, count(s)::INT s, sum(list[1])::INT list FROM ${await parquetOf(table)}`),
  ).toEqual([{ ids: 249_500, s: 375, list: 83_167 }]);
  expect((await table.verify({ deep: true })).ok).toBe(true);
});

test.each([
  [{}, /^data\/[01]{4}\/[01]{4}\/[01]{4}\/[01]{8}\/id=1\/[^/]+$/],
  [{ 'write.object-storage.partitioned-paths': false }, /^data\/[01]{4}\/[01]{4}\/[01]{4}\/[01]{8}-[^/]+$/],
])('the object storage layout with %j', async (properties, layout) => {
  const { table, folder } = await withProperties('(id INT) PARTITIONED BY (id)', {
    'write.object-storage.enabled': true,
    ...properties,
  });
  await table.append({ id: 1 });
  expect(filesUnder(folder)[0]).toMatch(layout);
});

test('expiry says which files it left under a data path of their own', async () => {
  const elsewhere = tempFolder();
  const { table } = await withProperties('(id INT)', { 'write.data.path': elsewhere });
  for (const id of [1, 2]) await table.overwrite({ id });
  expect([(await table.expire(EXPIRE_ALL)).notes, filesUnder(elsewhere).length]).toEqual([
    [expect.stringMatching(/left 1 file outside/)],
    2,
  ]);
});

test('partition summaries and the size of manifests', async () => {
  const { table, warehouse } = await withProperties('(id INT) PARTITIONED BY (id)', {
    'write.summary.partition-limit': 2,
    'commit.manifest.target-size-bytes': 1,
  });
  await table.append([{ id: 1 }, { id: 1 }, { id: 2 }]);
  expect((await (await handleOf(warehouse)).store.load()).snapshot.summary['partitions.id=1']).toContain(
    'added-records=2',
  );
  expect((await table.plan()).totalManifests).toBe(2);
});

test('with gc.enabled false, neither expiry nor a drop removes files', async () => {
  const { table, catalog } = await withProperties('(id INT)', { 'gc.enabled': false });
  for (const call of [() => table.expire(), () => catalog.sql('DROP TABLE t')])
    await expect(call()).rejects.toMatchObject(failure('UNSUPPORTED', /gc.enabled/));
});

test.each([
  'CREATE TABLE u (`a.b` INT, a STRUCT<b: INT>)',
  'CREATE TABLE u (`a.element` INT, A ARRAY<INT>)',
  'ALTER TABLE t ADD COLUMN `s.x` INT',
  'ALTER TABLE t RENAME COLUMN id TO `s.x`',
  'ALTER TABLE t ADD COLUMN s.y INT',
])('%s would give two fields one full name', async (statement) => {
  const { catalog } = await newTable('(id INT, s STRUCT<x: INT>, `s.y` INT)');
  await expect(catalog.sql(statement)).rejects.toMatchObject(failure('INVALID_DEFINITION', /would name both/));
});

test('metadata that we do not understand is written back unchanged', async () => {
  const { table, catalog } = await newTable('(id INT, list ARRAY<STRUCT<a: INT>>)');
  const additions = [
    '"future":{"snapshot-id":"text","ratio":1.50,"big":123456789012345678901,"__proto__":[1e400]}',
    '"nothing":null',
  ];
  await editMetadata(table, (text) =>
    text
      .replace('"format-version"', `${additions},$&`)
      .replace('"name":"a"', '"lineage":"kept",$&')
      .replace('"schema-id"', '"owner":"kept",$&'),
  );
  await catalog.sql('ALTER TABLE t RENAME COLUMN list.element.a TO b');
  await table.append({ id: 1 });
  const text = fs.readFileSync((await table.describe()).metadataLocation, 'utf8');
  for (const addition of additions) expect(text).toContain(addition);
  expect(JSON.parse(text).schemas[1]).toMatchObject({
    owner: 'kept',
    fields: [{}, { type: { element: { fields: [{ name: 'b', lineage: 'kept' }] } } }],
  });
});

test('a default for older files is refused, not read as null', async () => {
  const { table, catalog } = await newTable('(id INT)');
  await table.append({ id: 1 });
  await catalog.sql('ALTER TABLE t ADD COLUMN n INT');
  await editMetadata(table, (text) => text.replace('"name":"n"', '"initial-default":5,$&'));
  await expect(ids(table, 'n = 5')).rejects.toMatchObject(failure('UNSUPPORTED', /initial-default/));
});
