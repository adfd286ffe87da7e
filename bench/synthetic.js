// Tables of many files for the planning benchmarks. The commits are real; the data files are only named.
import { handleFor, openContext } from '../dist/catalog/context.js';
import { tableName } from '../dist/catalog/names.js';
import { commitSnapshot } from '../dist/commit/snapshot-producer.js';
import { openCatalog } from '../dist/index.js';

const HOUR = 3_600_000_000n;
export const FIRST_HOUR = Date.UTC(2010, 0) / 3_600_000;

const long = (value) => Buffer.from(BigInt64Array.of(BigInt(value)).buffer);
const byId = (...values) => values.map((value, i) => ({ key: i + 1, value }));

function hourlyFile(location, hour) {
  const start = BigInt(hour) * HOUR;
  return {
    content: 0,
    file_path: `${location}/data/ts_hour=${hour}/${crypto.randomUUID()}.parquet`,
    file_format: 'PARQUET',
    partition: [hour],
    record_count: 1000,
    file_size_in_bytes: 20_000,
    column_sizes: byId(8000, 8000, 4000),
    value_counts: byId(1000, 1000, 1000),
    null_value_counts: byId(0, 0, 0),
    lower_bounds: byId(long(hour * 1000), long(start + 5n), Buffer.from('add')),
    upper_bounds: byId(long(hour * 1000 + 999), long(start + HOUR - 5n), Buffer.from('view')),
    split_offsets: [4],
  };
}

/** Gives the table's metadata file. */
export async function hourlyTable(warehouse, commits, filesEach) {
  const catalog = await openCatalog({ warehouse });
  await catalog.sql('CREATE TABLE t (id BIGINT, ts TIMESTAMP, kind STRING) PARTITIONED BY (hours(ts))');
  const handle = handleFor(await openContext({ warehouse }), tableName(['t']));
  for (let commit = 0; commit < commits; commit++) {
    const state = await handle.store.load();
    const added = Array.from({ length: filesEach }, (_, i) =>
      hourlyFile(state.metadata.location, FIRST_HOUR + commit * filesEach + i),
    );
    await commitSnapshot(handle, state, { added });
  }
  return (await (await catalog.loadTable('t')).describe()).metadataLocation;
}
