import fs from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { filesUnder, ROOT } from './support/files.js';

const ROWS = [
  ['errors', 'text', 'arrays', 'bytes'],
  ['concurrency', 'wasm', 'beside-package', 'outage', 'proxy'],
  ['time', 'storage', 'workers'],
  ['schema', 'sql'],
  ['columns'],
  ['convert'],
  ['transforms', 'expr', 'parquet'],
  ['iceberg', 'import', 'dates'],
  ['planner', 'writer'],
  ['scan', 'commit'],
  ['table'],
  ['catalog'],
  ['cli', 'index', 'time-entry', 'worker'],
];
const SRC = join(ROOT, 'src');
const partOf = (file) => file.split(sep)[0].replace(/\.[jt]s$/, '');
const rowOf = (part) => ROWS.findIndex((row) => row.includes(part));

test('a folder imports only from the rows above its own', () => {
  const imports = filesUnder(SRC).flatMap((file) =>
    [...fs.readFileSync(join(SRC, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, path]) => ({
      file,
      from: partOf(file),
      to: partOf(relative(SRC, join(SRC, dirname(file), path))),
    })),
  );
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(({ from, to }) => from !== to && !(rowOf(to) >= 0 && rowOf(to) < rowOf(from)))).toEqual([]);
});
