// Finding the files that some paths stand for: files, folders and glob patterns.

import { lstat, readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { ChronopartError } from '../errors.js';
import { localStorage } from '../storage/local.js';
import { storageError } from '../storage/storage.js';
import { inputError } from './input-options.js';
import { type TableFinder, tableFinder, tableFolderError } from './table-folders.js';

/** What a folder named `key=value` says of the rows in it. */
export interface FolderValue {
  readonly key: string;
  readonly value: string | null;
  /** Whether the folder lies above the path that was given. It then counts only if the table has such a column. */
  readonly isAbove: boolean;
}

export interface InputFile {
  /** `-` is standard input. */
  readonly path: string;
  /** Absent for a pipe. */
  readonly bytes?: number;
  readonly modified?: number;
  /** For a run of lines from a stream: its bytes, and what to add to a line's number in it. */
  readonly content?: Buffer;
  readonly lineOffset?: number;
  readonly folderValues: readonly FolderValue[];
}

const DATA_ENDING = /\.(csv|tsv|tab|psv|txt|log|json|jsonl|ndjson|parquet|parq|pq|arrows?|feather|ipc|gz|zstd?)$/i;
const DOCUMENT = /^(readme|licen[cs]e|copying|changelog|notice|(md5|sha\d+)sums)(\.txt)?$/i;
const GLOB = /[*?[{]/;

/** Names such as _SUCCESS and .part-0.crc are a job's bookkeeping. */
export const isHidden = (name: string) => /^[._]/.test(name) && !/^_.*=/.test(name);

/** A deeper folder wins over another with the same key. The first `above` folders lie above the path that was given. */
export function valuesOfFolders(folders: readonly string[], above: number): FolderValue[] {
  const values = folders.flatMap((folder, depth) => {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
    if (key === undefined) return [];
    return {
      key: percentDecode(key),
      value: value === '__HIVE_DEFAULT_PARTITION__' ? null : percentDecode(value),
      isAbove: depth < above,
    };
  });
  return [...new Map(values.map((each) => [each.key, each])).values()];
}

/** `root` is the outermost folder that the user gave. */
function folderValuesOf(path: string, root: string | undefined): FolderValue[] {
  return valuesOfFolders(
    dirname(resolve(path)).split(sep),
    root === undefined ? Infinity : resolve(root).split(sep).length - 1,
  );
}

const reading = <T>(path: string, work: Promise<T>) =>
  work.catch((error) => Promise.reject(storageError('read', path, error)));

class FileFinder {
  readonly files: InputFile[] = [];
  readonly #notes: Set<string>;
  readonly #tableOf: TableFinder;

  constructor(notes: Set<string>, tableOf: TableFinder) {
    this.#notes = notes;
    this.#tableOf = tableOf;
  }

  async add(path: string): Promise<void> {
    if (path === '-') return void this.files.push({ path, folderValues: [] });
    const before = this.files.length;
    const isPattern = GLOB.test(path) && !(await lstat(path).catch(() => false));
    if (isPattern) await this.#addMatches(path);
    else if ((await reading(path, stat(path))).isDirectory()) await this.#addFolder(path, path, []);
    else await this.#addNamed(path);
    if (this.files.length > before) return;
    if (isPattern) throw new ChronopartError('NOT_FOUND', `No data file matches ${path}.`, { file: path });
    throw inputError('INVALID_INPUT', path, undefined, 'this folder holds no data files.');
  }

  async #addNamed(path: string): Promise<void> {
    const stats = await reading(path, stat(path));
    const table = await this.#tableOf(dirname(path));
    if (table)
      this.#notes.add(
        `Files were taken from ${table.folder}, which is ${table.kind}. They may hold rows that it has deleted.`,
      );
    this.files.push({
      path,
      bytes: stats.isFile() ? stats.size : undefined,
      modified: stats.mtimeMs,
      folderValues: folderValuesOf(path, undefined),
    });
  }

  async #addMatches(pattern: string): Promise<void> {
    const { glob } = (await import('#glob')).default;
    const parts = pattern.replaceAll(sep, '/').split('/');
    const fixed = parts.findIndex((part) => GLOB.test(part));
    const root = parts.slice(0, fixed).join('/') || (fixed > 0 ? '/' : '.');
    const rest = parts.slice(fixed).join('/').replace(/\/$/, '');
    const matches = (await glob(rest, { cwd: root, onlyFiles: false, expandDirectories: false })).sort();
    let folder: string | undefined;
    for (const match of matches) {
      // A folder that matches has all that is in it, and `**` matches that too.
      if ((folder && match.startsWith(folder)) || (match.split('/').some(isHidden) && !/(^|\/)[._]/.test(rest)))
        continue;
      const path = join(root, match);
      if (match.endsWith('/')) folder = match;
      await this.#refuseTable(dirname(path));
      await this.#addFound(path, root, [], /\.\w+$/.test(rest));
    }
  }

  async #addFolder(folder: string, root: string, above: readonly string[]): Promise<void> {
    await this.#refuseTable(folder);
    const real = await reading(folder, realpath(folder));
    // A link back up would never end.
    for (const name of above.includes(real) ? [] : (await reading(folder, readdir(folder))).sort()) {
      const path = join(folder, name);
      if (!isHidden(name)) await this.#addFound(path, root, [...above, real], false);
      else if (name.startsWith('_') && DATA_ENDING.test(name))
        this.#notes.add(`${path} was skipped: its name starts with _.`);
    }
  }

  /** With `anyEnding`, a pattern has already chosen the file by its ending. */
  async #addFound(path: string, root: string, above: readonly string[], anyEnding: boolean): Promise<void> {
    const stats = await reading(path, stat(path));
    if (stats.isDirectory()) return this.#addFolder(path, root, above);
    const name = basename(path);
    if (stats.isFile() && (anyEnding || DATA_ENDING.test(name) || !name.includes('.')) && !DOCUMENT.test(name))
      this.files.push({ path, bytes: stats.size, modified: stats.mtimeMs, folderValues: folderValuesOf(path, root) });
    else this.#notes.add(`${path} was skipped: it is not named like a data file.`);
  }

  async #refuseTable(folder: string): Promise<void> {
    const table = await this.#tableOf(folder);
    if (table) throw tableFolderError(table);
  }
}

export async function findFiles(
  paths: readonly string[],
  notes: Set<string>,
  tableOf = tableFinder(localStorage),
): Promise<InputFile[]> {
  const finder = new FileFinder(notes, tableOf);
  for (const path of paths) await finder.add(path);
  return finder.files;
}
