// Whole commands, each a new process: a file to day partitions.

import { execFileSync } from 'node:child_process';
import { extname } from 'node:path';
import { freshFolder, fromRoot, median, megabytes, outputOf, printTable, scratchFolder, timed } from './measure.js';
import { polarsEnvironment } from './polars.js';

const REPORT_PEAK = 'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS * 1024))';

/** Runs Node under a limit of 256 open files. Gives its time and its peak resident memory. */
export async function measureProcess(args, env = process.env) {
  let printed = '';
  const ms = await timed(() => {
    printed = execFileSync(
      'sh',
      ['-c', 'ulimit -n 256 && exec "$@"', 'sh', process.execPath, '--import', REPORT_PEAK, ...args],
      { cwd: fromRoot('.'), env },
    ).toString();
  });
  return { ms, peak: Number(printed.trim().split('\n').at(-1)) };
}

export function writeCommand(warehouse, files, ...options) {
  return [fromRoot('dist/cli/main.js'), 'write', 't', ...files, '--warehouse', warehouse, ...options];
}

export function duckdbCommand(sql) {
  return [
    '--input-type=module',
    '-e',
    `import { DuckDBInstance } from '@duckdb/node-api'; await (await (await DuckDBInstance.create()).connect()).run(${JSON.stringify(sql)})`,
  ];
}

/** Polars has no partitioned writer in Node, so each day is written on its own. */
function polarsCommand(file, folder) {
  const read = {
    csv: `readCSV('${file}', { tryParseDates: true })`,
    parquet: `readParquet('${file}')`,
    jsonl: `scanJson('${file}').collectSync()`,
  };
  const date = file.endsWith('.jsonl')
    ? "pl.col('date').str.strptime(pl.Datetime('ms'), '%Y-%m-%dT%H:%M:%S%.fZ')"
    : "pl.col('date')";
  const script = `import fs from 'node:fs'; import pl from 'nodejs-polars'; fs.mkdirSync('${folder}');
    const days = pl.${read[extname(file).slice(1)]}.withColumn(${date}).withColumn(pl.col('date').cast(pl.Date).alias('day')).partitionBy('day');
    days.forEach((day, i) => day.drop('day').writeParquet('${folder}/' + i + '.parquet', { compression: 'snappy' }));`;
  return ['--input-type=module', '-e', script];
}

export async function compareCommands(title, file) {
  const scratch = scratchFolder();
  const commands = {
    chronopart: (folder) => writeCommand(folder, [file], '--partition-by', 'days(date)'),
    DuckDB: (folder) =>
      duckdbCommand(
        `COPY (SELECT *, date::DATE "day" FROM '${file}') TO '${folder}' (FORMAT parquet, COMPRESSION snappy, PARTITION_BY ("day"))`,
      ),
    Polars: (folder) => polarsCommand(file, folder),
  };
  const [results, env] = [{ chronopart: [], DuckDB: [], Polars: [] }, polarsEnvironment()];
  for (let round = 0; round < 7; round++) {
    for (const [name, args] of Object.entries(commands)) {
      const folder = freshFolder(scratch);
      results[name].push({ ...(await measureProcess(args(folder), env)), ...outputOf(folder) });
      execFileSync('sync');
    }
  }
  const timeOf = (name) => median(results[name].map((result) => result.ms));
  const row = ([name, [{ peak, files, bytes }]]) => ({
    writer: name,
    ms: timeOf(name).toFixed(0),
    ratio: (timeOf(name) / timeOf('DuckDB')).toFixed(2),
    'peak MB': megabytes(peak, 0),
    files,
    MB: megabytes(bytes),
  });
  printTable(title, Object.entries(results).map(row));
}
