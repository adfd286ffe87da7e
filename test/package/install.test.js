import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { run, script, start } from '../support/command.js';
import { FLIGHTS, ROOT, tempFolder } from '../support/files.js';

const npm = (cwd, ...args) => run('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd });

/** A copy without `dist`, so that packing has to build it, and cannot disturb the other tests. */
function cleanCopy() {
  const copy = tempFolder();
  for (const name of [
    'package.json',
    'package-lock.json',
    'tsconfig.json',
    '.gitignore',
    'README.md',
    'LICENSE',
    'src',
    'catalog',
  ]) {
    fs.cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  }
  return copy;
}

async function mainJobAfterInstalling(what) {
  const cwd = tempFolder();
  fs.writeFileSync(join(cwd, 'package.json'), '{ "private": true, "type": "module" }');
  await npm(cwd, 'install', what);
  await run(join(cwd, 'node_modules/.bin/chronopart'), ['write', 'flights', FLIGHTS, '--partition-by', 'days(date)'], {
    cwd,
  });
  const program = `
    import { openCatalog } from 'chronopart';
    const table = await (await openCatalog()).loadTable('flights');
    const where = "date >= '2001-03-01' AND date < '2001-03-08'";
    let rows = 0;
    for await (const batch of table.scan({ where })) rows += batch.numRows;
    console.log(JSON.stringify([(await table.plan({ where })).files.length, rows]));`;
  expect(fs.existsSync(join(cwd, 'node_modules/chronopart/dist/index.d.ts'))).toBe(true);
  // The AWS SDK is optional, so it is not installed, and is asked for by name.
  const onS3 = await start(join(cwd, 'node_modules/.bin/chronopart'), ['tables', '--warehouse', 's3://bucket'], {
    cwd,
    env: { AWS_ENDPOINT_URL: 'http://127.0.0.1:1', AWS_EC2_METADATA_DISABLED: 'true' },
  }).done;
  expect([onS3.code, onS3.stderr]).toEqual([1, expect.stringContaining('npm install @aws-sdk/client-s3')]);
  return JSON.parse(await run(process.execPath, script(program), { cwd }));
}

test('the packed tarball runs the main job outside the checkout', async () => {
  const copy = cleanCopy();
  fs.symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  const tarball = (await npm(copy, 'pack', '--silent')).trim().split('\n').at(-1);
  expect(await mainJobAfterInstalling(join(copy, tarball))).toEqual([7, 112_053]);
});

const hasGit = await run('git', ['--version']).catch(() => false);

test.skipIf(!hasGit)('so does an install from a git URL', async () => {
  const cwd = cleanCopy();
  const settings = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'test']])
    await run('git', [...settings, ...args], { cwd });
  expect(await mainJobAfterInstalling(`git+${pathToFileURL(cwd)}`)).toEqual([7, 112_053]);
});
