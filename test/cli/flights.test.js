import { beforeAll, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { commandIn } from '../support/command.js';
import { differences, parquetOf, sqlText } from '../support/duckdb.js';
import { FLIGHTS, filesUnder, tempFolder } from '../support/files.js';

const WEEK = "date >= '2001-03-01' AND date < '2001-03-08'";
const warehouse = tempFolder();
const command = commandIn(warehouse);

beforeAll(() => command.ok('write', 'flights', FLIGHTS, '--partition-by', 'days(date)'));

test('three million flights make 182 files, in which DuckDB finds exactly the input', async () => {
  expect(filesUnder(`${warehouse}/default/flights/data`)).toHaveLength(182);
  const table = await (await openCatalog({ warehouse })).loadTable('flights');
  expect(await differences(await parquetOf(table), sqlText(FLIGHTS))).toBe(0);
});

test('one week plans 7 files and scans 112,053 rows', async () => {
  const { files, totalFiles } = await command.json('plan', 'flights', '--where', WEEK);
  expect([files.length, totalFiles]).toEqual([7, 182]);
  expect(files[0]).toMatchObject({ partition: { date_day: '2001-03-01' }, allRowsMatch: true });
  expect(await command.ok('scan', 'flights', '--where', WEEK, '--count')).toBe('112053\n');
  expect((await command.ok('scan', 'flights', '--where', WEEK, '--format', 'jsonl')).match(/\n/g)).toHaveLength(
    112_053,
  );
});
