// Builds dist/: the TypeScript, the two WebAssembly modules, bundles of the command and of the worker, and the library
// again as CommonJS.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import esbuild from 'esbuild';

/** Functions of up to this many operations are inlined. */
const INLINE_SIZE = 600;

const AS_COMMONJS = {
  format: 'cjs',
  platform: 'node',
  define: { 'import.meta.url': '__filename' },
  logLevel: 'warning',
};

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Node 20 inlines no WebAssembly function by itself, and ours are written as many small ones. */
function inlined(binary) {
  const module = binaryen.readBinary(binary);
  const { SIMD128, BulkMemory, BulkMemoryOpt, MutableGlobals, SignExt, NontrappingFPToInt } = binaryen.Features;
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | MutableGlobals | SignExt | NontrappingFPToInt);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(INLINE_SIZE);
  module.optimize();
  return Buffer.from(module.emitBinary());
}

/** `megabytes` is the memory to start with. Growing it detaches a buffer, which slows every typed array on the thread. */
async function buildWasm(folder, megabytes) {
  const flags = `-O3 --noAssert --runtime stub --enable simd --initialMemory ${16 * megabytes} --use abort=`;
  let binary;
  const { error } = await asc.main([`src/${folder}/main.ts`, '--outFile', 'out.wasm', ...flags.split(' ')], {
    stderr: process.stderr,
    writeFile: (_, contents) => {
      binary = contents;
    },
  });
  if (error) throw error;
  fs.writeFileSync(`dist/${folder}-binary.js`, `export const base64 = '${inlined(binary).toString('base64')}';\n`);
}

fs.rmSync('dist', { recursive: true, force: true });
const manifest = createRequire(import.meta.url).resolve('typescript/package.json');
const compiler = join(dirname(manifest), JSON.parse(fs.readFileSync(manifest, 'utf8')).bin.tsc);
execFileSync(process.execPath, [compiler], { stdio: 'inherit' });

await buildWasm('wasm/loops', 48);
await buildWasm('import/bulk/kernel', 16);

// Loading hundreds of modules would take a quarter of a short command's time, and delay each worker by 50 ms.
await esbuild.build({
  ...AS_COMMONJS,
  entryPoints: ['dist/cli/run.js', 'dist/worker.js'],
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  packages: 'external',
});

// A CommonJS program gets CommonJS types from this copy, and its own CommonJS copy of Arrow from scans.
for (const path of fs.readdirSync('dist', { recursive: true })) {
  if (/^(cli|worker\.)/.test(path) || !/\.(js|d\.ts)$/.test(path)) continue;
  const text = fs.readFileSync(join('dist', path), 'utf8').replace(/((?:from |import\()['"]\.[^'"]*)\.js\b/g, '$1.cjs');
  const converted = path.endsWith('.js') ? esbuild.transformSync(text, AS_COMMONJS).code : text;
  fs.writeFileSync(join('dist', path.replace(/\.(js|ts)$/, '.c$1')), converted);
}
