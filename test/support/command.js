import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from './files.js';

export const BIN = join(ROOT, 'dist/cli/main.js');
export const LIBRARY = JSON.stringify(pathToFileURL(join(ROOT, 'dist/index.js')).href);

/** Starts a program. `done` resolves when it ends, however it does. */
export function start(program, args, { input = '', env, ...options } = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...env } });
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {});
  if (input !== null) child.stdin.end(input);
  const done = once(child, 'close').then(([code, signal]) => {
    const bytes = Buffer.concat(out);
    return { code, signal, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() };
  });
  return { child, done };
}

/** Runs a program that must succeed, and gives what it printed. */
export async function run(program, args, options) {
  const { code, stdout, stderr } = await start(program, args, options).done;
  if (code !== 0)
    throw new Error(
      `${program} ${args.join(' ').slice(0, 300)} ended with ${code}:\n${stdout.slice(-2000)}\n${stderr.slice(-6000)}`,
    );
  return stdout;
}

export const script = (code) => ['--input-type=module', '-e', code];

/** The command, bound to a warehouse. `ok` requires success and gives the output; `json` parses it. */
export function commandIn(warehouse) {
  const argv = (args) => [BIN, ...args, '--warehouse', warehouse];
  const command = (args, options) => start(process.execPath, argv(args), options).done;
  command.start = (args, options) => start(process.execPath, argv(args), options);
  command.ok = (...args) => run(process.execPath, argv(args));
  command.json = async (...args) => JSON.parse(await command.ok(...args, '--json'));
  return command;
}

/** Node's arguments for a program that has the warehouse's table `t` as `table`. */
export const withTable = (warehouse, body) =>
  script(`import { openCatalog } from ${LIBRARY};
    const table = await (await openCatalog({ warehouse: ${JSON.stringify(warehouse)} })).loadTable('t');
    ${body}`);
