// The other programs, each a child process that listens only on loopback and ends with the test file.

import fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, inject } from 'vitest';
import { isolateFromAccounts } from '../support/aws.js';
import { start } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { listenAsProxy } from '../support/proxy.js';
import { SPARK_ENV } from '../support/python.js';

export const installed = inject('installed');

isolateFromAccounts();

const stops = [];
afterAll(() => Promise.all(stops.map((stop) => stop())));

/** `next` gives the program's next line of JSON. It ends when its input does. */
function launch(program, args) {
  const { child, done } = start(program, args, {
    input: null,
    cwd: tempFolder(),
    env: { ...SPARK_ENV, PYTHONDONTWRITEBYTECODE: '1' },
  });
  stops.push(() => child.stdin.end() && done);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function next() {
    const { value } = await lines.next();
    if (value === undefined) throw new Error(`${program} ended:\n${(await done).stderr.slice(-4000)}`);
    return value.startsWith('{"') ? JSON.parse(value) : next();
  }
  return { child, next };
}

/** Calls the functions of a Python script by name, one call at a time. */
function python(interpreter, script, ...args) {
  const { child, next } = launch(interpreter, [join(import.meta.dirname, script), ...args]);
  let turn = Promise.resolve();
  return async (...call) => {
    turn = turn.then(() => {
      child.stdin.write(`${JSON.stringify(call)}\n`);
      return next();
    });
    const { result, error } = await turn;
    if (error) throw new Error(error);
    return result;
  };
}

/** A Spark session whose default catalog has these Iceberg options. */
export function startSpark(options) {
  const call = python(
    installed.sparkPython,
    'spark.py',
    [installed.sparkJar, installed.awsJar].join(delimiter),
    JSON.stringify(options),
  );
  return Object.assign((...statements) => call('sql', statements), { call });
}

/** PyIceberg, DuckDB's extension, moto and botocore. */
export const startPeers = () => python(installed.peersPython, 'peers.py');

/** Iceberg's own REST implementation. Resolves to its address. */
export async function startRestServer(warehouse) {
  const sparkJars = join(installed.sparkHome, 'jars');
  const hadoop = fs.readdirSync(sparkJars).filter((name) => /^(hadoop-client|jcl-over)/.test(name));
  const path = [join(installed.serverJars, '*'), ...hadoop.map((name) => join(sparkJars, name))].join(delimiter);
  const { next } = launch('java', [
    '-XX:TieredStopAtLevel=1',
    '-cp',
    path,
    join(import.meta.dirname, 'RestServer.java'),
    warehouse,
  ]);
  return `http://127.0.0.1:${(await next()).port}`;
}

export async function startProxy(target) {
  const proxy = await listenAsProxy(target);
  stops.push(proxy.stop);
  return proxy;
}

export const jsonReply = (body, status = 200) => ({ status, body: JSON.stringify(body) });

export const s3Error = (status, code, message = code) => ({
  status,
  body: `<Error><Code>${code}</Code><Message>${message}</Message></Error>`,
});

/** Adds fields to a catalog's reply about a table. They are spliced in as text, since JSON.parse would round the snapshot ids. */
export function withTableFields(reply, fields) {
  if (!reply.body.includes('"metadata"')) return reply;
  const body = `${reply.body}`
    .replace(/,?"config":\{[^}]*\}/, '')
    .replace(/\}$/, `,${JSON.stringify(fields).slice(1)}`);
  return { status: reply.status, body };
}
