// One table of the folder catalog: metadata/v1.metadata.json, v2, and so on. Whoever claims the next name has committed.

import { gzipSync } from 'node:zlib';
import { ChronopartError, hasCode, messageOf } from '../../errors.js';
import type { Properties, TableMetadata } from '../../iceberg/metadata.js';
import { metadataBytes, parseMetadata, versionOf } from '../../iceberg/metadata-file.js';
import { choiceProperty, flagProperty, numberProperty } from '../../iceberg/properties.js';
import type { TableStore } from '../../iceberg/table-handle.js';
import { type TableState, tableState } from '../../iceberg/table-state.js';
import { applyUpdates, type Update } from '../../iceberg/updates.js';
import { Outage } from '../../outage.js';
import { asBuffer } from '../../schema/values.js';
import { relocated } from '../../storage/redirect.js';
import { isRemote } from '../../storage/remote.js';
import { removeQuietly, type Storage, type StoredFile } from '../../storage/storage.js';

/** The names that a version may have, by its codec, in the order in which Iceberg's Java library looks for them. */
const ENDINGS = ['.metadata.json', '.gz.metadata.json', '.metadata.json.gz'];

/** The names of the metadata files in a table's folder, in any order. */
export async function listVersions(storage: Storage, folder: string): Promise<string[]> {
  return (await storage.names(`${folder}/metadata`)).filter(versionOf);
}

/** The name of the newest metadata file in a table's folder, if it has any. */
export async function listNewest(storage: Storage, folder: string): Promise<string | undefined> {
  const preference = (name: string) => ENDINGS.indexOf(name.slice(name.indexOf('.')));
  const versions = await listVersions(storage, folder);
  return versions.sort((a, b) => versionOf(b) - versionOf(a) || preference(a) - preference(b))[0];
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

/** How long a load vouches for its version. */
const FRESH_MS = 1000;

function lostRace(): ChronopartError {
  return new ChronopartError('COMMIT_CONFLICT', 'Another writer committed first.');
}

export class FolderStore implements TableStore {
  readonly #storage: Storage;
  readonly #folder: string;
  #cached: { readonly file: StoredFile; readonly state: TableState } | undefined;
  /** When a load last found the cached version to be the newest. */
  #confirmedAt = -Infinity;

  constructor(storage: Storage, folder: string) {
    this.#storage = storage;
    this.#folder = folder;
  }

  async load(): Promise<TableState> {
    for (let tries = 0; tries < 5; tries++) {
      const file = await this.#newest();
      this.#confirmedAt = performance.now();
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
    // In a bucket, a load that has just shown both saves a round trip. They are checked again after the claim in any case.
    const isFresh =
      isRemote(uri) &&
      previous !== undefined &&
      previous === this.#cached?.file.uri &&
      performance.now() - this.#confirmedAt < FRESH_MS;
    const [stands, isTaken] = isFresh ? [true, false] : await Promise.all([baseStands(), isTakenOtherwise()]);
    if (!stands || isTaken || !(await this.#claim(uri, bytes, baseStands))) throw lostRace();
    const checkedAt = performance.now();
    // What tidying needs to know is asked in the same round trip.
    const looking = Promise.all([
      this.#storage.stat(uri),
      this.#find(version + 1),
      this.#trimmable(version, metadata, base),
    ]).catch(() => undefined);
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
    const [file, next, old = []] = (await looking) ?? [];
    // The commit stands whether or not these work.
    await Promise.allSettled([
      this.#updateHint(next ? version + 1 : version, performance.now() - checkedAt, next !== undefined),
      this.#trim(old),
    ]);
    const state = this.#stateOf(metadata, uri);
    [this.#cached, this.#confirmedAt] = [file && { file, state }, -Infinity];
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
  async #ifNewest(version: number, hint: Promise<number>): Promise<StoredFile | undefined> {
    if (!(Number.isSafeInteger(version) && version > 0)) return undefined;
    const [early, ...later] = await Promise.all([
      isRemote(this.#folder) && this.#find(version),
      ...[1, 2].map((step) => this.#find(version + step)),
    ]);
    if (later.some(Boolean)) return undefined;
    // A version is trimmed before the next one is, so it is looked for last, unless the hint agrees with an earlier look.
    return early && (await hint) === version ? early : this.#find(version);
  }

  /** The hint is only a shortcut: it may be stale, empty or missing. Undefined if the newest was just trimmed. */
  async #newest(): Promise<StoredFile | undefined> {
    const known = versionOf(this.#cached?.file.uri);
    const hint = this.#storage.read(this.#hint, [0, 32]).then(
      (bytes) => Number(asBuffer(bytes).toString()) || 0,
      () => 0,
    );
    const [hinted, unchanged] = await Promise.all([hint, this.#ifNewest(known, hint)]);
    // Other engines can leave an old version standing while they trim those after it, so a higher hint comes first.
    const file = hinted > known ? await this.#ifNewest(hinted, hint) : unchanged;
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
        if (cause instanceof Outage && cause.code === 'COMMIT_UNKNOWN') throw cause;
        if (isAbsent && !hasCode(cause, 'COMMIT_UNKNOWN')) throw cause;
        throw new ChronopartError('COMMIT_UNKNOWN', messageOf(cause), { cause });
      }
    }
  }

  /**
   * PyIceberg trusts the hint, so a slow writer must not leave it pointing at an older version. `checkMs` is how long the
   * look for a later one took, and `isBusy` whether it found one.
   */
  async #updateHint(version: number, checkMs: number, isBusy: boolean): Promise<void> {
    const write = (number: number) => this.#storage.replace(this.#hint, Buffer.from(String(number)));
    const start = performance.now();
    await write(version);
    // A writer that claims the next version after that look needs over two round trips to write its own hint.
    if (isRemote(this.#folder) && !isBusy && performance.now() - start < 2 * checkMs) return;
    for (let newest = version + 1; await this.#find(newest); newest++) await write(newest);
    // Hadoop keeps a checksum beside a local file, and would find that the new hint does not match it.
    const checksum = `${this.#folder}/metadata/.version-hint.text.crc`;
    if (checksum.startsWith('file:') && (await this.#storage.stat(checksum))) await this.#storage.remove(checksum);
  }

  /** The versions that the new one's log has dropped, oldest first. */
  async #trimmable(version: number, metadata: TableMetadata, base: TableState): Promise<StoredFile[]> {
    const oldestKept = version - metadata['metadata-log'].length;
    if (oldestKept <= 1 || !flagProperty(metadata.properties, 'write.metadata.delete-after-commit.enabled')) return [];
    const filesOf = async (number: number) =>
      (await Promise.all(this.#uris(number).map((uri) => this.#storage.stat(uri)))).flatMap((file) => file ?? []);
    let oldest = Math.min(oldestKept, versionOf(base.metadata['metadata-log'][0]?.['metadata-file']) || oldestKept) - 1;
    const found = await Promise.all(Array.from({ length: oldestKept - oldest }, (_, i) => filesOf(oldest + i)));
    // An earlier commit may have failed to trim.
    while (found[0].length > 0 && oldest > 1) found.unshift(await filesOf(--oldest));
    return found.flat();
  }

  async #trim(files: readonly StoredFile[]): Promise<void> {
    for (const { uri } of files) await this.#storage.remove(uri);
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
