import fs from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import esbuild from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import * as library from '../../src/index.js';
import * as time from '../../src/time-entry.js';
import { AWS_ENV } from '../support/aws.js';
import { run } from '../support/command.js';
import { ROOT, tempFolder } from '../support/files.js';
import { listenAsProxy } from '../support/proxy.js';
import { MAIN_JOB, MAIN_JOB_OUTPUT } from './main-job.js';

/** Inside the package, its own name leads to its exports. */
async function bundle(contents, options) {
  const result = await esbuild.build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    write: false,
    metafile: true,
    logLevel: 'silent',
    ...options,
  });
  expect(result.warnings).toEqual([]);
  return { code: result.outputFiles[0].text, inputs: Object.keys(result.metafile.inputs) };
}

const IMPORT = "import * as chronopart from 'chronopart';";
const BANNER = "import { createRequire } from 'module'; const require = createRequire(import.meta.url);";

test.each([
  ['CommonJS', 'app.cjs', IMPORT, { format: 'cjs' }],
  [
    'strict, minified CommonJS from require',
    'app.cjs',
    "const chronopart = require('chronopart');",
    { format: 'cjs', minify: true, banner: { js: "'use strict';" } },
  ],
  ['an ES module', 'app.mjs', IMPORT, { format: 'esm', banner: { js: BANNER } }],
])('a bundle as %s works alone in a read-only folder', async (_, name, head, options) => {
  const cwd = tempFolder();
  fs.writeFileSync(join(cwd, name), (await bundle(head + MAIN_JOB, { platform: 'node', ...options })).code);
  fs.chmodSync(cwd, 0o555);
  const before = fs.statSync(cwd).mtimeMs;
  const printed = await run(process.execPath, [name, tempFolder(), join(ROOT, 'test/fixtures')], {
    cwd,
    env: { NODE_PATH: '' },
  }).finally(() => fs.chmodSync(cwd, 0o755));
  // Permissions do not hold root back, but the folder's time shows any file that came and went.
  expect([printed, fs.statSync(cwd).mtimeMs]).toEqual([MAIN_JOB_OUTPUT, before]);
});

test('a bundle without the AWS SDK finds one on NODE_PATH', async () => {
  const program = `${IMPORT} chronopart.openCatalog({ warehouse: 's3://lake', s3: { endpoint: process.argv[2] } })
    .then((catalog) => catalog.listTables()).then(console.log);`;
  const path = join(tempFolder(), 'app.cjs');
  fs.writeFileSync(path, (await bundle(program, { platform: 'node', external: ['@aws-sdk/*'] })).code);
  const bucket = await listenAsProxy('');
  onTestFinished(bucket.stop);
  bucket.handle = () => ({ status: 200, body: '<ListBucketResult/>' });
  const env = { ...AWS_ENV, AWS_PROFILE: '', NO_PROXY: '*', no_proxy: '*', NODE_PATH: join(ROOT, 'node_modules') };
  expect([await run(process.execPath, [path, bucket.uri], { env }), bucket.seen.length]).toEqual(['[]\n', 1]);
});

const forBrowser = (contents) => bundle(contents, { platform: 'browser', minify: true });
const inBareContext = (code) => {
  const context = { TextEncoder, TextDecoder, atob, btoa };
  runInNewContext(code, context);
  return context.result;
};

test('a browser bundle of dateTrunc is under 60 KB', async () => {
  const { code } = await forBrowser(`import { dateTrunc } from 'chronopart/time';
    globalThis.result = dateTrunc('day', new Date('2024-03-10T12:00:00Z'), { timeZone: 'America/New_York' });`);
  expect(Buffer.byteLength(code)).toBeLessThan(60_000);
  expect(inBareContext(code)).toBe(BigInt(Date.parse('2024-03-10T05:00:00Z')) * 1000n);
});

test("chronopart/time needs no package and nothing of Node's, and gives what the library does", async () => {
  const calls = ({ transforms, dateFormat, toJsDate, nextDay }) => [
    ...[34, 34n, 'iceberg', new Date(0), Uint8Array.of(0, 1)].map((value) => transforms.bucket(1000, value)),
    transforms.bucket(1000, 'f79c3e09-677c-4bbd-a479-3f349cb785e7', { type: 'UUID' }),
    transforms.bucket(1000, '14.20', { type: 'DECIMAL(9,2)' }),
    transforms.truncate(2, 'base64:AAECAw==', { type: 'BINARY' }).join(),
    transforms.hours('2024-03-15 02:00:00Z', { timeZone: 'Asia/Kathmandu' }),
    dateFormat('2024-03-15', 'EEEE zzzz', { timeZone: 'Europe/Paris' }),
    toJsDate(nextDay('2024-03-15', 'Mon')).toISOString(),
  ];
  const { code, inputs } = await forBrowser(
    `import * as time from 'chronopart/time'; globalThis.result = (${calls})(time);`,
  );
  expect(inputs.filter((path) => path.includes('node_modules'))).toEqual([]);
  expect([...inBareContext(code)]).toEqual(calls(library));
  const notAboutTime = ['evaluate', 'filter', 'openCatalog', 'openTable'];
  expect(Object.keys(time).sort()).toEqual(
    Object.keys(library)
      .filter((name) => !notAboutTime.includes(name))
      .sort(),
  );
});
