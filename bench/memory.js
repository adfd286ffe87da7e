import { measureProcess, writeCommand } from './commands.js';
import { freshFolder, megabytes, outputOf, printTable, scratchFolder } from './measure.js';
import { QUERIES, saveInput } from './write-data.js';

const scratch = scratchFolder();
const file = `${await saveInput(scratch, 'shuffled', QUERIES['flights, shuffled'])}.parquet`;
const rows = [];
for (const copies of [1, 3, 10, 20]) {
  const folder = freshFolder(scratch);
  const { ms, peak } = await measureProcess(
    writeCommand(folder, Array(copies).fill(file), '--partition-by', 'hours(date)', '--memory', '256MB'),
  );
  const { files, bytes } = outputOf(folder);
  rows.push({
    'million rows': 3 * copies,
    seconds: (ms / 1000).toFixed(1),
    'µs a row': (ms / 3000 / copies).toFixed(2),
    'peak MB': megabytes(peak, 0),
    files,
    MB: megabytes(bytes),
  });
}
printTable('Shuffled rows by hour', rows);
