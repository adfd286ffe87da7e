// Builds dist/: the TypeScript, and then the parsing kernel.

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function runTool(name, tool, args) {
  const manifest = createRequire(import.meta.url).resolve(`${name}/package.json`);
  const { bin } = JSON.parse(fs.readFileSync(manifest, 'utf8'));
  execFileSync(process.execPath, [join(dirname(manifest), bin[tool]), ...args], { stdio: 'inherit' });
}

function buildKernel() {
  const binary = 'dist/import/bulk/kernel.wasm';
  // With 16 MB from the start, memory seldom grows. Growing detaches a buffer, which slows every typed array on the thread.
  const flags = '-O3 --noAssert --runtime stub --enable simd --initialMemory 256 --use abort=';
  runTool('assemblyscript', 'asc', ['src/import/bulk/kernel/main.ts', '--outFile', binary, ...flags.split(' ')]);
  fs.writeFileSync('dist/import/bulk/kernel-binary.js', `export default '${fs.readFileSync(binary, 'base64')}';\n`);
  fs.rmSync(binary);
}

fs.rmSync('dist', { recursive: true, force: true });
runTool('typescript', 'tsc', []);
buildKernel();
