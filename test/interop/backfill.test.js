import fs from 'node:fs';
import { expect, inject, test } from 'vitest';
import { run } from '../support/command.js';
import { promisedBy } from '../support/examples.js';
import { ROOT, tempFolder } from '../support/files.js';

test('the Spark backfill example prints what it says', async () => {
  await run('npm', ['run', 'examples'], { cwd: ROOT });
  const [example, { sparkPython, sparkJar }] = [`${ROOT}/examples/spark/backfill.js`, inject('installed')];
  const printed = await run(process.execPath, [example, sparkPython, sparkJar], { cwd: tempFolder() });
  expect(printed).toBe(promisedBy(fs.readFileSync(example, 'utf8')));
});
