// Files of awkward shapes, each beside a plain file of its format and size. The whole command is timed.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { measureProcess, writeCommand } from './commands.js';
import { freshFolder, median, megabytes, printTable, scratchFolder } from './measure.js';

const scratch = scratchFolder();
const ts = '2024-03-15T10:00:00Z';
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');
const wideRow = (count) => `ts,${times(count - 1, (i) => `c${i}`)}\n${ts},${times(count - 1, (i) => i)}\n`;

const PLAIN = {
  jsonl: { header: '', line: (i) => jsonLines([{ ts, id: i, page: `/p/${i % 100}` }]) },
  csv: { header: 'ts,id,page\n', line: (i) => `${ts},${i},/p/${i % 100}\n` },
};

const SHAPES = [
  ['2,000 distinct keys in an object', 'jsonl', jsonLines(times(18_000, (i) => ({ ts, m: { [`k${i % 2000}`]: i } })))],
  ['2,000 distinct keys as columns', 'jsonl', jsonLines(times(21_000, (i) => ({ ts, [`k${i % 2000}`]: i })))],
  ['one string of 15 MB', 'jsonl', jsonLines([{ ts, text: 'x'.repeat(15e6) }])],
  ['one row of 1,000 columns', 'csv', wideRow(1000)],
  ['one row of 10,000 columns', 'csv', wideRow(10_000)],
];

function plainFile(format, bytes) {
  let text = PLAIN[format].header;
  for (let i = 0; text.length < bytes; i++) text += PLAIN[format].line(i);
  return text;
}

const rows = [];
for (const [shape, format, content] of SHAPES) {
  const paths = ['odd', 'plain'].map((name) => join(scratch, `${name}.${format}`));
  writeFileSync(paths[0], content);
  writeFileSync(paths[1], plainFile(format, content.length));
  const runs = [[], []];
  for (let round = 0; round < 3; round++)
    for (const [i, path] of paths.entries())
      runs[i].push(await measureProcess(writeCommand(freshFolder(scratch), [path], '--partition-by', 'days(ts)')));
  const [[ms, plainMs], [peak, plainPeak]] = ['ms', 'peak'].map((key) =>
    runs.map((each) => median(each.map((run) => run[key]))),
  );
  rows.push({
    shape,
    MB: megabytes(statSync(paths[0]).size, 2),
    ms: ms.toFixed(0),
    'time ÷ plain': (ms / plainMs).toFixed(1),
    'peak MB': megabytes(peak, 0),
    'memory ÷ plain': (peak / plainPeak).toFixed(1),
  });
}
printTable('Awkward inputs', rows);
