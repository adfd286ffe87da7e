// The inputs of the write benchmarks, as Arrow IPC files that every contender loads into memory first.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';

import { FLIGHTS } from './measure.js';

const WIDE = `SELECT TIMESTAMP '2024-01-01' + INTERVAL (range * 5) SECOND date, range id, hash(range) / 1e19 score,
  repeat(md5(range::VARCHAR), 2) || repeat(sha256(range::VARCHAR), 2) body, 'https://example.org/' || md5((range * 7)::VARCHAR) url,
  CASE WHEN hash(range, 1) % 3 = 0 THEN md5((range * 3)::VARCHAR) END note, hash(range, 2) % 2 = 0 flag,
  ${Array.from({ length: 12 }, (_, i) => `CASE WHEN hash(range, ${i}) % 5 > 0 THEN (hash(range, ${i}, 9) % ${10 ** ((i % 6) + 1)})::INT END n${i}`)}
  FROM range(500000)`;

export const QUERIES = {
  'flights, sorted': `FROM '${FLIGHTS}'`,
  'flights, shuffled': `SELECT * EXCLUDE (file_row_number) FROM read_parquet('${FLIGHTS}', file_row_number = true) ORDER BY hash(file_row_number)`,
  'wide, with nulls': WIDE,
};

/** Events over 30 days, in order, each with an ISO time, a UUID, a string and a small nested object. */
export const eventsQuery = (rows) => `SELECT
  strftime(TIMESTAMP '2024-03-01' + to_milliseconds(range * ${2_592_000_000 / rows}), '%Y-%m-%dT%H:%M:%S.%gZ') date,
  md5(range::VARCHAR)::UUID id, ['view', 'click', 'add to cart', 'purchase', 'sign in'][(1 + hash(range) % 5)::INT] kind,
  {page: '/products/' || hash(range, 1) % 5000, ms: (hash(range, 2) % 3000)::INT, mobile: hash(range, 3) % 2 = 0} context
  FROM range(${rows})`;

/** Writes a query's rows to a file in the format that its name suggests, and gives its path. */
export async function saveAs(path, query) {
  const instance = await DuckDBInstance.create();
  await (await instance.connect()).run(`COPY (${query}) TO '${path}'`);
  instance.closeSync();
  return path;
}

/** The files that whole commands are given. */
export const INPUT_FILES = {
  'events as JSON Lines': (folder) => saveAs(join(folder, 'events.jsonl'), eventsQuery(1_000_000)),
  'flights as CSV': (folder) => saveAs(join(folder, 'flights.csv'), `FROM '${FLIGHTS}'`),
  'flights as Parquet': () => FLIGHTS,
};

/** Writes a query's rows as Parquet and as Arrow IPC, and gives the path without its ending. */
export async function saveInput(folder, name, query) {
  const path = join(folder, name.replace(/\W+/g, '-'));
  await saveAs(`${path}.parquet`, query);
  const { readParquet } = createRequire(import.meta.url)('parquet-wasm');
  writeFileSync(`${path}.arrows`, readParquet(readFileSync(`${path}.parquet`), { batchSize: 1 << 20 }).intoIPCStream());
  return path;
}
