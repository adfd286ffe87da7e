// One writer in a process of its own, so that its memory can be told from the others'. It loads its input, then writes
// it into day partitions each time that it is sent a folder.
import { readFileSync } from 'node:fs';
import fs from 'node:fs/promises';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { timed } from './measure.js';

const OBJECT_ROWS = 300_000;

async function arrowTable(input) {
  return (await import('apache-arrow')).tableFromIPC(readFileSync(`${input}.arrows`));
}

async function plainObjects(input) {
  const rows = (await arrowTable(input)).slice(0, OBJECT_ROWS).toArray();
  return rows.map(({ date, delay, distance, origin, destination }) => ({
    date: new Date(date),
    delay: Number(delay),
    distance: Number(distance),
    origin,
    destination,
  }));
}

async function chronopart(rows, input) {
  const { openCatalog } = await import('../dist/index.js');
  const [{ fieldsOfArrow }, { fieldSql }] = await Promise.all([
    import('../dist/convert/arrow-types.js'),
    import('../dist/schema/types.js'),
  ]);
  const columns = fieldsOfArrow((rows.schema ?? (await arrowTable(input)).schema).fields).map((field) =>
    fieldSql(field),
  );
  return async (warehouse) => {
    const catalog = await openCatalog({ warehouse });
    await catalog.sql(`CREATE TABLE t (${columns}) PARTITIONED BY (days(date))`);
    await (await catalog.loadTable('t')).append(rows);
  };
}

/** Each gives the function that is timed. Only ours syncs its files and commits them. */
const WRITERS = {
  chronopart: async (input) => chronopart(await arrowTable(input), input),

  'chronopart, objects': async (input) => chronopart(await plainObjects(input), input),

  async DuckDB(input) {
    const duckdb = await (await (await import('@duckdb/node-api')).DuckDBInstance.create()).connect();
    await duckdb.run(`CREATE TABLE t AS FROM '${input}.parquet'`);
    return (folder) =>
      duckdb.run(
        `COPY (SELECT *, date::DATE "day" FROM t) TO '${folder}' (FORMAT parquet, COMPRESSION snappy, PARTITION_BY ("day"))`,
      );
  },

  async Polars(input) {
    const { default: pl } = await import('nodejs-polars');
    const frame = pl.readParquet(`${input}.parquet`).rechunk();
    return async (folder) => {
      await fs.mkdir(folder);
      const parts = frame.withColumn(pl.col('date').cast(pl.Date).alias('day')).partitionBy('day');
      for (const [i, part] of parts.entries())
        part.drop('day').writeParquet(join(folder, `${i}.parquet`), { compression: 'snappy' });
    };
  },

  async 'parquetjs-lite'(input) {
    const { default: parquet } = await import('parquetjs-lite');
    const rows = await plainObjects(input);
    const types = { date: 'TIMESTAMP_MILLIS', delay: 'INT64', distance: 'INT64', origin: 'UTF8', destination: 'UTF8' };
    const schema = new parquet.ParquetSchema(
      Object.fromEntries(
        Object.entries(types).map(([name, type]) => [name, { type, optional: true, compression: 'SNAPPY' }]),
      ),
    );
    return async (folder) => {
      await fs.mkdir(folder);
      const writers = new Map();
      for (const row of rows) {
        const day = Math.floor(row.date / 86_400_000);
        if (!writers.has(day))
          writers.set(day, await parquet.ParquetWriter.openFile(schema, join(folder, `${day}.parquet`)));
        await writers.get(day).appendRow(row);
      }
      for (const writer of writers.values()) await writer.close();
    };
  },
};

const write = await WRITERS[process.argv[2]](process.argv[3]);
process.on('message', async (folder) => {
  const delay = monitorEventLoopDelay({ resolution: 5 });
  delay.enable();
  const ms = await timed(() => write(folder));
  delay.disable();
  process.send({ ms, stall: delay.max / 1e6, peak: process.resourceUsage().maxRSS * 1024 });
});
process.on('disconnect', () => process.exit());
process.send('ready');
