// Finding orphans: files under a table's data/ and metadata/ that none of its snapshots has. That we cannot find a
// reference to a file does not make it one. So there are none unless the folder is proved to be this table's alone, and
// every file that the table needs was recognised.

import { readAhead } from '../../concurrency.js';
import { hasCode, messageOf } from '../../errors.js';
import { ADOPTED_FILES, hasAdoptedFiles } from '../../iceberg/adopted-files.js';
import { findSnapshot, type TableMetadata } from '../../iceberg/metadata.js';
import { isMetadataFile, parseMetadata, tableUuidIn, versionOf } from '../../iceberg/metadata-file.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import type { TableState } from '../../iceberg/table-state.js';
import { isWithin, type StoredFile } from '../../storage/storage.js';
import { neighbourInFolder, neighbourUsing, TABLE_FOLDERS } from './neighbours.js';
import { baseName, canonicalLocations, type FileSet } from './reachable-files.js';

/** What a listing of a table's folders found. It must be made before the state that it is compared with is loaded. */
export interface Listing {
  /** The canonical location of the table's folder. */
  readonly root: string;
  /** By canonical location. */
  readonly files: ReadonlyMap<string, StoredFile>;
}

export async function listFolders({ storage, metadata }: TableState): Promise<Listing> {
  const listed: StoredFile[] = [];
  for (const folder of TABLE_FOLDERS)
    for await (const file of storage.walk(`${metadata.location}/${folder}`)) listed.push(file);
  const locations = await canonicalLocations(
    storage,
    listed.map((file) => file.uri),
  );
  return {
    root: (await storage.canonical(metadata.location)) ?? storage.locate(metadata.location),
    files: new Map(
      listed.flatMap((file) => (locations.has(file.uri) ? [[locations.get(file.uri) as string, file]] : [])),
    ),
  };
}

/** Why orphans cannot be told from files in use, as the end of a sentence. */
type Doubt = string | undefined;

/** A needed file is recognised if it is in the listing, or exists elsewhere and has no namesake there. */
async function unrecognisedFile(
  { storage }: TableState,
  uris: readonly string[],
  locations: ReadonlyMap<string, string>,
  unused: readonly StoredFile[],
  listing: Listing,
): Promise<Doubt> {
  const namesakes = new Map(unused.map((file) => [baseName(file.uri), file.uri]));
  const unlisted = uris.filter((uri) => !listing.files.has(locations.get(uri) ?? ''));
  for await (const [uri, stored] of readAhead(unlisted, (each) => storage.stat(each))) {
    const namesake = namesakes.get(baseName(uri));
    if (namesake)
      return `the table needs ${storage.locate(uri)}, which may be another name for ${storage.locate(namesake)}`;
    if (!stored) return `the table needs ${storage.locate(uri)}, which was not found`;
  }
  return undefined;
}

async function readStored({ storage }: TableState, uri: string): Promise<Uint8Array | undefined> {
  return storage.read(uri).catch((error) => (hasCode(error, 'NOT_FOUND') ? undefined : Promise.reject(error)));
}

/** The canonical locations of the table's own metadata files: those in its log, those in the oldest one's log, and so on. */
async function ownVersions(state: TableState): Promise<Set<string>> {
  const { storage } = state;
  const own = new Set<string>();
  let uris = [...logOf(state.metadata), state.metadataLocation as string];
  while (uris.length > 0) {
    const locations = await canonicalLocations(storage, uris);
    const fresh = uris.filter((uri) => locations.has(uri) && !own.has(locations.get(uri) as string));
    for (const location of locations.values()) own.add(location);
    uris = [];
    for (const uri of fresh) {
      const bytes = await readStored(state, uri);
      if (!bytes) continue;
      uris = logOf(parseMetadata(bytes, storage.locate(uri)));
      break;
    }
  }
  return own;
}

const logOf = (metadata: TableMetadata) => metadata['metadata-log'].map((entry) => entry['metadata-file']);

