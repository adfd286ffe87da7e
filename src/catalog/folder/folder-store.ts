// One table of the folder catalog: metadata/v1.metadata.json, v2, and so on. Whoever claims the next name has committed.

import { gzipSync } from 'node:zlib';
import { ChronopartError, hasCode, messageOf } from '../../errors.js';
import { hasAdoptedFiles } from '../../iceberg/adopted-files.js';
import type { Properties, TableMetadata } from '../../iceberg/metadata.js';
import { isMetadataFile, metadataBytes, parseMetadata, versionOf } from '../../iceberg/metadata-file.js';
import { choiceProperty, flagProperty, numberProperty } from '../../iceberg/properties.js';
import type { Neighbour, TableStore } from '../../iceberg/table-handle.js';
import { type TableState, tableState } from '../../iceberg/table-state.js';
import { applyUpdates, type Update } from '../../iceberg/updates.js';
import { asBuffer } from '../../schema/values.js';
import { relocated } from '../../storage/redirect.js';
import { isWithin, removeQuietly, type Storage, type StoredFile } from '../../storage/storage.js';
import { TABLE_FOLDERS } from '../../table/expire/neighbours.js';

/** The names that a version may have, by its codec, in the order in which Iceberg's Java library looks for them. */
const ENDINGS = ['.metadata.json', '.gz.metadata.json', '.metadata.json.gz'];

/** The names of the metadata files in a table's folder, in any order. */
async function listVersions(storage: Storage, folder: string): Promise<string[]> {
  return (await storage.names(`${folder}/metadata`)).filter(versionOf);
}

/** The name of the newest metadata file in a table's folder, if it has any. */
export async function listNewest(storage: Storage, folder: string): Promise<string | undefined> {
  const preference = (name: string) => ENDINGS.indexOf(name.slice(name.indexOf('.')));
  const versions = await listVersions(storage, folder);
  return versions.sort((a, b) => versionOf(b) - versionOf(a) || preference(a) - preference(b))[0];
}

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

const CODEC = 'write.metadata.compression-codec';

/** Refuses the properties that a folder cannot honour. */
export function checkFolderProperties(properties: Properties): void {
  choiceProperty(properties, CODEC);
  if (!('write.metadata.path' in properties)) return;
  throw new ChronopartError(
    'UNSUPPORTED',
    "The table property write.metadata.path needs a REST catalog: in a folder, metadata stays in the table's own.",
  );
}

function lostRace(): ChronopartError {
  return new ChronopartError('COMMIT_CONFLICT', 'Another writer committed first.');
}

export class FolderStore implements TableStore {
  readonly #storage: Storage;
  readonly #folder: string;
  #cached: { readonly file: StoredFile; readonly state: TableState } | undefined;

  constructor(storage: Storage, folder: string) {
    this.#storage = storage;
    this.#folder = folder;
  }

