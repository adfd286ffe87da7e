// Rows written to files, and for spreadsheets.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { commandIn } from '../support/command.js';
import { duck } from '../support/duckdb.js';
import { tempFile, tempFolder } from '../support/files.js';
import { allRows, newTable } from '../support/tables.js';

const COLUMNS = '(n BIGINT, ts TIMESTAMP, `order` DATE, s STRING)';
const { warehouse, catalog, table } = await newTable(`${COLUMNS} PARTITIONED BY (days(\`order\`))`);
await table.append([
  { n: -1, ts: '2024-03-15 14:32:05Z', order: '2024-03-15', s: '=1+1' },
  { n: 2n ** 62n, order: '2024-03-15', s: '007' },
  { order: '2024-03-15', s: 'é, "x"' },
]);
const command = commandIn(warehouse);

test('the spreadsheet format has no formula, and nothing that Excel would change', async () => {
  const { bytes } = await command(['scan', 't', '--format', 'spreadsheet', '--time-zone', 'Asia/Tokyo']);
  expect(bytes.toString().split('\r\n')).toEqual([
    '\ufeffn,ts,order,s',
    "-1,2024-03-15 23:32:05,2024-03-15,'=1+1",
    "'4611686018427387904,,2024-03-15,'007",
    ',,2024-03-15,"é, ""x"""',
    '',
  ]);
});

test('plain CSV keeps a formula as it is, and says so', async () => {
  expect(await command(['scan', 't', '--format', 'csv'])).toMatchObject({
    stdout: expect.stringContaining(',=1+1\n'),
    stderr: expect.stringMatching(/column 's' as a formula.*--format spreadsheet/),
  });
  expect((await command(['scan', 't', '--format', 'csv', '--select', 'n'])).stderr).toBe('');
});

test.each(['csv', 'tsv', 'json', 'jsonl', 'parquet', 'arrow', 'arrows'])(
  '--output rows.%s loads back',
  async (ending) => {
    const path = `${tempFolder()}/rows.${ending}`;
    await command.ok('scan', 't', '--output', path);
    await catalog.sql(`CREATE TABLE copy_${ending} ${COLUMNS}`);
    await catalog.importFiles(`copy_${ending}`, [path]);
    expect(await allRows((await catalog.loadTable(`copy_${ending}`)).rows())).toEqual(await allRows(table.rows()));
  },
);

test('a Parquet file of no rows has its columns', async () => {
  const path = `${tempFolder()}/none.parquet`;
  await command.ok('scan', 't', '--where', 'false', '--output', path);
  expect(await duck(`SELECT count(s)::INT n FROM '${path}'`)).toEqual([{ n: 0 }]);
});

test('a failure leaves an earlier file as it was', async () => {
  const [path, unknown] = [tempFile('rows.csv', 'earlier'), tempFile('rows.xlsx', 'earlier')];
  expect((await command(['scan', 't', '--where', 'nothing', '--output', path])).code).toBe(1);
  expect((await command(['scan', 't', '--output', unknown])).stderr).toMatch(/does not tell a format/);
  expect([path, unknown].map((each) => fs.readFileSync(each, 'utf8'))).toEqual(['earlier', 'earlier']);
});

test('a predicate quotes a name that is a keyword', async () => {
  expect(await command.ok('plan', 't', '--where', "`order` = '2024-03-15'", '--predicate')).toMatch(/^\(`order` >= /);
});
