// Filtered counts and scans of the flights by day, beside DuckDB and Polars reading the same files; then a delete.
// ONLY=text keeps the filters whose names have that text.
import { execFileSync } from 'node:child_process';
import { DuckDBInstance } from '@duckdb/node-api';
import { openCatalog } from '../dist/index.js';
import { FLIGHTS, freshFolder, inTurn, printTable, scratchFolder } from './measure.js';
import { polarsEnvironment } from './polars.js';

const env = polarsEnvironment();
if (process.env.NODE_PATH !== env.NODE_PATH) {
  execFileSync(process.execPath, process.argv.slice(1), { env, stdio: 'inherit' });
  process.exit();
}
const { default: pl } = await import('nodejs-polars');
const [origin, delay, distance, date] = ['origin', 'delay', 'distance', 'date'].map((name) => pl.col(name));

/** Each has our filter, DuckDB's if it differs, and that of Polars if its Node package can say it. */
const FILTERS = [
  { name: 'string equality', where: "origin = 'SFO'", polars: origin.eq(pl.lit('SFO')) },
  {
    name: 'string IN',
    where: "origin IN ('SFO', 'JFK', 'ORD', 'SEA')",
    polars: origin.isIn(['SFO', 'JFK', 'ORD', 'SEA']),
  },
  { name: 'LIKE', where: "origin LIKE '%F_'", polars: origin.str.contains('F.$') },
  {
    name: 'number ranges under OR',
    where: 'delay BETWEEN 60 AND 120 OR distance > 2500',
    polars: delay.gtEq(60).and(delay.ltEq(120)).or(distance.gt(2500)),
  },
  { name: 'two columns', where: 'delay > distance', polars: delay.gt(distance) },
  {
    name: 'parts of time',
    where: 'hour(date) = 9 AND minute(date) < 30',
    polars: date.dt.hour().eq(9).and(date.dt.minute().lt(30)),
  },
  {
    name: 'date_format',
    where: "date_format(date, 'HH:mm') = '09:30'",
    duckdb: "strftime(date, '%H:%M') = '09:30'",
    polars: date.dt.strftime('%H:%M').eq(pl.lit('09:30')),
  },
  {
    name: 'nested field',
    table: 'nested',
    where: "route.origin = 'SFO' AND delay > 0",
    polars: pl.col('route').struct.field('origin').eq(pl.lit('SFO')).and(delay.gt(0)),
  },
  { name: 'hour in New York', table: 'instants', zone: 'America/New_York', where: 'hour(date) BETWEEN 1 AND 3' },
].filter(({ name }) => name.includes(process.env.ONLY ?? ''));

const scratch = scratchFolder();
const duckdb = await (await DuckDBInstance.create()).connect();
const catalog = await openCatalog({ warehouse: freshFolder(scratch) });

async function load(name, columns) {
  const file = `${freshFolder(scratch)}.parquet`;
  await duckdb.run(`SET TimeZone = 'UTC'; COPY (SELECT ${columns} FROM '${FLIGHTS}') TO '${file}'`);
  await catalog.importFiles(name, [file], { partitionBy: 'days(date)' });
  const table = await catalog.loadTable(name);
  return { table, paths: (await table.plan()).files.map((each) => each.path) };
}

const tables = {
  flights: await load('flights', '*'),
  nested: await load('nested', 'date, delay, distance, {origin: origin, destination: destination} route'),
  instants: await load('instants', '* REPLACE (date::TIMESTAMPTZ AS date)'),
};

async function scanned(table, options) {
  let rows = 0;
  for await (const batch of table.scan(options)) rows += batch.numRows;
  return rows;
}

async function compare(
  way,
  { name, table: which = 'flights', zone = 'UTC', where, duckdb: condition = where, polars },
) {
  const { table, paths } = tables[which];
  const from = `FROM read_parquet([${paths.map((path) => `'${path}'`)}], hive_partitioning = false) WHERE ${condition}`;
  const frame = () =>
    pl.scanParquet(`${paths[0].replace(/[^/]*\/[^/]*$/, '')}*/*.parquet`, { hivePartitioning: false }).filter(polars);
  await duckdb.run(`SET TimeZone = '${zone}'`);
  const counts = new Set();
  const ways = {
    count: {
      chronopart: () => table.count({ where, timeZone: zone }),
      DuckDB: async () => (await duckdb.runAndReadAll(`SELECT count(*)::INT ${from}`)).getRows()[0][0],
      Polars: async () => (await frame().select(pl.len()).collect()).row(0)[0],
    },
    scan: {
      chronopart: () => scanned(table, { where, timeZone: zone }),
      DuckDB: async () => (await duckdb.run(from)).rowCount,
      Polars: async () => (await frame().collect()).height,
    },
  };
  const contenders = Object.entries(ways[way])
    .filter(([who]) => polars || who !== 'Polars')
    .map(([who, run]) => [who, async () => counts.add(Number(await run()))]);
  const ms = await inTurn(Object.fromEntries(contenders), 9);
  if (counts.size > 1) throw new Error(`The engines disagree on ${where}: ${[...counts]}`);
  return {
    filter: name,
    way,
    rows: [...counts][0],
    'chronopart ms': ms.chronopart.toFixed(0),
    'DuckDB ms': ms.DuckDB.toFixed(0),
    'Polars ms': ms.Polars?.toFixed(0) ?? '',
    'ours ÷ DuckDB': (ms.chronopart / ms.DuckDB).toFixed(2),
  };
}

const rows = [];
for (const filter of FILTERS) for (const way of ['count', 'scan']) rows.push(await compare(way, filter));
printTable('Filtered reads of the flights', rows);
const ratios = rows.map((row) => Number(row['ours ÷ DuckDB']));
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
console.log(`Geometric mean ${mean.toFixed(2)}, worst ${Math.max(...ratios).toFixed(2)}`);

/** Each round deletes from a table of its own, which is made beforehand. */
async function compareDelete(rounds = 3) {
  const copies = [];
  for (let i = 0; i <= rounds; i++) copies.push((await load(`copy${i}`, '*')).table);
  const batches = [];
  for await (const batch of tables.flights.table.scan()) batches.push(batch);
  let written = 0;
  const ms = await inTurn(
    {
      scan: () => scanned(tables.flights.table, {}),
      async write() {
        await catalog.sql(
          `CREATE TABLE written${written} (date TIMESTAMP_NTZ, delay BIGINT, distance BIGINT, origin STRING, destination STRING) PARTITIONED BY (days(date))`,
        );
        await (await catalog.loadTable(`written${written++}`)).append(batches);
      },
      delete: () => copies.pop().delete({ where: "origin = 'SFO'" }),
    },
    rounds,
  );
  printTable('Deleting one airport', [
    {
      ...Object.fromEntries(Object.entries(ms).map(([name, time]) => [`${name} ms`, time.toFixed(0)])),
      'delete ÷ (scan + write)': (ms.delete / (ms.scan + ms.write)).toFixed(2),
    },
  ]);
}

await compareDelete();