  async load(): Promise<TableState> {
    for (let tries = 0; tries < 5; tries++) {
      const file = await this.#newest();
      if (file && file.uri === this.#cached?.file.uri && file.tag === this.#cached.file.tag) return this.#cached.state;
      // The file may be trimmed by later commits between finding it and reading it.
      const bytes =
        file &&
        (await this.#storage.read(file.uri, [0, file.bytes]).catch((error) => {
          if (!hasCode(error, 'NOT_FOUND')) throw error;
        }));
      if (!bytes) continue;
      this.#cached = { file, state: this.#stateOf(parseMetadata(bytes, this.#storage.locate(file.uri)), file.uri) };
      return this.#cached.state;
    }
    throw new ChronopartError(
      'STORAGE_ERROR',
      `The newest metadata in ${this.#storage.locate(this.#folder)} cannot be opened.`,
    );
  }

  async commit(base: TableState, updates: readonly Update[]): Promise<TableState> {
    const { metadataLocation: previous } = base;
    const version = versionOf(previous) + 1;
    const metadata = withLog(applyUpdates(base.metadata, updates), base);
    checkFolderProperties(metadata.properties);
    // By the codec of the version before, so that all who race for this one ask for the same name.
    const isGzipped = base.metadata.properties[CODEC]?.toLowerCase() === 'gzip';
    const bytes = isGzipped ? gzipSync(metadataBytes(metadata)) : metadataBytes(metadata);
    const uri = this.#uris(version)[isGzipped ? 1 : 0];
    const otherNames = this.#uris(version).filter((other) => other !== uri);
    const isTakenOtherwise = async () => (await this.#firstOf(otherNames)) !== undefined;
    // Old versions are trimmed oldest first, so while the base exists the next name cannot have been used and freed.
    const baseStands = async () =>
      previous ? (await this.#storage.stat(previous)) !== undefined : !(await listNewest(this.#storage, this.#folder));
    const [stands, isTaken] = await Promise.all([baseStands(), isTakenOtherwise()]);
    if (!stands || isTaken || !(await this.#claim(uri, bytes, baseStands))) throw lostRace();
    // In both cases below, the caller looks for its change in the newest version to find out what became of it.
    const [stillStands, hasRival] = await Promise.all([!previous || baseStands(), isTakenOtherwise()]).catch(
      (cause) => {
        throw new ChronopartError('COMMIT_UNKNOWN', messageOf(cause), { cause });
      },
    );
    if (hasRival) {
      // The other writer does not look again, and has reported success.
      await removeQuietly(this.#storage, [uri]);
      throw new ChronopartError('COMMIT_UNKNOWN', 'Another writer took the same version under another codec.');
    }
    if (!stillStands) throw new ChronopartError('COMMIT_UNKNOWN', 'The version that it built on is gone.');
    await this.#tidy(version, metadata, base).catch(() => {});
    const state = this.#stateOf(metadata, uri);
    const file = await this.#storage.stat(uri).catch(() => undefined);
    this.#cached = file && { file, state };
    return state;
  }

  #uris(version: number): string[] {
    return ENDINGS.map((ending) => `${this.#folder}/metadata/v${version}${ending}`);
  }

  async #firstOf(uris: readonly string[]): Promise<StoredFile | undefined> {
    return (await Promise.all(uris.map((uri) => this.#storage.stat(uri)))).find(Boolean);
  }

  /** A version's file, under whichever name it has. */
  #find(version: number): Promise<StoredFile | undefined> {
    return this.#firstOf(this.#uris(version));
  }

  get #hint(): string {
    return `${this.#folder}/metadata/version-hint.text`;
  }

  #stateOf(metadata: TableMetadata, uri: string): TableState {
    return tableState(metadata, uri, relocated(this.#storage, metadata.location, this.#folder));
  }

  /** The version's file, if it is there and no later one is. */
  async #ifNewest(version: number): Promise<StoredFile | undefined> {
    if (!(Number.isSafeInteger(version) && version > 0)) return undefined;
    // In this order, because a version is trimmed before the next one is.
    const later = await Promise.all([1, 2].map((step) => this.#find(version + step)));
    return later.some(Boolean) ? undefined : this.#find(version);
  }

  /** The hint is only a shortcut: it may be stale, empty or missing. Undefined if the newest was just trimmed. */
  async #newest(): Promise<StoredFile | undefined> {
    const known = versionOf(this.#cached?.file.uri);
    const [hinted, unchanged] = await Promise.all([
      this.#storage.read(this.#hint, [0, 32]).then(
        (bytes) => Number(asBuffer(bytes).toString()) || 0,
        () => 0,
      ),
      this.#ifNewest(known),
    ]);
    // Other engines can leave an old version standing while they trim those after it, so a higher hint comes first.
    const file = hinted > known ? await this.#ifNewest(hinted) : unchanged;
    if (file) return file;
    const name = await listNewest(this.#storage, this.#folder);
    if (!name) throw new ChronopartError('NOT_FOUND', `There is no table in ${this.#storage.locate(this.#folder)}.`);
    return this.#storage.stat(`${this.#folder}/metadata/${name}`);
  }

  /** If the claim fails without an answer, the file itself tells whose it is. */
  async #claim(uri: string, bytes: Buffer, baseStands: () => Promise<boolean>): Promise<boolean> {
    try {
      return await this.#storage.claim(uri, bytes);
    } catch (cause) {
      try {
        return bytes.equals(await this.#storage.read(uri));
      } catch (error) {
        // Had it landed and been trimmed since, the version before it would be gone too.
        const isAbsent = hasCode(error, 'NOT_FOUND') && (await baseStands().catch(() => false));
        if (isAbsent && !hasCode(cause, 'COMMIT_UNKNOWN')) throw cause;
        throw new ChronopartError('COMMIT_UNKNOWN', messageOf(cause), { cause });
      }
    }
  }

  /** Updates the hint and trims old versions. The commit stands whether or not this works. */
  async #tidy(version: number, metadata: TableMetadata, base: TableState): Promise<void> {
    // PyIceberg trusts the hint, so a slow writer must not leave it pointing at an older version. It takes no newline.
    let newest = version - 1;
    do await this.#storage.replace(this.#hint, Buffer.from(String(++newest)));
    while (await this.#find(newest + 1));
    // Hadoop keeps a checksum beside a local file, and would find that the new hint does not match it.
    const checksum = `${this.#folder}/metadata/.version-hint.text.crc`;
    if (checksum.startsWith('file:') && (await this.#storage.stat(checksum))) await this.#storage.remove(checksum);
    if (!flagProperty(metadata.properties, 'write.metadata.delete-after-commit.enabled')) return;
    const oldestKept = version - metadata['metadata-log'].length;
    let oldest = Math.min(oldestKept, versionOf(base.metadata['metadata-log'][0]?.['metadata-file']) || oldestKept);
    while (oldest > 1 && (await this.#find(oldest - 1))) oldest--;
    for (; oldest < oldestKept; oldest++) {
      for (let file = await this.#find(oldest); file; file = await this.#find(oldest))
        await this.#storage.remove(file.uri);
    }
  }
}

const VERSIONS_MAX = 'write.metadata.previous-versions-max';
/** About how much the earlier versions may take, and what each snapshot adds to one. */
const VERSIONS_BYTES = 2 << 20;
const SNAPSHOT_BYTES = 700;
const MIN_VERSIONS = 5;

/** Each version repeats the whole history, so unless the table says how many to keep, fewer are kept of a long one. */
function versionsToKeep({ properties, snapshots }: TableMetadata, before: TableMetadata): number {
  const most = Math.max(1, numberProperty(properties, VERSIONS_MAX));
  if (VERSIONS_MAX in properties || !flagProperty(properties, 'write.metadata.delete-after-commit.enabled'))
    return most;
  // After an expiry, the earlier versions mostly describe what is gone.
  if (snapshots.length < before.snapshots.length / 2) return MIN_VERSIONS;
  return Math.min(most, Math.max(MIN_VERSIONS, Math.floor(VERSIONS_BYTES / (SNAPSHOT_BYTES * snapshots.length))));
}

function withLog(metadata: TableMetadata, { metadataLocation, metadata: before }: TableState): TableMetadata {
  if (metadataLocation === undefined) return metadata;
  const log = [
    ...metadata['metadata-log'],
    { 'timestamp-ms': before['last-updated-ms'], 'metadata-file': metadataLocation },
  ];
  return {
    ...metadata,
    'metadata-log': log.slice(-versionsToKeep(metadata, before)),
  };
}
