// Rows in memory to day partitions with Snappy, beside DuckDB, Polars and parquetjs-lite.

import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { freshFolder, fromRoot, median, megabytes, outputOf, printTable, scratchFolder } from './measure.js';
import { polarsEnvironment } from './polars.js';
import { QUERIES, saveInput } from './write-data.js';

const scratch = scratchFolder();
const env = polarsEnvironment();

async function compare(title, input, names, rounds) {
  const contenders = [];
  for (const name of names) {
    const child = fork(fromRoot('bench/contender.js'), [name, input], { env });
    child.on('exit', (code) => code && process.exit(code));
    await once(child, 'message');
    contenders.push({ name, child, results: [] });
  }
  for (let round = 0; round <= rounds; round++) {
    for (const { child, results } of contenders) {
      const folder = freshFolder(scratch);
      child.send(folder);
      results.push({ ...(await once(child, 'message'))[0], ...outputOf(folder) });
      // One writer's unwritten pages must not become the next one's work.
      execFileSync('sync');
    }
  }
  const timeOf = ({ results }) => median(results.slice(1).map((result) => result.ms));
  const fastestPeer = Math.min(...contenders.slice(1).map(timeOf));
  const rows = contenders.map((contender) => {
    const { name, child, results } = contender;
    const { peak, files, bytes } = results.at(-1);
    child.disconnect();
    return {
      writer: name,
      ms: timeOf(contender).toFixed(0),
      ratio: (timeOf(contender) / fastestPeer).toPrecision(2),
      'first run ms': results[0].ms.toFixed(0),
      'peak MB': megabytes(peak, 0),
      files,
      MB: megabytes(bytes),
      'longest stall ms': name.startsWith('chronopart')
        ? Math.max(...results.map((result) => result.stall)).toFixed(0)
        : '',
    };
  });
  printTable(title, rows);
}

const inputs = [];
for (const [name, query] of Object.entries(QUERIES)) {
  inputs.push(await saveInput(scratch, name, query));
  await compare(name, inputs.at(-1), ['chronopart', 'DuckDB', 'Polars'], 11);
}
await compare('300,000 flights as plain objects', inputs[0], ['chronopart, objects', 'parquetjs-lite'], 5);
