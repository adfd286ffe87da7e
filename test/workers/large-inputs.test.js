// Inputs and tables that are large enough to go to the workers, checked against DuckDB.
import fs from 'node:fs';
import { join } from 'node:path';
import { Dictionary, Int32, Table, tableFromArrays, Utf8, vectorFromArray } from 'apache-arrow';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { isReadyFor, startWorkers } from '../../src/workers/pool.js';
import { LIBRARY, start } from '../support/command.js';
import { differences, duck, parquetOf } from '../support/duckdb.js';
import { tempFolder } from '../support/files.js';
import { allRows, failure, newTable } from '../support/tables.js';

const ROWS = 300_000;
const DEFINITION = '(id BIGINT, ts TIMESTAMP, kind STRING, x DOUBLE, geo STRUCT<city: STRING, zip: INT>)';

async function readyWorkers(...names) {
  startWorkers(...names);
  await vi.waitFor(() => expect(names.every(isReadyFor)).toBe(true), 60_000);
}

async function saved(name, options = '', columns = '*') {
  const path = join(tempFolder(), name);
  await duck(`COPY (SELECT ${columns} FROM events ORDER BY id) TO '${path}' ${options}`);
  return path;
}

async function scannedIds(table, options) {
  const parts = [];
  for await (const batch of table.scan(options)) parts.push(Array.from(batch.getChild('id').toArray(), Number));
  return parts.flat();
}

beforeAll(() =>
  duck(`CREATE TABLE events AS SELECT range id, TIMESTAMPTZ '2024-03-08' + to_seconds(range) ts,
    CASE WHEN range % 11 > 0 THEN 'kind "' || hash(range) % 40 END kind, hash(range) / 1e19 x,
    CASE WHEN range % 7 > 0 THEN {city: 'city ' || range % 90, zip: (range % 5000)::INT} END geo FROM range(${ROWS})`),
);

test.each([
  ['events.jsonl', '', '*'],
  ['events.json', '(ARRAY true)', '*'],
  ['events.csv', '', '* REPLACE (to_json(geo) AS geo)'],
  ['events.parquet', '(ROW_GROUP_SIZE 50000)', '*'],
  ['one-group.parquet', '(ROW_GROUP_SIZE 1000000)', '*'],
])('%s is loaded whole and in order', async (name, options, columns) => {
  const [path, { table, catalog }] = [await saved(name, options, columns), await newTable(DEFINITION)];
  await readyWorkers('parse', 'decode');
  await catalog.importFiles('t', [path]);
  expect(await differences(await parquetOf(table), 'events')).toBe(0);
  expect((await scannedIds(table)).findIndex((id, row) => id !== row)).toBe(-1);
});

test.each([
  ['events.jsonl', (line) => line.replace(/"id":\d+/, '"id":"x"'), 250_001],
  ['events.csv', (line) => line.replace(/^\d+/, 'x'), 250_001],
])('an error deep in %s names its line', async (name, spoil, number) => {
  const path = await saved(name, '', 'id, ts, kind || chr(10) kind');
  // In CSV, most records now take two lines.
  const lines = fs.readFileSync(path, 'utf8').split('\n');
  const line = number + lines.slice(number - 1).findIndex((text) => spoil(text) !== text);
  fs.writeFileSync(path, lines.with(line - 1, spoil(lines[line - 1])).join('\n'));
  const { catalog, table } = await newTable(DEFINITION);
  await readyWorkers('parse');
  await expect(catalog.importFiles('t', [path])).rejects.toMatchObject(
    failure('INVALID_ROW', `line ${line}, column 'id'`),
  );
  const rejects = join(tempFolder(), 'rejects');
  expect(await catalog.importFiles('t', [path], { rejects })).toMatchObject({ addedRows: ROWS - 1, rejectedRows: 1 });
  expect(JSON.parse(fs.readFileSync(rejects, 'utf8')).line).toBe(line);
  expect(await table.count({ where: "kind LIKE '%\\n'" })).toBeGreaterThan(0.9 * ROWS);
});

