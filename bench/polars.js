// Polars' native package asks for Node 22, so npm leaves it out on Node 20, where it also runs. It is fetched here.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CACHE } from '../test/support/python.js';

/** The environment in which nodejs-polars loads. */
export function polarsEnvironment() {
  const { optionalDependencies } = createRequire(import.meta.url)('nodejs-polars/package.json');
  const name = Object.keys(optionalDependencies).find((each) =>
    each.startsWith(`nodejs-polars-${process.platform}-${process.arch}`),
  );
  const prefix = join(CACHE, `${name}-${optionalDependencies[name]}`);
  if (Number.parseInt(process.versions.node, 10) < 22 && !existsSync(join(prefix, 'node_modules', name))) {
    execFileSync('npm', ['install', '--prefix', prefix, `${name}@${optionalDependencies[name]}`], { stdio: 'ignore' });
  }
  return { ...process.env, NODE_PATH: join(prefix, 'node_modules') };
}
