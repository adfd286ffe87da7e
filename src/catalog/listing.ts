// Going through all the tables of a catalog.

import { forEachConcurrently } from '../concurrency.js';
import { ChronopartError, hasCode } from '../errors.js';
import { dataFolder, metadataFolder } from '../iceberg/locations.js';
import type { Neighbour } from '../iceberg/table-handle.js';
import type { Backend } from './backend.js';
import { displayName, type TableName } from './names.js';

/** The tables in a namespace and in those inside it; with none given, in the whole catalog. */
export async function allTables(backend: Backend, namespace: readonly string[] = []): Promise<TableName[]> {
  const tables = namespace.length === 0 ? [] : (await backend.tables(namespace)).map((table) => ({ namespace, table }));
  for (const inner of await backend.namespaces(namespace)) tables.push(...(await allTables(backend, inner)));
  return tables;
}

async function placesOf(backend: Backend, name: TableName, skipsDamaged: boolean): Promise<Omit<Neighbour, 'name'>> {
  try {
    const state = await backend.store(name).load();
    const { metadata, metadataLocation = metadata.location, storage } = state;
    const places = [metadata.location, dataFolder(metadata), metadataFolder(metadata), metadataLocation].flatMap(
      (place) => {
        // A table that was copied with its warehouse is where its storage says, and no longer where its metadata does.
        return /^(file|s3[an]?):|^\//.test(place) ? storage.locate(place) : [];
      },
    );
    return { places, state };
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return { places: [] };
    // Of a table in a format that we cannot read, at least the metadata file is known.
    if (error instanceof ChronopartError && error.code === 'UNSUPPORTED' && error.context.file)
      return { places: [error.context.file] };
    if (skipsDamaged && hasCode(error, 'CORRUPT_FILE')) return { places: [] };
    throw error;
  }
}

/** The catalog's other tables. One whose metadata is damaged makes this fail, unless `skipsDamaged` is set. */
export async function neighboursOf(
  backend: Backend,
  name: TableName,
  { skipsDamaged = false } = {},
): Promise<Neighbour[]> {
  const all = await allTables(backend);
  // The name may have been given in another letter case than the catalog lists it in.
  const own = displayName(name);
  const self =
    all.find((other) => displayName(other) === own) ??
    all.find((other) => displayName(other).toLowerCase() === own.toLowerCase());
  const others = all.filter((other) => other !== self);
  const neighbours: Neighbour[] = [];
  await forEachConcurrently(others, async (other, i) => {
    neighbours[i] = { name: displayName(other), ...(await placesOf(backend, other, skipsDamaged)) };
  });
  return neighbours;
}
