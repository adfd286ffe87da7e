// One table of the folder catalog: metadata/v1.metadata.json, v2, and so on. Whoever claims the next name has committed.
import { ChronopartError, hasCode, messageOf } from '../errors.js';
import { toJson } from '../iceberg/json.js';
import { parseMetadata, type TableMetadata } from '../iceberg/metadata.js';
import { flagProperty, numberProperty } from '../iceberg/properties.js';
import { type TableState, tableState } from '../iceberg/state.js';
import { applyUpdates, type Update } from '../iceberg/updates.js';
import { asBuffer } from '../schema/values.js';
import { relocated } from '../storage/redirect.js';
import type { Storage } from '../storage/storage.js';
import type { TableStore } from '../table/handle.js';

const VERSION_FILE = /(?:^|\/)v(\d+)(?:\.gz)?\.metadata\.json$/;

function versionOf(name: string | undefined): number {
  return Number(VERSION_FILE.exec(name ?? '')?.[1] ?? 0);
}

/** The name of the newest metadata file in a table's folder, if it has any. */
export async function listNewest(storage: Storage, folder: string): Promise<string | undefined> {
  const names = (await storage.names(`${folder}/metadata`)).filter(versionOf);
  return names.reduce<string | undefined>(
    (newest, name) => (versionOf(name) > versionOf(newest) ? name : newest),
    undefined,
  );
}

function lostRace(): ChronopartError {
  return new ChronopartError('COMMIT_CONFLICT', 'Another writer committed first.');
}

export class FolderStore implements TableStore {
  readonly #storage: Storage;
  readonly #folder: string;
  #cached: { readonly bytes: Buffer; readonly state: TableState } | undefined;

  constructor(storage: Storage, folder: string) {
    this.#storage = storage;
    this.#folder = folder;
  }

  async load(): Promise<TableState> {
    for (let tries = 1; ; tries++) {
      const uri = await this.#newest();
      if (!uri) throw new ChronopartError('NOT_FOUND', `There is no table in ${this.#storage.locate(this.#folder)}.`);
      // The file may be trimmed by later commits between finding it and reading it.
      const bytes = await this.#storage.read(uri).catch((error) => {
        if (tries === 5 || !hasCode(error, 'NOT_FOUND')) throw error;
      });
      if (!bytes) continue;
      const cached = this.#cached;
      if (cached?.state.metadataLocation === uri && cached.bytes.equals(bytes))
        return this.#remember(cached.state.metadata, uri, bytes);
      return this.#remember(parseMetadata(bytes, this.#storage.locate(uri)), uri, bytes);
    }
  }

  async commit(base: TableState, updates: readonly Update[]): Promise<TableState> {
    const { metadataLocation: previous } = base;
    const version = versionOf(previous) + 1;
    const metadata = withLog(applyUpdates(base.metadata, updates), base);
    const bytes = Buffer.from(toJson(metadata));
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
    return this.#remember(metadata, uri, bytes);
  }

  #uri(version: number): string {
    return `${this.#folder}/metadata/v${version}.metadata.json`;
  }

  get #hint(): string {
    return `${this.#folder}/metadata/version-hint.text`;
  }

  #remember(metadata: TableMetadata, uri: string, bytes: Uint8Array): TableState {
    const state = tableState(metadata, uri, relocated(this.#storage, metadata.location, this.#folder));
    this.#cached = { bytes: asBuffer(bytes), state };
    return state;
  }

  /** The hint is only a shortcut: it may be stale, empty or missing. */
  async #newest(): Promise<string | undefined> {
    const hinted = Number(
      await this.#storage.read(this.#hint).then(
        (bytes) => asBuffer(bytes).toString(),
        () => '',
      ),
    );
    if (Number.isSafeInteger(hinted) && hinted > 0) {
      // In this order, because a version is only trimmed before the next one is.
      const later = await Promise.all([1, 2].map((step) => this.#storage.stat(this.#uri(hinted + step))));
      if (!later.some(Boolean) && (await this.#storage.stat(this.#uri(hinted)))) return this.#uri(hinted);
    }
    const name = await listNewest(this.#storage, this.#folder);
    return name && `${this.#folder}/metadata/${name}`;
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
