// What the benchmarks share: taking turns, and printing.
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const FLIGHTS = fromRoot('node_modules/vega-datasets/data/flights-3m.parquet');

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Runs the contenders in turn, once to warm up and then `rounds` times. Gives each one's median in milliseconds. */
export async function inTurn(contenders, rounds = 5) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, work] of Object.entries(contenders)) times[name].push(await timed(work));
  }
  return Object.fromEntries(Object.entries(times).map(([name, all]) => [name, median(all.slice(1))]));
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'chronopart-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function printTable(title, rows) {
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(String))];
  const widths = lines[0].map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  console.log(`\n${title} (Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model})`);
  for (const line of lines)
    console.log(
      line
        .map((cell, i) => cell.padEnd(widths[i]))
        .join('  ')
        .trimEnd(),
    );
}

export const megabytes = (bytes, digits = 1) => (bytes / 1e6).toFixed(digits);

/** The number and the size of the Parquet files in a folder. */
export function outputOf(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.parquet'));
  const bytes = names.reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  return { files: names.length, bytes };
}

let outputs = 0;

/** Output is removed only at the end: the file system's clearing up would be charged to whoever runs next. */
export const freshFolder = (scratch) => join(scratch, `out-${outputs++}`);
