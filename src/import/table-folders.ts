// Recognising the folder of a Delta Lake, Iceberg or Hudi table. Such a folder also holds files whose rows were deleted
// or replaced, and only the table's log says which.

import { dirname } from 'node:path';
import { ChronopartError } from '../errors.js';
import type { Storage } from '../storage/storage.js';

export interface TableFolder {
  readonly folder: string;
  /** Its kind with an article, such as `a Delta Lake table`. */
  readonly kind: string;
}

async function kindOf(storage: Storage, folder: string): Promise<string | undefined> {
  const namesIn = (name: string) => storage.names(`${folder}/${name}`).catch((): string[] => []);
  const [delta, hudi, metadata] = await Promise.all(['_delta_log', '.hoodie', 'metadata'].map(namesIn));
  if (delta.length + hudi.length > 0) return delta.length > 0 ? 'a Delta Lake table' : 'a Hudi table';
  return metadata.some((name) => /^v?\d.*\.metadata\.json(\.gz)?$/.test(name)) ? 'an Iceberg table' : undefined;
}

/** Finds the table that a folder belongs to, if there is one. */
export type TableFinder = (folder: string) => Promise<TableFolder | undefined>;

/** It asks about each folder once. */
export function tableFinder(storage: Storage): TableFinder {
  const known = new Map<string, TableFolder | undefined>();
  return async function find(given): Promise<TableFolder | undefined> {
    const folder = storage.locate(given);
    if (!known.has(folder)) {
      const kind = await kindOf(storage, folder);
      const isRoot = dirname(folder) === folder || dirname(folder).endsWith(':/') || dirname(folder).endsWith(':');
      known.set(folder, kind ? { folder, kind } : isRoot ? undefined : await find(dirname(folder)));
    }
    return known.get(folder);
  };
}

export function tableFolderError({ folder, kind }: TableFolder): ChronopartError {
  const advice = kind.includes('Iceberg') ? ' chronopart scan reads it by that path.' : '';
  const message = `${folder} is ${kind}, and its files also hold rows that it has deleted or replaced. Export its current rows with an engine that reads it, and load those.${advice}`;
  return new ChronopartError('UNSUPPORTED', message, { file: folder });
}
