// Parquet and Arrow files: merging their types, and what their writers record about them.
import fs from 'node:fs';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { duck } from '../support/duckdb.js';
import { ROOT, tempFile, tempFolder } from '../support/files.js';
import { load, loadPaths } from '../support/loading.js';
import { failure } from '../support/tables.js';

const fixture = (name) => `${ROOT}/test/fixtures/${name}`;

async function parquetWith(value, options = '') {
  const path = `${tempFolder()}/in.parquet`;
  await duck(`COPY (SELECT ${value} v) TO '${path}' (FORMAT parquet${options})`);
  return path;
}

test.each([
  [['1::INT', '2::BIGINT'], 'BIGINT', ['1', '2']],
  [['1.5::DECIMAL(2,1)', '123.45::DECIMAL(5,2)', '7::INT'], 'DECIMAL(12,2)', ['1.50', '123.45', '7.00']],
  [['1::INT', '1.5::FLOAT'], 'DOUBLE', ['1.0', '1.5']],
  [
    ["DATE '2024-03-15'", "TIMESTAMP '2024-03-15 10:00'"],
    'TIMESTAMP_NTZ',
    ['2024-03-15 00:00:00', '2024-03-15 10:00:00'],
  ],
  [
    ['{a: 1}', '{a: 2::BIGINT, b: [1]}'],
    'STRUCT<a: BIGINT, b: ARRAY<INT>>',
    ["{'a': 1, 'b': NULL}", "{'a': 2, 'b': [1]}"],
  ],
  [['MAP {1: 1}', 'MAP {2::BIGINT: 1.5::DOUBLE}'], 'MAP<BIGINT, DOUBLE>', ['{1=1.0}', '{2=1.5}']],
  [['7', "'007'", '{a: 1}'], 'STRING', ['007', '7', '{"a":1}']],
])('%j merge to %s in either order', async (values, type, expected) => {
  const paths = [];
  for (const value of values) paths.push(await parquetWith(value));
  for (const order of [paths, paths.toReversed()]) {
    const { types, rows } = await loadPaths(order);
    expect([types, rows.flat().sort()]).toEqual([[type], expected]);
  }
});

test.each(['pandas.parquet', 'pandas-lz4.feather', 'pandas-zstd.feather'])(
  '%s has its durations in microseconds, no row numbers, and a column of nulls that takes any type',
  async (name) => {
    const { columns, rows } = await loadPaths([fixture(name), await parquetWith('1.5::DOUBLE')]);
    expect(columns.map(({ name, type }) => `${name} ${type}`)).toEqual(['took BIGINT', 'v DOUBLE']);
    expect(rows).toEqual([
      ['1000000', null],
      ['2000000', null],
      ['4000000', null],
      [null, '1.5'],
    ]);
  },
);

test('a named index that pandas stores as a range becomes a column', async () => {
  expect((await loadPaths([fixture('pandas-range.parquet')])).rows).toEqual([
    ['a', '10'],
    ['b', '12'],
  ]);
});

test("Spark's legacy calendar gives the dates that Spark was given", async () => {
  const days = ['0001-01-01', '1000-03-01', '1500-02-28', '1582-10-04', '1582-10-15', '2024-03-15'];
  const { rows } = await loadPaths([fixture('spark-legacy.parquet')]);
  expect(rows).toEqual(days.map((day) => [day, `${day} 12:00:00+00`]));
  const marked = ", KV_METADATA {'org.apache.spark.legacyDateTime': '', 'org.apache.spark.timeZone': 'Asia/Tokyo'}";
  await expect(loadPaths([await parquetWith("TIMESTAMPTZ '1800-01-01'", marked)])).rejects.toMatchObject(
    failure('UNSUPPORTED', /Julian/),
  );
});

test('a .zst file loads, unless it is cut short', async () => {
  const path = `${tempFolder()}/in.csv.zst`;
  await duck(`COPY (SELECT range n FROM range(100000)) TO '${path}'`);
  const bytes = fs.readFileSync(path);
  expect((await load(bytes)).addedRows).toBe(100_000);
  for (const cut of [1, 1000]) await expect(load(bytes.subarray(0, -cut))).rejects.toThrow(/zstd data is damaged/);
});

test.runIf(process.platform === 'linux')(
  'an Arrow stream is closed after loading, even if it is cut short',
  async () => {
    const bytes = tableToIPC(tableFromArrays({ id: new Int32Array(1000) }), 'stream');
    const [whole, cut] = [tempFile('whole.arrows', bytes), tempFile('cut.arrows', bytes.subarray(0, 2001))];
    expect((await loadPaths([whole])).addedRows).toBe(1000);
    await expect(loadPaths([cut])).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    const links = fs.readdirSync('/proc/self/fd').map((number) => `/proc/self/fd/${number}`);
    const open = links.filter(fs.existsSync).map((link) => fs.readlinkSync(link));
    expect(open.filter((path) => path.endsWith('.arrows'))).toEqual([]);
  },
);
