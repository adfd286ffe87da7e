// Whether another table of the catalog depends on a table's folder. Each answer is a clause for a message.

import { hasCode } from '../../errors.js';
import type { Neighbour } from '../../iceberg/table-handle.js';
import { isWithin, type Storage, type StoredFile } from '../../storage/storage.js';
import { baseName, filesOf } from './reachable-files.js';

/** The folders in which a table keeps its files. */
export const TABLE_FOLDERS = ['data', 'metadata'];

/** A kind of storage that we cannot reach is not the one that this table is on. */
function unlessUnsupported(error: unknown): undefined {
  if (!hasCode(error, 'UNSUPPORTED')) throw error;
}

/** Finds a table that is set up to write in the folder whose canonical location is `root`. */
export async function neighbourInFolder(
  storage: Storage,
  root: string,
  neighbours: readonly Neighbour[],
): Promise<string | undefined> {
  for (const { name, places } of neighbours) {
    for (const place of places) {
      const location = await storage.canonical(place).catch(unlessUnsupported);
      const inside = location && isWithin(location, root) ? location.slice(root.length + 1) : undefined;
      if (inside === '' || TABLE_FOLDERS.some((folder) => isWithin(inside ?? '', folder)))
        return `the table ${name} keeps files in ${location} too`;
    }
  }
  return undefined;
}

/** Finds a table whose snapshots have one of these files, as after Spark's `add_files`. It reads all their manifests. */
export async function neighbourUsing(
  neighbours: readonly Neighbour[],
  files: readonly StoredFile[],
): Promise<string | undefined> {
  const byName = new Map<string, StoredFile[]>();
  for (const file of files) byName.set(baseName(file.uri), [...(byName.get(baseName(file.uri)) ?? []), file]);
  for (const { name, state } of neighbours) {
    const needed = await (state && filesOf(state, state.metadata.snapshots, new Map()).catch(unlessUnsupported));
    if (!state || !needed) continue;
    for (const uri of needed.values()) {
      for (const namesake of byName.get(baseName(uri)) ?? []) {
        const locate = (each: string) => state.storage.canonical(each).catch(unlessUnsupported);
        const [theirs, ours] = [await locate(uri), await locate(namesake.uri)];
        if (theirs !== undefined && theirs === ours) return `the table ${name} needs ${theirs}`;
      }
    }
  }
  return undefined;
}
