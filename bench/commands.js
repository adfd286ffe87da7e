// Whole commands, each a new process: a file to day partitions.
import { execFileSync } from 'node:child_process';
import { freshFolder, fromRoot, median, megabytes, outputOf, printTable, scratchFolder, timed } from './measure.js';

const REPORT_PEAK = 'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS * 1024))';

/** Runs Node under a limit of 256 open files. Gives its time and its peak resident memory. */
export async function measureProcess(args) {
  let printed = '';
  const ms = await timed(() => {
    printed = execFileSync(
      'sh',
      ['-c', 'ulimit -n 256 && exec "$@"', 'sh', process.execPath, '--import', REPORT_PEAK, ...args],
      { cwd: fromRoot('.') },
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

export async function compareCommands(title, file) {
  const scratch = scratchFolder();
  const commands = {
    chronopart: (folder) => writeCommand(folder, [file], '--partition-by', 'days(date)'),
    DuckDB: (folder) =>
      duckdbCommand(
        `COPY (SELECT *, date::DATE "day" FROM '${file}') TO '${folder}' (FORMAT parquet, COMPRESSION snappy, PARTITION_BY ("day"))`,
      ),
  };
  const results = { chronopart: [], DuckDB: [] };
  for (let round = 0; round < 5; round++) {
    for (const [name, args] of Object.entries(commands)) {
      const folder = freshFolder(scratch);
      results[name].push({ ...(await measureProcess(args(folder))), ...outputOf(folder) });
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
