import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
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

describe('the packed tarball', () => {
  let tarball;
  beforeAll(async () => {
    const copy = cleanCopy();
    fs.symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    tarball = join(copy, (await npm(copy, 'pack', '--silent')).trim().split('\n').at(-1));
  }, 300_000);
  const tool = (name, args, cwd = tempFolder()) =>
    run(join(ROOT, 'node_modules/.bin', name), args, { cwd, env: { NO_COLOR: '1' } });

  test('runs the main job outside the checkout', async () => {
    expect(await mainJobAfterInstalling(tarball)).toEqual([7, 112_053]);
  });

  test('passes publint and are-the-types-wrong', async () => {
    expect(await tool('publint', [tarball, '--strict', '--level', 'warning'])).toContain('All good');
    expect(await tool('attw', [tarball, '--no-definitely-typed'])).toContain('No problems found');
  });

  test.each(['cts', 'mts'])("gives a .%s program on Arrow 17 its own Arrow's batches", async (ending) => {
    const cwd = tempFolder();
    fs.writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
    await npm(cwd, 'install', 'apache-arrow@17', tarball);
    fs.writeFileSync(
      join(cwd, `app.${ending}`),
      `import { RecordBatch, Table, tableFromIPC, tableToIPC } from 'apache-arrow';
      import { openCatalog } from 'chronopart';
      import { transforms } from 'chronopart/time';
      openCatalog().then(async (catalog) => {
        await catalog.sql('CREATE TABLE t (ts TIMESTAMP, tags ARRAY<STRING>, m MAP<STRING, DECIMAL(9,2)>)');
        const table = await catalog.loadTable('t');
        await table.append({ ts: new Date(0), tags: ['a'], m: { k: '1.50' } });
        const batches: RecordBatch[] = [];
        for await (const batch of table.scan()) batches.push(batch);
        await table.append(tableFromIPC(tableToIPC(new Table(batches))));
        console.log(batches[0] instanceof RecordBatch, await table.count({ where: 'm.k = 1.5' }), transforms.days(new Date(0)));
      });`,
    );
    await tool('tsc', ['--strict', '--skipLibCheck', '--module', 'node16', '--types', 'node', `app.${ending}`], cwd);
    expect(await run(process.execPath, [`app.${ending.replace('t', 'j')}`], { cwd })).toBe('true 2 0\n');
  });
});

const hasGit = await run('git', ['--version']).catch(() => false);

test.skipIf(!hasGit)('so does an install from a git URL', async () => {
  const cwd = cleanCopy();
  const settings = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'test']])
    await run('git', [...settings, ...args], { cwd });
  expect(await mainJobAfterInstalling(`git+${pathToFileURL(cwd)}`)).toEqual([7, 112_053]);
});
