// Recognising the folder of a Delta Lake, Iceberg or Hudi table. Such a folder also holds files whose rows were deleted
// or replaced, and only the table's log says which.

import { readdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';

export interface TableFolder {
  readonly folder: string;
  /** Its kind with an article, such as `a Delta Lake table`. */
  readonly kind: string;
}

const namesIn = (folder: string) => readdir(folder).catch(() => undefined);

async function kindOf(folder: string): Promise<string | undefined> {
  const [delta, hudi, metadata] = await Promise.all(
    ['_delta_log', '.hoodie', 'metadata'].map((name) => namesIn(join(folder, name))),
  );
  if (delta || hudi) return delta ? 'a Delta Lake table' : 'a Hudi table';
  return metadata?.some((name) => /^v?\d.*\.metadata\.json(\.gz)?$/.test(name)) ? 'an Iceberg table' : undefined;
}

/** Gives a function that finds the table that a folder belongs to, if there is one. It asks about each folder once. */
export function tableFinder(): (folder: string) => Promise<TableFolder | undefined> {
  const known = new Map<string, TableFolder | undefined>();
  return async function find(given): Promise<TableFolder | undefined> {
    const folder = resolve(given);
    if (!known.has(folder)) {
      const kind = await kindOf(folder);
      known.set(folder, kind ? { folder, kind } : dirname(folder) === folder ? undefined : await find(dirname(folder)));
    }
    return known.get(folder);
  };
}
