// Removing a table of the folder catalog.

import { ChronopartError, hasCode } from '../../errors.js';
import { hasAdoptedFiles } from '../../iceberg/adopted-files.js';
import { isMetadataFile, versionOf } from '../../iceberg/metadata-file.js';
import { flagProperty } from '../../iceberg/properties.js';
import type { Neighbour } from '../../iceberg/table-handle.js';
import { isWithin, removeQuietly, type Storage } from '../../storage/storage.js';
import { TABLE_FOLDERS } from '../../table/expire/neighbours.js';
import { FolderStore, listVersions } from './folder-store.js';

/**
 * The URIs of a table's files other than its versions. It refuses a folder whose files may be another table's too.
 * Where this table or one of the `others` has adopted files, all outside data/ and metadata/ is left.
 */
export async function filesToDrop(
  storage: Storage,
  folder: string,
  name: string,
  others: readonly Neighbour[],
): Promise<string[]> {
  const refuse = (reason: string) => new ChronopartError('UNSUPPORTED', `${name} was not dropped, because ${reason}.`);
  // A table that is damaged, or that we cannot read, can still be dropped.
  const state = await new FolderStore(storage, folder).load().catch((error) => {
    if (!hasCode(error, 'CORRUPT_FILE', 'UNSUPPORTED', 'NOT_FOUND')) throw error;
  });
  if (state && !flagProperty(state.metadata.properties, 'gc.enabled'))
    throw refuse(
      'it has gc.enabled set to false, and in a folder its files would go with it. Unset that property first',
    );
  const files: string[] = [];
  for await (const { uri } of storage.walk(folder)) {
    const path = uri.slice(folder.length);
    if (/^\/metadata\/[^/]*$/.test(path) && versionOf(path)) continue;
    // A crashed commit by Spark leaves a file named by a UUID. Catalogs put a number before that.
    if (isMetadataFile(path) && !/^\/metadata\/[\da-f-]{36}\./.test(path))
      throw refuse(`${storage.locate(uri)} shows that another table or catalog uses its folder`);
    files.push(uri);
  }
  const isInFolder = (uri: string) => TABLE_FOLDERS.some((own) => isWithin(uri, `${folder}/${own}`));
  // A table that cannot be read may have adopted some.
  const mayHoldAdopted =
    !state ||
    [state, ...others.flatMap((other) => other.state ?? [])].some(({ metadata }) => hasAdoptedFiles(metadata));
  return mayHoldAdopted ? files.filter(isInFolder) : files;
}

/** The table exists for as long as its newest version does, so old versions go first and its other files last. */
export async function dropFolder(storage: Storage, folder: string, files: readonly string[]): Promise<void> {
  await storage.remove(`${folder}/metadata/version-hint.text`);
  for (;;) {
    const versions = await listVersions(storage, folder);
    if (versions.length === 0) break;
    for (const name of versions.sort((a, b) => versionOf(a) - versionOf(b)))
      await storage.remove(`${folder}/metadata/${name}`);
  }
  await removeQuietly(storage, files);
}
