import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { differences, duck, parquetOf, sqlText } from '../support/duckdb.js';
import { DATASETS, tempFile, tempFolder } from '../support/files.js';
import { load, loadPaths } from '../support/loading.js';
import { failure, planned } from '../support/tables.js';

const QUERY = `SELECT range id, TIMESTAMP '2024-03-15' + INTERVAL (range) HOUR ts, uuid() u, {a: [range::DECIMAL(20,2)], m: MAP {'k': range::UTINYINT}} s FROM range(200)`;

test.each(['snappy', 'zstd', 'gzip', 'brotli', 'lz4_raw', 'uncompressed'])(
  'Parquet with %s loads with the values that DuckDB reads',
  async (codec) => {
    const path = `${tempFolder()}/in.parquet`;
    await duck(`COPY (${QUERY}) TO '${path}' (COMPRESSION ${codec})`);
    const { table, types } = await loadPaths([path]);
    expect([types.slice(1, 3), await differences(await parquetOf(table), sqlText(path))]).toEqual([
      ['TIMESTAMP_NTZ', 'UUID'],
      0,
    ]);
  },
);

test('INT96 timestamps are instants, in any year', async () => {
  const { rows, types } = await loadPaths([new URL('../fixtures/int96.parquet', import.meta.url).pathname], {
    timeZone: 'Asia/Tokyo',
  });
  expect([types, rows.map(([ts]) => ts)]).toEqual([
    ['TIMESTAMP', 'ARRAY<TIMESTAMP>'],
    ['2024-03-15 14:32:05.123456+00', '1600-01-01 00:00:00+00', '9999-12-31 23:59:59+00', null],
  ]);
});

test.each(['file', 'stream'])('an Arrow IPC %s, gzipped, with dates as text and as numbers', async (form) => {
  const bytes = arrow.tableToIPC(arrow.tableFromArrays({ a: ['15.03.2024'], b: BigInt64Array.of(1710460800n) }), form);
  expect((await load(gzipSync(bytes), { partitionBy: ['days(a)', 'days(b)'] })).rows).toEqual([
    ['2024-03-15', '2024-03-15 00:00:00+00'],
  ]);
  await expect(load(bytes.subarray(0, -30))).rejects.toMatchObject(failure('INVALID_INPUT', /damaged/));
});

test('key=value folders become columns, across formats, in one commit', async () => {
  const root = tempFolder();
  const files = {
    'day=2024-03-15/shop=a%2Fb/1.csv': 'id\n1',
    'day=2024-03-16/shop=__HIVE_DEFAULT_PARTITION__/2.jsonl': '{"ID":2,"x":true}',
    _SUCCESS: '',
    'README.md': '#',
  };
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(`${root}/${name}`.replace(/\/[^/]*$/, ''), { recursive: true });
    fs.writeFileSync(`${root}/${name}`, content);
  }
  const { rows, table, notes } = await loadPaths([root], { partitionBy: ['days(day)'] });
  expect(rows).toEqual([
    ['1', null, '2024-03-15', 'a/b'],
    ['2', 'true', '2024-03-16', null],
  ]);
  expect([await planned(table), (await table.history()).length, notes]).toEqual([
    ['2024-03-15', '2024-03-16'],
    1,
    [expect.stringContaining('README.md was skipped'), expect.stringContaining("'ID' and 'id'")],
  ]);
});

test.each([
  [
    'n\n1\nx\n3\n1,2',
    [
      { line: 3, column: 'n', record: 'x' },
      { line: 5, record: '1,2' },
    ],
  ],
  [
    '{"n":1}\n{"n":"cut\n{"n":3}\n{"m":4}',
    [
      { line: 2, record: '{"n":"cut' },
      { line: 4, column: 'm' },
    ],
  ],
  [
    arrow.tableToIPC(arrow.tableFromArrays({ n: [1, 2.5, 3, 2 ** 40] })),
    [{ row: 2, column: 'n', record: '{"n":2.5}' }, { row: 4 }],
  ],
])('bad rows are set aside with their reasons: case %#', async (content, expected) => {
  const rejects = `${tempFolder()}/bad.jsonl`;
  expect(await load(content, { definition: '(n INT)', rejects })).toMatchObject({
    rows: [['1'], ['3']],
    rejectedRows: 2,
  });
  expect(fs.readFileSync(rejects, 'utf8').trim().split('\n').map(JSON.parse)).toMatchObject(
    expected.map((row) => ({ ...row, reason: expect.any(String) })),
  );
});

test('the rejects file cannot be an input', async () => {
  const path = tempFile('in.csv', 'n\n1');
  await expect(loadPaths([path], { rejects: path })).rejects.toMatchObject(failure('INVALID_ARGUMENT'));
});

const dated = JSON.parse(fs.readFileSync(`${DATASETS}/../datapackage.json`, 'utf8')).resources.flatMap(
  ({ path, schema }) => {
    const column =
      schema?.fields.find(({ type }) => type === 'date' || type === 'datetime') ??
      schema?.fields.find(({ name }) => /^(date|year)$/i.test(name));
    return column && /\.(csv|json)$/.test(path) ? [[path.split('/').at(-1), column.name]] : [];
  },
);

test.each([...dated, ['github.csv', 'time']])(
  '%s of vega-datasets loads by %s, with the rows that DuckDB counts',
  async (name, column) => {
    const { addedRows } = await loadPaths([`${DATASETS}/${name}`], { partitionBy: [{ transform: 'years', column }] });
    expect([{ addedRows }]).toEqual(
      await duck(`SELECT count(*)::INT addedRows FROM ${sqlText(`${DATASETS}/${name}`)}`),
    );
  },
);
