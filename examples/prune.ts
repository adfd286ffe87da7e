// Pruning for DuckDB: chronopart turns a date filter into plain comparisons, by which DuckDB skips files.
// It prints the query, so run it as: node prune.js | duckdb
import { fileURLToPath } from 'node:url';
import { openCatalog } from 'chronopart';

const source = fileURLToPath(new URL('../node_modules/vega-datasets/data/flights-3m.parquet', import.meta.url));
const catalog = await openCatalog({ warehouse: './warehouse' });
await catalog.importFiles('month_ends', [source], { partitionBy: 'days(date)', mode: 'overwrite' });
const flights = await catalog.loadTable('month_ends');

// The version is taken first, so that the predicate is made for the very rows that DuckDB will see.
const { metadataLocation, snapshotId } = await flights.describe();
const { files, totalFiles, timePredicate } = await flights.explain({
  where: 'to_date(date) = last_day(date)',
  snapshotId: snapshotId ?? undefined,
});

// Unlike read_parquet on the planned files, iceberg_scan follows renamed columns and applies delete files.
console.log(`-- The busiest airport at month ends, from ${files.length} of ${totalFiles} files.
SELECT origin FROM iceberg_scan('${metadataLocation.replaceAll("'", "''")}')
WHERE ${timePredicate.duckdb}
GROUP BY origin ORDER BY count(*) DESC LIMIT 1;`);
