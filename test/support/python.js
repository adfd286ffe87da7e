// Python environments for the real Spark and PyIceberg. They are installed on first use, into a cache folder.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { run } from './command.js';

export const CACHE = process.env.CHRONOPART_TEST_CACHE ?? join(homedir(), '.cache', 'chronopart-tests');

export const PYSPARK = ['pyspark==4.1.4'];
export const PYICEBERG = ['pyiceberg[pyarrow,sql-sqlite]==0.12.0'];

/** Spark must not look up this machine's name or listen beyond it. */
export const SPARK_ENV = { SPARK_LOCAL_IP: '127.0.0.1', SPARK_LOCAL_HOSTNAME: 'localhost', TZ: 'UTC', PYTHONUTF8: '1' };

/** The path of a Python that has these packages. */
export async function pythonWith(packages) {
  const folder = join(CACHE, `python-${createHash('sha256').update(packages.join(' ')).digest('hex').slice(0, 12)}`);
  const python = join(folder, 'bin', 'python');
  if (!fs.existsSync(join(folder, 'ready'))) {
    await run('python3', ['-m', 'venv', '--clear', folder]);
    await run(python, ['-m', 'pip', 'install', '--quiet', ...packages]);
    fs.writeFileSync(join(folder, 'ready'), '');
  }
  return python;
}
