import fs from 'node:fs';
import { expect, test } from 'vitest';
import { commandIn, run, withTable } from '../support/command.js';
import { duck, parquetOf } from '../support/duckdb.js';
import { failure, ids, newTable, planned, scanRows } from '../support/tables.js';

const DAILY = '(id INT, ts TIMESTAMP) PARTITIONED BY (days(ts))';
const row = (id) => ({ id, ts: `2024-03-1${id} 12:00:00Z` });
const viaJson = (value) => JSON.parse(JSON.stringify(value));

test('files from other processes are unseen until they are committed as one snapshot', async () => {
  const { table, warehouse } = await newTable(DAILY);
  const worker = (id) =>
    run(
      process.execPath,
      withTable(warehouse, `console.log(JSON.stringify(await table.writeFiles(${JSON.stringify(row(id))})));`),
    );
  const results = (await Promise.all([1, 2, 3].map(worker))).map((text) => JSON.parse(text));
  expect(await table.count()).toBe(0);
  expect(await table.commitFiles([...results, results[0]])).toMatchObject({ addedRows: 3, addedFiles: 3 });
  expect([await ids(table), (await table.history()).length, await planned(table, 'id = 2')]).toEqual([
    [1, 2, 3],
    1,
    ['2024-03-12'],
  ]);
  expect(await table.commitFiles(results.toReversed())).toMatchObject({ duplicate: true });
  await expect(table.commitFiles([results[1], await table.writeFiles(row(4))])).rejects.toMatchObject(
    failure('INVALID_ARGUMENT', /already in the table/),
  );
  expect(await table.verify({ deep: true })).toMatchObject({ ok: true, rows: 3 });
});

test('partition values of every type survive JSON, and racing coordinators commit once', async () => {
  const definition =
    '(a BIGINT, b STRING, c BINARY, d DECIMAL(20,2), e DOUBLE, f BOOLEAN, g UUID) PARTITIONED BY (a, b, c, d, e, f, g)';
  const rows = [
    {
      a: 2n ** 62n + 1n,
      b: '',
      c: new Uint8Array([0, 255]),
      d: '-1.50',
      e: Number.NaN,
      f: false,
      g: 'f79c3e09-677c-4bbd-a479-3f349cb785e7',
    },
    { a: 0 },
  ];
  const [{ table }, { table: direct }] = [await newTable(definition), await newTable(definition)];
  await direct.append(rows);
  const results = [viaJson(await table.writeFiles(rows))];
  const commits = await Promise.all([1, 2, 3].map(() => table.commitFiles(results)));
  expect([commits.filter((commit) => !commit.duplicate).length, (await table.verify({ deep: true })).ok]).toEqual([
    1,
    true,
  ]);
  expect(await planned(table)).toEqual(await planned(direct));
});

test('files keep their own spec, and results that do not fit are refused', async () => {
  const { table, catalog } = await newTable(DAILY);
  const old = await table.writeFiles(row(1));
  await catalog.sql('ALTER TABLE t REPLACE PARTITION FIELD days(ts) WITH months(ts)');
  const lost = await table.writeFiles(row(2));
  fs.rmSync(JSON.parse(lost.files[0]).file_path.replace('file://', ''));
  for (const [results, message] of [
    [[old, lost], /partitioning changed/],
    [[lost], /is missing/],
    [[await (await newTable(DAILY)).table.writeFiles(row(3))], /another table/],
    [[{ ...old, files: ['{'] }], /damaged/],
    [old, /array/],
  ])
    await expect(table.commitFiles(results)).rejects.toMatchObject(failure('INVALID_ARGUMENT', message));
  await table.commitFiles([old]);
  expect(await planned(table)).toEqual(['2024-03-11']);
});

test('a plan survives JSON, and its files can be scanned in shares while the table changes', async () => {
  const { table } = await newTable(DAILY);
  await table.append([1, 2, 3, 4].map(row));
  const where = 'id > 1';
  const { snapshotId, files } = viaJson(await table.plan({ where }));
  await table.overwrite(row(5));
  const share = (from, to) => ids(table, where, { snapshotId, files: files.slice(from, to) });
  expect([await share(0, 2), await share(2, 3), await share(3, 3)]).toEqual([[2, 3], [4], []]);
  await expect(scanRows(table, { where, files })).rejects.toMatchObject(failure('INVALID_ARGUMENT', /snapshotId/));
});

test.each(['TIMESTAMP', 'TIMESTAMP_NTZ', 'DATE'])(
  'the time predicate of a %s keeps just the matching rows',
  async (type) => {
    const { table, warehouse } = await newTable(
      `(id INT, \`the time\` ${type}) PARTITIONED BY (months(\`the time\`))`,
      { timeZone: 'Asia/Tokyo' },
    );
    const times = Array.from({ length: 200 }, (_, id) => new Date(Date.UTC(2024, 0, id)).toISOString());
    await table.append([
      ...times.map((time, id) => ({ id, 'the time': time.slice(0, type === 'DATE' ? 10 : 19) })),
      { id: 999 },
    ]);
    const where = 'dayofweek(`the time`) = 2 OR `the time` IS NULL';
    const [expected, { timePredicate }] = [await ids(table, where), await table.explain({ where })];
    expect(expected).toHaveLength(30);
    expect(await ids(table, timePredicate.spark, { timeZone: 'America/Lima' })).toEqual(expected);
    expect(
      (await duck(`SELECT id FROM ${await parquetOf(table)} WHERE ${timePredicate.trino} ORDER BY id`)).map(
        ({ id }) => id,
      ),
    ).toEqual(expected);
    expect(
      await commandIn(warehouse).ok('plan', 't', '--where', where, '--predicate', '--time-zone', 'Asia/Tokyo'),
    ).toBe(`${timePredicate.spark}\n`);
  },
);
