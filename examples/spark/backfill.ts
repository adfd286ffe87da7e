// Spark, with two executor processes, backfills a table of New York days. Then chronopart verifies and prunes it.
// Usage: npm run examples && node examples/spark/backfill.js <a Python with PySpark 4.1> <iceberg-spark-runtime jar>
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openCatalog } from 'chronopart';

const [python, jar] = process.argv.slice(2);
const warehouse = mkdtempSync(join(tmpdir(), 'chronopart-'));
const catalog = await openCatalog({ warehouse });
await catalog.sql("CREATE TABLE events (id BIGINT, ts TIMESTAMP) PARTITIONED BY (days(ts, 'America/New_York'))");
const events = await catalog.loadTable('events');

// Spark must fill the derived column that holds the local day.
const [{ name, sparkSql }] = (await events.describe()).derivedColumns;
const march = "SELECT id, timestampadd(MINUTE, id, TIMESTAMP '2024-03-01 05:00:00Z') ts FROM range(0, 44580, 1, 8)";
const insert = `INSERT INTO lake.default.events SELECT id, ts, ${sparkSql} AS ${name} FROM (${march})`;
const job = fileURLToPath(new URL('job.py', import.meta.url));
console.log(execFileSync(python, [job, jar, warehouse, insert], { encoding: 'utf8' }).trim()); // 2 executors ran tasks

const { ok, rows, files } = await events.verify({ deep: true });
console.log(ok, rows, files); // true 44580 31

const plan = await events.plan({ where: "to_date(ts) = '2024-03-10'" });
console.log(plan.files.map((file) => `${file.rows / 60} hours`).join()); // 23 hours

rmSync(warehouse, { recursive: true });