/** A metadata file that is not one of this table's own versions may be the root of another table. */
async function foreignMetadata(state: TableState, listing: Listing): Promise<Doubt> {
  const { storage, metadata, metadataLocation } = state;
  const own = await ownVersions(state);
  const strangers = [...listing.files].filter(([location]) => isMetadataFile(location) && !own.has(location));
  for await (const [[, { uri }], bytes] of readAhead(strangers, ([, file]) => readStored(state, file.uri))) {
    if (!bytes) continue;
    const shown = storage.locate(uri);
    if (tableUuidIn(bytes) !== metadata['table-uuid'])
      return `${shown} is not this table's, so another table shares its folder`;
    // In Hadoop layout the numbers themselves show which versions came before.
    const isEarlier = versionOf(uri) > 0 && versionOf(uri) < versionOf(metadataLocation);
    if (!isEarlier)
      return `${shown} is not in this table's history. It may belong to a copy that was registered under another name; if it is only left from a failed commit, remove it`;
  }
  return undefined;
}

/** Some catalogs show only a part of a table's snapshots. */
async function hiddenSnapshot(state: TableState): Promise<Doubt> {
  const uri = state.metadataLocation as string;
  const bytes = await readStored(state, uri);
  if (!bytes) return `the table's metadata file ${state.storage.locate(uri)} was not found`;
  const { snapshots } = parseMetadata(bytes, state.storage.locate(uri));
  const isPartial = snapshots.length > state.metadata.snapshots.length;
  const hidden = isPartial && snapshots.find((snapshot) => !findSnapshot(state.metadata, snapshot['snapshot-id']));
  return hidden ? `the catalog does not show the snapshot ${hidden['snapshot-id']}, which may need them` : undefined;
}

async function sharedWithNeighbour(
  handle: TableHandle,
  { storage }: TableState,
  { root }: Listing,
  unused: readonly StoredFile[],
): Promise<Doubt> {
  const neighbours = await handle.neighbours();
  return (await neighbourInFolder(storage, root, neighbours)) ?? neighbourUsing(neighbours, unused);
}

export interface Orphans {
  readonly files: readonly StoredFile[];
  /** Present if there were files that looked like orphans, but were left. */
  readonly note?: string;
}

/** `needed` has every file of the state's snapshots, and `leaving` those that expiry removes anyway. */
export async function findOrphans(
  handle: TableHandle,
  state: TableState,
  listing: Listing,
  { needed, leaving, cutoff }: { readonly needed: FileSet; readonly leaving: FileSet; readonly cutoff: number },
): Promise<Orphans> {
  const { storage, metadata } = state;
  const bookkeeping = [
    state.metadataLocation as string,
    ...logOf(metadata),
    `${metadata.location}/metadata/version-hint.text`,
    ...(hasAdoptedFiles(metadata) ? [metadata.properties[ADOPTED_FILES]] : []),
  ];
  const locations = await canonicalLocations(storage, [...needed.values(), ...leaving.values(), ...bookkeeping]);
  const inUse = new Set(locations.values());
  // Hadoop keeps a checksum beside each local file, as .name.crc.
  const isInUse = (location: string) => inUse.has(location) || inUse.has(location.replace(/\.([^/\\]*)\.crc$/, '$1'));
  const unused = [...listing.files].filter(([location, file]) => file.modified < cutoff && !isInUse(location));
  if (unused.length === 0) return { files: [] };
  const files = unused.map(([, file]) => file);
  const linked = unused.find(([location]) => !isWithin(location, listing.root));
  const findDoubt = async () =>
    (linked && `a link leads from the table's folder to ${linked[0]}, which others may use`) ??
    (await unrecognisedFile(state, [...needed.values()], locations, files, listing)) ??
    (await foreignMetadata(state, listing)) ??
    (await hiddenSnapshot(state)) ??
    (await sharedWithNeighbour(handle, state, listing, files));
  const doubt = await findDoubt().catch((error) => `it could not be checked who else uses them (${messageOf(error)})`);
  return doubt === undefined ? { files } : { files: [], note: `Orphans were not removed, because ${doubt}.` };
}
