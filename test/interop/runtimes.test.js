// The main job on Bun and on Deno.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { MAIN_JOB, MAIN_JOB_OUTPUT } from '../package/main-job.js';
import { run } from '../support/command.js';
import { ROOT, tempFolder } from '../support/files.js';

test.each([
  ['bun', ['--no-install']],
  ['deno', ['run', '--allow-all', '--cached-only', '--node-modules-dir=manual']],
])('%s', async (runtime, flags) => {
  const cwd = tempFolder();
  fs.mkdirSync(join(cwd, 'node_modules'));
  fs.symlinkSync(ROOT, join(cwd, 'node_modules/chronopart'));
  fs.writeFileSync(join(cwd, 'package.json'), '{ "dependencies": { "chronopart": "*" } }');
  fs.writeFileSync(join(cwd, 'app.mjs'), `import * as chronopart from 'chronopart'; ${MAIN_JOB}`);
  const env = { NO_COLOR: '1', DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1', DENO_DIR: tempFolder() };
  const args = [...flags, 'app.mjs', tempFolder(), join(ROOT, 'test/fixtures')];
  expect(await run(join(inject('installed').runtimes, runtime), args, { cwd, env })).toBe(MAIN_JOB_OUTPUT);
});
