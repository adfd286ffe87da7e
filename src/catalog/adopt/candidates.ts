// Finding the Parquet files that some paths stand for, on a disk or in a bucket.

import { dirname } from 'node:path';
import { ChronopartError } from '../../errors.js';
import { metadataFolder } from '../../iceberg/locations.js';
import type { TableState } from '../../iceberg/table-state.js';
import { type FolderValue, findFiles, isHidden, valuesOfFolders } from '../../import/find-files.js';
import { type TableFinder, tableFinder, tableFolderError } from '../../import/table-folders.js';
import { localUri } from '../../storage/local.js';
import { folderUri, schemeOf } from '../../storage/schemes.js';
import { isWithin, type Storage, type StoredFile } from '../../storage/storage.js';
import { TABLE_FOLDERS } from '../../table/expire/neighbours.js';
import { canonicalLocations } from '../../table/expire/reachable-files.js';

export interface Candidate {
  readonly uri: string;
  /** The one spelling of its location, by which a file is recognised. */
  readonly canonical: string;
  readonly bytes: number;
  readonly modified: number;
  readonly folderValues: readonly FolderValue[];
}

/** Hive gives its files no ending. */
const isParquetName = (uri: string) => /(\.(parquet|parq|pq)|[/\\][^./\\]*)$/i.test(uri);

type Found = Omit<Candidate, 'canonical'>;

async function* inBucket(storage: Storage, given: string, tableOf: TableFinder): AsyncGenerator<Found> {
  const root = folderUri(given);
  const found = ({ uri, bytes, modified }: StoredFile, above: number) => ({
    uri,
    bytes,
    modified,
    folderValues: valuesOfFolders(uri.split('/').slice(0, -1), above),
  });
  const single = root.split('/').length > 3 && (await storage.stat(root));
  if (single && single.bytes > 0) return yield found(single, Infinity);
  let count = 0;
  for await (const file of storage.walk(root)) {
    const path = file.uri.slice(root.length);
    // The listing shows where a table's log is, which spares asking about every folder.
    const log = /\/(_delta_log|\.hoodie|metadata)\//.exec(path);
    const table = log && (await tableOf(root + path.slice(0, log.index)));
    if (table) throw tableFolderError(table);
    if (path.split('/').some(isHidden)) continue;
    count++;
    yield found(file, root.split('/').length - 1);
  }
  if (count === 0) throw new ChronopartError('NOT_FOUND', `There are no files under ${root}.`, { file: root });
}

async function* onDisk(path: string, tableOf: TableFinder, notes: Set<string>): AsyncGenerator<Found> {
  for (const file of await findFiles([path.replace(/^file:(\/\/)?/, '')], notes, tableOf)) {
    if (file.bytes === undefined)
      throw new ChronopartError('INVALID_ARGUMENT', `${file.path} is a stream. Only files can be adopted.`);
    // Another table may remove its own files at any time.
    const table = await tableOf(dirname(file.path));
    if (table) throw tableFolderError(table);
    yield {
      uri: localUri(file.path),
      bytes: file.bytes,
      modified: file.modified ?? 0,
      folderValues: file.folderValues,
    };
  }
}

/** Each file once, in order. `table` is the one that they are for, if it exists: its own files are passed over. */
export async function findCandidates(
  storage: Storage,
  paths: readonly string[],
  table: TableState | undefined,
  notes: Set<string>,
): Promise<Candidate[]> {
  const ownRoot = table && (await storage.canonical(table.metadata.location));
  const ownFolders = table ? await reservedFolders(table) : [];
  const finder = tableFinder(storage);
  const tableOf: TableFinder = async (folder) => {
    const found = await finder(folder);
    return found && (await storage.canonical(found.folder)) !== ownRoot ? found : undefined;
  };
  const candidates = new Map<string, Candidate>();
  for (const path of paths) {
    const isLocal = schemeOf(path) === 'file';
    const outer = isLocal ? undefined : await tableOf(folderUri(path));
    if (outer) throw tableFolderError(outer);
    for await (const file of isLocal ? onDisk(path, tableOf, notes) : inBucket(storage, path, tableOf)) {
      const shown = storage.locate(file.uri);
      const canonical = (await storage.canonical(file.uri)) ?? shown;
      const own = ownFolders.find((folder) => isWithin(canonical, folder));
      if (own) notes.add(`${own} was skipped: the table keeps its own files there.`);
      else if (!isParquetName(file.uri) && shown !== storage.locate(folderUri(path)))
        notes.add(`${shown} was left out: it is not named like a Parquet file.`);
      else if (file.bytes === 0) notes.add(`${shown} is empty, and was left out.`);
      else if (!candidates.has(canonical)) candidates.set(canonical, { ...file, canonical });
    }
  }
  return [...candidates.values()];
}

/** The canonical folders in which a table writes and removes files. */
export async function reservedFolders({ storage, metadata }: TableState): Promise<string[]> {
  const folders = TABLE_FOLDERS.map((folder) => `${metadata.location}/${folder}`);
  return [...(await canonicalLocations(storage, [...folders, metadataFolder(metadata)])).values()];
}

export function cannotAdopt(file: string, reason: string): ChronopartError {
  return new ChronopartError('INVALID_INPUT', `${file} cannot be added: ${reason}. Nothing was changed.`, { file });
}
