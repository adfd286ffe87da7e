import { duck, sqlText } from '../support/duckdb.js';
import { tempFolder } from '../support/files.js';

/** Three hundred rows of every type that Spark has, with nulls, from before 1970 and across a change of clocks. */
export const EVERY_TYPE = `SELECT i::INT id, unnest(CASE WHEN i % 11 > 0 THEN {
    flag: i % 2 = 0, small: (i % 7 - 3)::INT, big: i * -40000000000, single: (i / 8)::FLOAT, dbl: i / 7,
    price: (i * 1.25 - 50)::DECIMAL(9, 2), wide: (i * 1e20)::DECIMAL(38, 6), note: 'né/=' || i % 3, raw: encode('b' || i % 2),
    day: DATE '1969-12-29' + (i % 5)::INT,
    ts: CASE WHEN i < 20 THEN TIMESTAMPTZ '1969-12-31 23:59:59.999999Z' ELSE TIMESTAMPTZ '2024-11-02 20:00:00Z' + to_minutes(i * 7) END,
    clock: TIMESTAMP '2024-02-28 23:00:00' + to_minutes(i * 10),
    tags: ['a', NULL, i::TEXT], counts: MAP {'k': i}, point: {x: i::INT, y: [i / 2]}
  } END) FROM range(300) t(i)`;

export async function parquetFrom(query) {
  const path = `${tempFolder()}/rows.parquet`;
  await duck(`COPY (${query}) TO ${sqlText(path)}`);
  return path;
}

export const fromParquet = (path, columns = '*') =>
  `(SELECT ${columns} FROM read_parquet(${sqlText(path)}, hive_partitioning = false))`;

/** What Spark finds for a query, as a FROM item. */
export async function viaSpark(spark, query, columns) {
  const folder = tempFolder();
  await spark.call('export', query, folder);
  return fromParquet(`${folder}/*.parquet`, columns);
}
