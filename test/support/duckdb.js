import { DuckDBInstance } from '@duckdb/node-api';

let connection;

/** Runs SQL in DuckDB. Values come back as JSON would hold them, so 64-bit integers are strings. */
export async function duck(sql) {
  connection ??= await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
  await connection.run("SET TimeZone = 'UTC'");
  return (await connection.runAndReadAll(sql)).getRowObjectsJson();
}

export const sqlText = (text) => `'${text.replaceAll("'", "''")}'`;

/** A FROM item for the files of a table's plan. */
export async function parquetOf(table, options) {
  const { files } = await table.plan(options);
  return `read_parquet([${files.map((file) => sqlText(file.path))}], hive_partitioning = false, union_by_name = true)`;
}

/** The number of rows that are in only one of two FROM items, counting duplicates. */
export async function differences(a, b) {
  const [{ n }] = await duck(
    `SELECT count(*)::INT n FROM ((FROM ${a} EXCEPT ALL FROM ${b}) UNION ALL (FROM ${b} EXCEPT ALL FROM ${a}))`,
  );
  return n;
}
