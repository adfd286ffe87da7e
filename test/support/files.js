import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const DATASETS = join(ROOT, 'node_modules/vega-datasets/data');
export const FLIGHTS = join(DATASETS, 'flights-3m.parquet');

const temporaries = [];

export function tempFolder() {
  temporaries.push(fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'chronopart-test-'))));
  return temporaries.at(-1);
}

export function removeTemporaries() {
  for (const folder of temporaries.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
}

export function tempFile(name, content) {
  const path = join(tempFolder(), name);
  fs.writeFileSync(path, content);
  return path;
}

/** Every file under a folder, by its path from there. */
export function filesUnder(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(join(folder, name)).isFile())
    .sort();
}

/** Makes every file under a folder old enough to be taken for an orphan. */
export function backdate(folder) {
  const longAgo = new Date('2020-01-01');
  for (const name of filesUnder(folder)) fs.utimesSync(join(folder, name), longAgo, longAgo);
}
