// One table of the folder catalog: metadata/v1.metadata.json, v2, and so on. Whoever claims the next name has committed.
import { ChronopartError, hasCode, messageOf } from '../errors.js';
import type { TableMetadata } from '../iceberg/metadata.js';
import { metadataBytes, parseMetadata } from '../iceberg/metadata-file.js';
import { flagProperty, numberProperty } from '../iceberg/properties.js';
import { type TableState, tableState } from '../iceberg/state.js';
import { applyUpdates, type Update } from '../iceberg/updates.js';
import { asBuffer } from '../schema/values.js';
import { relocated } from '../storage/redirect.js';
import { removeQuietly, type Storage, type StoredFile } from '../storage/storage.js';
import type { TableStore } from '../table/handle.js';

const VERSION_FILE = /(?:^|\/)v(\d+)(?:\.gz)?\.metadata\.json$/;

function versionOf(name: string | undefined): number {
  return Number(VERSION_FILE.exec(name ?? '')?.[1] ?? 0);
}

/** The names of the metadata files in a table's folder, in any order. */
async function listVersions(storage: Storage, folder: string): Promise<string[]> {
  return (await storage.names(`${folder}/metadata`)).filter(versionOf);
}

/** The name of the newest metadata file in a table's folder, if it has any. */
export async function listNewest(storage: Storage, folder: string): Promise<string | undefined> {
  return (await listVersions(storage, folder)).reduce<string | undefined>(
    (newest, name) => (versionOf(name) > versionOf(newest) ? name : newest),
    undefined,
  );
}

/** The table exists for as long as its newest version does, so old versions go first and its other files last. */
export async function dropFolder(storage: Storage, folder: string): Promise<boolean> {
  if (!(await listNewest(storage, folder))) return false;
  // Listed first, so that the files of a new table under the same name are left alone.
  const files: string[] = [];
  for await (const { uri } of storage.walk(folder)) if (!versionOf(uri)) files.push(uri);
  await storage.remove(`${folder}/metadata/version-hint.text`);
  for (;;) {
    const versions = await listVersions(storage, folder);
    if (versions.length === 0) break;
    for (const name of versions.sort((a, b) => versionOf(a) - versionOf(b)))
      await storage.remove(`${folder}/metadata/${name}`);
  }
  await removeQuietly(storage, files);
  return true;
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
    const bytes = metadataBytes(metadata);
    const uri = this.#uri(version);
    // Old versions are trimmed oldest first, so while the base exists the next name cannot have been used and freed.
    const baseStands = async () =>
      previous ? (await this.#storage.stat(previous)) !== undefined : !(await listNewest(this.#storage, this.#folder));
    if (!(await baseStands()) || !(await this.#claim(uri, bytes))) throw lostRace();
    if (previous && !(await baseStands().catch(() => false))) {
      // The name may have been freed in between. The caller looks for its change in the newest version to find out.
      throw new ChronopartError('COMMIT_UNKNOWN', 'The version that it built on is gone.');
    }
    await this.#tidy(version, metadata, base).catch(() => {});
    const state = this.#stateOf(metadata, uri);
    const file = await this.#storage.stat(uri).catch(() => undefined);
    this.#cached = file && { file, state };
    return state;
  }

  #uri(version: number): string {
    return `${this.#folder}/metadata/v${version}.metadata.json`;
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
    const later = await Promise.all([1, 2].map((step) => this.#storage.stat(this.#uri(version + step))));
    return later.some(Boolean) ? undefined : this.#storage.stat(this.#uri(version));
  }

  /** The hint is only a shortcut: it may be stale, empty or missing. Undefined if the newest was just trimmed. */
  async #newest(): Promise<StoredFile | undefined> {
    const hinted = () =>
      this.#storage.read(this.#hint, [0, 32]).then(
        (bytes) => Number(asBuffer(bytes).toString()),
        () => 0,
      );
    const file = (await this.#ifNewest(versionOf(this.#cached?.file.uri))) ?? (await this.#ifNewest(await hinted()));
    if (file) return file;
    const name = await listNewest(this.#storage, this.#folder);
    if (!name) throw new ChronopartError('NOT_FOUND', `There is no table in ${this.#storage.locate(this.#folder)}.`);
    return this.#storage.stat(`${this.#folder}/metadata/${name}`);
  }

  /** If the claim fails without an answer, the file itself tells whose it is. */
  async #claim(uri: string, bytes: Buffer): Promise<boolean> {
    try {
      return await this.#storage.claim(uri, bytes);
    } catch (cause) {
      try {
        return bytes.equals(await this.#storage.read(uri));
      } catch (error) {
        if (hasCode(error, 'NOT_FOUND') && !hasCode(cause, 'COMMIT_UNKNOWN')) throw cause;
        throw new ChronopartError('COMMIT_UNKNOWN', messageOf(cause), { cause });
      }
    }
  }

  /** Updates the hint and trims old versions. The commit stands whether or not this works. */
  async #tidy(version: number, metadata: TableMetadata, base: TableState): Promise<void> {
    // PyIceberg trusts the hint, so a slow writer must not leave it pointing at an older version. It takes no newline.
    let newest = version - 1;
    do await this.#storage.replace(this.#hint, Buffer.from(String(++newest)));
    while (await this.#storage.stat(this.#uri(newest + 1)));
    // Hadoop keeps a checksum beside a local file, and would find that the new hint does not match it.
    const checksum = `${this.#folder}/metadata/.version-hint.text.crc`;
    if (checksum.startsWith('file:') && (await this.#storage.stat(checksum))) await this.#storage.remove(checksum);
    if (!flagProperty(metadata.properties, 'write.metadata.delete-after-commit.enabled')) return;
    const oldestKept = version - metadata['metadata-log'].length;
    let oldest = Math.min(oldestKept, versionOf(base.metadata['metadata-log'][0]?.['metadata-file']) || oldestKept);
    while (oldest > 1 && (await this.#storage.stat(this.#uri(oldest - 1)))) oldest--;
    for (; oldest < oldestKept; oldest++) await this.#storage.remove(this.#uri(oldest));
  }
}

function withLog(metadata: TableMetadata, { metadataLocation, metadata: before }: TableState): TableMetadata {
  if (metadataLocation === undefined) return metadata;
  const log = [
    ...metadata['metadata-log'],
    { 'timestamp-ms': before['last-updated-ms'], 'metadata-file': metadataLocation },
  ];
  return {
    ...metadata,
    'metadata-log': log.slice(
      -Math.max(1, numberProperty(metadata.properties, 'write.metadata.previous-versions-max')),
    ),
  };
}
