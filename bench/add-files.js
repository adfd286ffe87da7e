// Adopting many Parquet files with the command: time and peak memory, for the first run and for one that finds nothing new.
import { execFileSync } from 'node:child_process';
import { duckdbCommand, measureProcess } from './commands.js';
import { freshFolder, fromRoot, megabytes, printTable, scratchFolder } from './measure.js';

const scratch = scratchFolder();
const rows = [];
for (const [files, columns] of [
  [1000, 20],
  [10_000, 20],
  [10_000, 100],
]) {
  const [folder, warehouse] = [freshFolder(scratch), freshFolder(scratch)];
  const others = Array.from({ length: columns - 1 }, (_, i) =>
    i % 2 ? `i * ${i} c${i}` : `md5((i + ${i})::TEXT) c${i}`,
  );
  for (let first = 0; first < files; first += 250) {
    const query = `SELECT TIMESTAMPTZ '2024-01-01' + to_minutes(6 * i) ts, ${others}, i // 10 part FROM range(${10 * first}, ${10 * first + 2500}) t(i)`;
    execFileSync(
      process.execPath,
      duckdbCommand(`COPY (${query}) TO '${folder}' (FORMAT parquet, PARTITION_BY (part), APPEND)`),
    );
  }
  const command = [fromRoot('dist/cli/main.js'), 'add-files', 't', folder, '--warehouse', warehouse];
  const [first, second] = [await measureProcess(command), await measureProcess(command)];
  rows.push({
    files,
    columns,
    seconds: (first.ms / 1000).toFixed(1),
    'peak MB': megabytes(first.peak, 0),
    'seconds again': (second.ms / 1000).toFixed(1),
  });
}
printTable('Adopting files', rows);
