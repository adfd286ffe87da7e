// The other programs, each a child process that listens only on loopback and ends with the test file.
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer, request } from 'node:http';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { afterAll, inject } from 'vitest';
import { start } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { SPARK_ENV } from '../support/python.js';

export const installed = inject('installed');

/** No real account can be reached: the keys are dummies, and neither files nor instance metadata are consulted. */
export const AWS_ENV = {
  AWS_ACCESS_KEY_ID: 'dummy-key-id',
  AWS_SECRET_ACCESS_KEY: 'dummy-secret-key',
  AWS_REGION: 'us-east-1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
};
for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
Object.assign(process.env, AWS_ENV);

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
  return async (...call) => {
    child.stdin.write(`${JSON.stringify(call)}\n`);
    const { result, error } = await next();
    if (error) throw new Error(error);
    return result;
  };
}

/** A Spark session whose default catalog has these Iceberg options. */
export function startSpark(options) {
  const call = python(installed.sparkPython, 'spark.py', installed.sparkJar, JSON.stringify(options));
  return Object.assign((...statements) => call('sql', statements), { call });
}

/** PyIceberg, DuckDB's extension and moto. */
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

/**
 * Stands before a server and records requests. `proxy.handle(request, forward)` gives each reply, as
 * `{ status, headers, body }`, or nothing to cut the connection.
 */
export async function startProxy(target) {
  const forward = async ({ method, url, headers, body }) => {
    const [reply] = await once(request(target + url, { method, headers, agent: false }).end(body), 'response');
    return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
  };
  const proxy = { seen: [], reset: () => Object.assign(proxy, { seen: [], handle: (each) => forward(each) }) };
  const server = createServer(async (incoming, response) => {
    const {
      method,
      url,
      headers: { expect: _, ...headers },
    } = incoming;
    const each = { method, url, headers, body: await buffer(incoming) };
    proxy.seen.push(each);
    const reply = await proxy.handle(each, forward);
    if (!reply) return response.destroy();
    response.writeHead(reply.status, reply.headers).end(reply.body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  stops.push(() => server.close().closeAllConnections());
  return Object.assign(proxy.reset(), { uri: `http://127.0.0.1:${server.address().port}` });
}

export const jsonReply = (body, status = 200) => ({ status, body: JSON.stringify(body) });
