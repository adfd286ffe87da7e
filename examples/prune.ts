// Pruning at query time: chronopart picks the files, and DuckDB runs the query on just those.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance, listValue } from '@duckdb/node-api';
import { openCatalog } from 'chronopart';

const source = fileURLToPath(new URL('../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url));
const warehouse = mkdtempSync(join(tmpdir(), 'chronopart-'));
const catalog = await openCatalog({ warehouse });
await catalog.importFiles('flights', [source], { partitionBy: 'days(date)' });
const flights = await catalog.loadTable('flights');

const { files, totalFiles } = await flights.plan({ where: 'to_date(date) = last_day(date)' });
console.log(`${files.length} of ${totalFiles} files`); // 6 of 182 files

// Here the metadata proves that every row of them matches. Otherwise the query would repeat the filter.
console.log(files.every((file) => file.allRowsMatch)); // true

const duckdb = await (await DuckDBInstance.create()).connect();
const result = await duckdb.runAndReadAll(
  'SELECT origin FROM read_parquet(?) GROUP BY origin ORDER BY count(*) DESC LIMIT 1',
  [listValue(files.map((file) => file.path))],
);
console.log(`The busiest airport at month ends: ${result.getRows()[0]}`); // The busiest airport at month ends: ORD

rmSync(warehouse, { recursive: true });
