// Committing a snapshot that adds and removes files.
import { randomBytes, randomUUID } from 'node:crypto';
import { compareEntries, type DataFile, type ManifestEntry, STATUS } from '../iceberg/data-file.js';
import { inSnapshot, type NewManifest, writeManifest } from '../iceberg/manifest.js';
import { manifestListBytes, readManifestList } from '../iceberg/manifest-list.js';
import { findSnapshot, type Snapshot } from '../iceberg/metadata.js';
import type { TableState } from '../iceberg/state.js';
import { moveMain, nextTimestamp, type Update } from '../iceberg/updates.js';
import { forEachConcurrently } from '../storage/storage.js';
import { commit } from './commit.js';
import type { TableHandle } from './handle.js';

export interface CommitResult {
  /** The new snapshot's id in decimal digits, or null if there was nothing to change. */
  readonly snapshotId: string | null;
  readonly addedRows: number;
  readonly addedFiles: number;
  readonly addedBytes: number;
}

export interface Change {
  readonly added: readonly DataFile[];
  readonly signal?: AbortSignal;
}

/** Few enough that a manifest covers a narrow range of partitions. */
const FILES_PER_MANIFEST = 256;

export async function commitSnapshot(
  handle: TableHandle,
  base: TableState,
  { added, signal }: Change,
): Promise<CommitResult> {
  const id = (randomBytes(8).readBigUInt64LE() >> 1n) | 1n;
  const files = added.map((file) => file.file_path);
  const entries = added
    .map(
      (file): ManifestEntry => ({
        status: STATUS.added,
        snapshotId: id,
        sequence: null,
        fileSequence: null,
        specId: base.spec.id,
        file,
      }),
    )
    .sort(compareEntries);
  const addedRows = added.reduce((sum, file) => sum + file.record_count, 0);
  const addedBytes = added.reduce((sum, file) => sum + file.file_size_in_bytes, 0);
  const prepare = async (state: TableState, scratch: string[]): Promise<Update[]> => {
    if (added.length === 0) return [];
    const { metadata, snapshot: parent } = state;
    const newUri = (name: string) => scratch[scratch.push(`${metadata.location}/metadata/${name}.avro`) - 1];
    const sequence = metadata['last-sequence-number'] + 1;
    const written: NewManifest[] = [];
    const chunks = Array.from({ length: Math.ceil(entries.length / FILES_PER_MANIFEST) }, (_, i) =>
      entries.slice(i * FILES_PER_MANIFEST, (i + 1) * FILES_PER_MANIFEST),
    );
    await forEachConcurrently(chunks, async (chunk, i) => {
      written[i] = await writeManifest(state, newUri(`${randomUUID()}-m0`), id, chunk);
    });
    const total = (key: string, count: number) => String(Number(parent?.summary?.[key] ?? 0) + count);
    const list = newUri(`snap-${id}-${randomUUID()}`);
    const snapshot: Snapshot = {
      'snapshot-id': id,
      'parent-snapshot-id': parent?.['snapshot-id'],
      'sequence-number': sequence,
      'timestamp-ms': nextTimestamp(metadata),
      'manifest-list': list,
      summary: {
        operation: 'append',
        'total-records': total('total-records', addedRows),
        'total-data-files': total('total-data-files', added.length),
      },
      'schema-id': metadata['current-schema-id'],
    };
    const manifests = [
      ...written.map((manifest) => inSnapshot(manifest, sequence)),
      ...(await readManifestList(state, parent)),
    ];
    await state.storage.write(list, [manifestListBytes(state, snapshot, manifests)]);
    return [{ action: 'add-snapshot', snapshot }, moveMain(metadata, id)];
  };
  const landed = (state: TableState) => findSnapshot(state.metadata, id) !== undefined;
  const after = await commit(handle, base, { prepare, landed, files, signal });
  return { snapshotId: landed(after) ? String(id) : null, addedRows, addedFiles: added.length, addedBytes };
}
