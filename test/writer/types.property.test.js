import fc from 'fast-check';
import { expect, test } from 'vitest';
import { valueFor } from '../../src/iceberg/data-file.js';
import { seeded } from '../oracle/random.js';
import { differences, duck, parquetOf, sqlText } from '../support/duckdb.js';
import { liveFiles } from '../support/internals.js';
import { runs, SEEDS } from '../support/property.js';
import { typesFor } from '../support/random-types.js';
import { newTable } from '../support/tables.js';

/** DuckDB's own minimum, maximum and null count of each row group, against the footer's. */
async function checkFooter(path, name, { duck: type, sql }) {
  const read = (text) => (type === 'BLOB' ? `try_cast(${text} AS BLOB)` : `${text}::${type}`);
  const [{ wrong }] = await duck(`
    WITH groups AS (
      SELECT *, sum(row_group_num_rows) OVER (ORDER BY row_group_id) - row_group_num_rows AS first_row
      FROM parquet_metadata(${path}) WHERE path_in_schema = '${name}'),
    actual AS (
      SELECT row_group_id, min(${name}) low, max(${name}) high, count(*) - count(${name}) "nulls"
      FROM read_parquet(${path}, file_row_number = true, hive_partitioning = false) JOIN groups
        ON file_row_number >= first_row AND file_row_number < first_row + row_group_num_rows GROUP BY ALL)
    SELECT count(*)::INT wrong FROM groups JOIN actual USING (row_group_id)
    WHERE stats_null_count != "nulls" OR ${read('stats_min_value')} > low OR ${read('stats_max_value')} < high
      OR (${!/STRING|BINARY|FIXED|UUID/.test(sql)} AND NOT regexp_matches(low::VARCHAR || high::VARCHAR, 'nan|inf')
        AND (${read('stats_min_value')} IS DISTINCT FROM low OR ${read('stats_max_value')} IS DISTINCT FROM high))`);
  expect(wrong, `statistics of ${sql}`).toBe(0);
}

test('DuckDB reads back random schemas and data, and agrees with the statistics', async () => {
  const property = fc.asyncProperty(SEEDS, async (seed) => {
    const random = seeded(seed);
    const { pick, int } = random;
    const column = typesFor(random);
    const types = Array.from({ length: 5 }, () => column());
    const properties = `'write.parquet.compression-codec' = '${pick(['snappy', 'zstd', 'gzip', 'none'])}',
      'write.parquet.page-size-bytes' = '${pick([200, 1 << 20])}', 'write.parquet.row-group-size-bytes' = '${pick([20_000, 1 << 27])}'`;
    const definition = `(id INT, k INT, ${types.map(({ sql }, i) => `c${i} ${sql}`)}) PARTITIONED BY (bucket(3, id)) TBLPROPERTIES (${properties})`;
    const { table, warehouse } = await newTable(definition);
    // Few distinct rows give dictionaries; as many as there are rows give plain and delta pages.
    const pool = Array.from({ length: pick([1, 6, 120]) }, () => types.map((type) => type.value()));
    const picks = Array.from({ length: pick([1, 120, 2000]) }, (_, id) =>
      id < pool.length ? id : int(0, pool.length - 1),
    );
    await table.append(
      picks.map((k, id) => ({ id, k, ...Object.fromEntries(pool[k].map(([js], i) => [`c${i}`, js])) })),
      { memory: pick(['1MB', '256MB']) },
    );
    await duck(`CREATE OR REPLACE TABLE expected AS SELECT * FROM (SELECT unnest([${[...picks.keys()]}]) id, unnest([${picks}]) k)
      JOIN (VALUES ${pool.map((row, k) => `(${k}, ${row.map(([, literal]) => literal)})`)}) p(k, c0, c1, c2, c3, c4) USING (k)`);
    expect(await differences(await parquetOf(table), 'expected'), definition).toBe(0);

    // The scan's Arrow batches are right if a copy made from them is.
    const { table: copy } = await newTable(definition);
    await copy.append(table.scan());
    expect(await differences(await parquetOf(copy), 'expected'), definition).toBe(0);

    const [file] = await liveFiles(warehouse);
    const path = sqlText(file.file_path.replace('file://', ''));
    for (const [i, type] of [...types.entries()].filter(([, type]) => !type.nested)) {
      await checkFooter(path, `c${i}`, type);
      const [counts] = await duck(
        `SELECT count(*)::INT entries, (count(*) - count(c${i}))::INT "nulls" FROM read_parquet(${path})`,
      );
      expect({ entries: valueFor(file.value_counts, i + 3), nulls: valueFor(file.null_value_counts, i + 3) }).toEqual(
        counts,
      );
    }
  });
  await fc.assert(property, runs(0.4));
});