describe.each([
  ['small files', 'PARTITIONED BY (hours(ts))'],
  ['several row groups', "TBLPROPERTIES ('write.parquet.row-group-size-bytes' = '6000000')"],
])('a table of %s', (_, layout) => {
  let made;
  beforeAll(async () => {
    made = await newTable(`${DEFINITION} ${layout}`);
    await made.catalog.importFiles('t', [await saved('events.parquet')]);
  });

  test.each([
    ['kind = :kind OR geo.zip < 10', "kind = 'kind \"7' OR geo.zip < 10"],
    ['hour(ts) = 3 AND x > 0.5', "hour(ts AT TIME ZONE 'America/New_York') = 3 AND x > 0.5"],
    ["NOT (geo.city LIKE '%1_' AND kind IS NULL)", "NOT (geo.city LIKE '%1_' AND kind IS NULL)"],
  ])('is scanned by the workers in order for %s', async (where, condition) => {
    await readyWorkers('scan', 'scan files');
    const options = { where, params: { kind: 'kind "7' }, timeZone: 'America/New_York' };
    const [{ ids }] = await duck(`SELECT string_agg(id, ',' ORDER BY id) ids FROM events WHERE ${condition}`);
    expect((await scannedIds(made.table, options)).join()).toBe(ids);
    expect(await made.table.count(options)).toBe(ids.split(',').length);
  });

  test('lets the process end when a scan is dropped half way', async () => {
    const script = `import { openCatalog } from ${LIBRARY};
      import { isReadyFor, startWorkers } from ${LIBRARY.replace('index.js', 'workers/pool.js')};
      startWorkers('scan', 'scan files');
      while (!isReadyFor('scan files')) await new Promise((resolve) => setTimeout(resolve, 10));
      const table = await (await openCatalog({ warehouse: process.argv[1] })).loadTable('t');
      console.log((await table.scan().next()).value.numRows > 0);`;
    const { done } = start(process.execPath, ['--input-type=module', '-e', script, made.warehouse]);
    expect(await done).toMatchObject({ code: 0, stdout: 'true\n' });
  });

  test("keeps a worker's error whole", async () => {
    const { path } = (await made.table.plan()).files.at(-1);
    const bytes = fs.readFileSync(path);
    fs.writeFileSync(path, Buffer.from(bytes).fill(0x55, 30, 34));
    await readyWorkers('scan', 'scan files');
    await expect(scannedIds(made.table)).rejects.toMatchObject({
      ...failure('CORRUPT_FILE', /column 'id'/),
      context: { file: path },
    });
    fs.writeFileSync(path, bytes);
  });

  test('loses just the matching rows in a delete', async () => {
    await readyWorkers('scan', 'scan files');
    await made.table.delete({ where: 'kind = ? OR geo.zip > 4000', params: ['kind "3'] });
    const expected = `(FROM events WHERE (kind = 'kind "3' OR geo.zip > 4000) IS NOT TRUE)`;
    expect(await differences(await parquetOf(made.table), expected)).toBe(0);
    expect(await made.table.verify({ deep: true })).toMatchObject({ ok: true });
  });
});

test('a scan on the calling thread lets other events run', async () => {
  const { table } = await newTable('(id INT, s STRING) PARTITIONED BY (bucket(200, id))');
  await table.append(Array.from({ length: 20_000 }, (_, id) => ({ id, s: `text ${id}` })));
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  expect(await table.count({ where: "upper(s) = 'TEXT 7'" })).toBe(1);
  clearInterval(timer);
  expect(turns).toBeGreaterThan(1);
});

test.each(['1MB', '256MB'])(
  "a dictionary's unused and repeated entries leave no trace, with a memory of %s",
  async (memory) => {
    const { table } = await newTable('(p INT, s STRING) PARTITIONED BY (p)');
    const names = ['a unused', 'b', 'é', 'b', 'c'.repeat(90), 'ü unused'];
    const batchOf = (shift, isDictionary) => {
      const texts = Array.from({ length: 30_000 }, (_, row) => (row % 9 === 0 ? null : names[1 + ((row + shift) % 4)]));
      const type = isDictionary ? new Dictionary(new Utf8(), new Int32()) : new Utf8();
      const s = vectorFromArray([...names, ...texts], type).slice(names.length);
      return {
        texts,
        table: tableFromArrays({ p: Int32Array.from(texts.keys(), (row) => row % 3) }).assign(new Table({ s })),
      };
    };
    const batches = [batchOf(0, true), batchOf(1, true), batchOf(2, false), batchOf(3, true)];
    for (const some of [batches.slice(0, 2), batches])
      await table.append(
        some.map((each) => each.table),
        { memory },
      );
    const expected = [...batches.slice(0, 2), ...batches].flatMap(({ texts }) =>
      texts.filter((_, row) => row % 3 === 0),
    );
    expect((await allRows(table.rows({ where: 'p = 0' }))).map(({ s }) => s)).toEqual(expected);
    expect((await table.plan({ where: "s < 'b' OR s > 'é'" })).files).toEqual([]);
    await table.compact({ memory });
    expect(await table.count({ where: "s = 'b'" })).toBe(
      [...batches.slice(0, 2), ...batches].flatMap(({ texts }) => texts).filter((text) => text === 'b').length,
    );
  },
);
