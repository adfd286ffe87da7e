import fs from 'node:fs';
import { beforeAll, expect, inject, test } from 'vitest';
import { run } from '../support/command.js';
import { promisedBy } from '../support/examples.js';
import { ROOT, tempFolder } from '../support/files.js';
import { startPeers } from './programs.js';

beforeAll(() => run('npm', ['run', 'examples'], { cwd: ROOT }), 120_000);

test('the Spark backfill example prints what it says', async () => {
  const [example, { sparkPython, sparkJar }] = [`${ROOT}/examples/spark/backfill.js`, inject('installed')];
  const printed = await run(process.execPath, [example, sparkPython, sparkJar], { cwd: tempFolder() });
  expect(printed).toBe(promisedBy(fs.readFileSync(example, 'utf8')));
});

test('DuckDB runs the query that the pruning example prints', async () => {
  const query = await run(process.execPath, [`${ROOT}/examples/prune.js`], { cwd: tempFolder() });
  expect(query).toContain('6 of 182 files');
  expect(await startPeers()('duckdb_rows', query, 'Pacific/Auckland')).toEqual([['ORD']]);
});
