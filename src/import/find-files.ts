// Finding the files that some paths stand for.
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { storageError } from '../storage/storage.js';
import { inputError } from './input-options.js';

export interface InputFile {
  /** `-` is standard input. */
  readonly path: string;
  /** Absent for a pipe. */
  readonly bytes?: number;
  /** From the `key=value` folders above it. */
  readonly constants: readonly (readonly [key: string, value: string | null])[];
}

const DATA_FILE = /^[^.]*$|\.(csv|tsv|tab|txt|log|json|jsonl|ndjson|parquet|parq|pq|arrows?|feather|ipc|gz)$/i;

function constantOf(folder: string): InputFile['constants'] {
  const match = /^([^=]+)=(.*)$/s.exec(basename(folder));
  return match
    ? [[percentDecode(match[1]), match[2] === '__HIVE_DEFAULT_PARTITION__' ? null : percentDecode(match[2])]]
    : [];
}

async function* walk(
  path: string,
  constants: InputFile['constants'],
  above: readonly string[],
  notes: Set<string>,
): AsyncGenerator<InputFile> {
  const reading = <T>(work: Promise<T>) => work.catch((error) => Promise.reject(storageError('read', path, error)));
  const stats = await reading(stat(path));
  if (!stats.isDirectory()) {
    if (above.length === 0 || (stats.isFile() && DATA_FILE.test(basename(path))))
      yield { path, bytes: stats.isFile() ? stats.size : undefined, constants };
    else notes.add(`${path} was skipped: it is not named like a data file.`);
    return;
  }
  const real = await reading(realpath(path));
  // Names such as _SUCCESS and .part-0.crc are a job's bookkeeping, and a link back up would never end.
  const names = above.includes(real)
    ? []
    : (await reading(readdir(path))).filter((name) => !/^[._]/.test(name) || /^_.*=/.test(name));
  for (const name of names.sort())
    yield* walk(join(path, name), [...constants, ...constantOf(path)], [...above, real], notes);
}

export async function findFiles(paths: readonly string[], notes: Set<string>): Promise<InputFile[]> {
  const found: InputFile[] = [];
  for (const path of paths) {
    const before = found.length;
    if (path === '-') found.push({ path, constants: [] });
    else for await (const file of walk(path, [], [], notes)) found.push(file);
    if (found.length === before) throw inputError('INVALID_INPUT', path, undefined, 'this folder holds no data files.');
  }
  return found;
}
