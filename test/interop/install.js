// Installs the other programs into the cache folder, once.

import fs from 'node:fs';
import { join } from 'node:path';
import { run } from '../support/command.js';
import { ROOT } from '../support/files.js';
import { CACHE, PYSPARK, pythonWith } from '../support/python.js';
import { installSeaweed } from '../support/seaweed.js';

const ICEBERG = '1.11.0';
const PEERS = [
  'pyiceberg[pyarrow,sql-sqlite,pyiceberg-core]==0.12.0',
  'moto[server]==5.2.7',
  'duckdb==1.5.5',
  'duckdb-extension-iceberg==1.5.5',
  'duckdb-extension-avro==1.5.5',
];

const RUNTIMES = ['bun@1.5.0', 'deno@2.9.6'];

/** Gives the folder of their commands. */
async function runtimes() {
  const folder = join(CACHE, RUNTIMES.join('-'));
  if (!fs.existsSync(join(folder, 'ready'))) {
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    await run('npm', ['install', '--no-audit', '--no-fund', ...RUNTIMES], { cwd: folder });
    fs.writeFileSync(join(folder, 'ready'), '');
  }
  return join(folder, 'node_modules/.bin');
}

async function jars() {
  const folder = join(CACHE, `iceberg-${ICEBERG}`);
  const mvn = (goal, into, ...args) =>
    run('mvn', [
      '-q',
      '-B',
      '-f',
      join(ROOT, 'test/interop/pom.xml'),
      `-Diceberg=${ICEBERG}`,
      goal,
      `-DoutputDirectory=${join(folder, into)}`,
      ...args,
    ]);
  if (!fs.existsSync(join(folder, 'ready'))) {
    await mvn('dependency:copy-dependencies', 'server');
    await mvn('dependency:copy', '', `-Dartifact=org.apache.iceberg:iceberg-spark-runtime-4.1_2.13:${ICEBERG}`);
    fs.writeFileSync(join(folder, 'ready'), '');
  }
  const awsJar = join(folder, `iceberg-aws-bundle-${ICEBERG}.jar`);
  if (!fs.existsSync(awsJar))
    await mvn('dependency:copy', '', `-Dartifact=org.apache.iceberg:iceberg-aws-bundle:${ICEBERG}`);
  return {
    awsJar,
    serverJars: join(folder, 'server'),
    sparkJar: join(folder, `iceberg-spark-runtime-4.1_2.13-${ICEBERG}.jar`),
  };
}

export default async function install(project) {
  const [sparkPython, peersPython, found] = await Promise.all([pythonWith(PYSPARK), pythonWith(PEERS), jars()]);
  await installSeaweed();
  const sparkHome = (await run(sparkPython, ['-c', 'import pyspark; print(pyspark.__path__[0])'])).trim();
  project.provide('installed', {
    sparkPython,
    peersPython,
    sparkHome,
    ...found,
    runtimes: await runtimes(),
  });
}
