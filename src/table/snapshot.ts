// Committing a snapshot that adds and removes files.
import { randomBytes, randomUUID } from 'node:crypto';
import { addedEntries, type DataFile } from '../iceberg/data-file.js';
import { manifestListBytes } from '../iceberg/manifest-list.js';
import { findSnapshot, type Snapshot } from '../iceberg/metadata.js';
import { type OperationName, summaryOf } from '../iceberg/snapshot-summary.js';
import type { TableState } from '../iceberg/state.js';
import { moveMain, nextTimestamp, type Update } from '../iceberg/updates.js';
import { commit } from './commit.js';
import type { TableHandle } from './handle.js';
import { KEY_FIELD, wasWritten } from './idempotency.js';
import { type Edit, nextManifests } from './manifests.js';

export interface CommitResult {
  /** The new snapshot's id in decimal digits, or null if none was made. */
  readonly snapshotId: string | null;
  /** True if nothing was written because the idempotency key had been used. */
  readonly duplicate: boolean;
  /** Rows that came into or left the table. Those that only moved to another file are in neither. */
  readonly addedRows: number;
  readonly removedRows: number;
  readonly addedFiles: number;
  readonly removedFiles: number;
  readonly addedBytes: number;
}

export const NOTHING_DONE: CommitResult = {
  snapshotId: null,
  duplicate: false,
  addedRows: 0,
  removedRows: 0,
  addedFiles: 0,
  removedFiles: 0,
  addedBytes: 0,
};

export interface Change {
  /** Files of new rows. */
  readonly added: readonly DataFile[];
  /** Set if the added files are the caller's: they outlive a failed commit, and each try first passes `check`. */
  readonly borrowed?: { check(state: TableState): Promise<void> };
  readonly rewrite?: {
    readonly operation: OperationName;
    /** Files of rows that were already in the table. */
    readonly moved: readonly DataFile[];
    readonly removedRows: number;
    /** The files to remove from this state. It throws if the state has changed in a way that conflicts. */
    removals(state: TableState): Promise<Edit['removed']>;
  };
  readonly idempotencyKey?: string;
  readonly signal?: AbortSignal;
}

/** The files were written under `base`'s spec. */
export async function commitSnapshot(
  handle: TableHandle,
  base: TableState,
  { added, borrowed, rewrite, idempotencyKey, signal }: Change,
): Promise<CommitResult> {
  const id = (randomBytes(8).readBigUInt64LE() >> 1n) | 1n;
  const files = [...added, ...(rewrite?.moved ?? [])];
  const entries = addedEntries(files, base.spec.id, id);
  let removed: Edit['removed'] = [];
  const prepare = async (state: TableState, scratch: string[]): Promise<Update[]> => {
    const { metadata, snapshot: parent } = state;
    if (wasWritten(metadata, idempotencyKey)) return [];
    await borrowed?.check(state);
    removed = (await rewrite?.removals(state)) ?? [];
    if (files.length + removed.length === 0) return [];
    const sequence = metadata['last-sequence-number'] + 1;
    const manifests = await nextManifests(state, { snapshotId: id, sequence, added: entries, removed, scratch });
    const list = `${metadata.location}/metadata/snap-${id}-${randomUUID()}.avro`;
    const summary = summaryOf(
      rewrite?.operation ?? 'append',
      parent,
      files,
      removed.map(({ entry }) => entry.file),
    );
    const snapshot: Snapshot = {
      'snapshot-id': id,
      'parent-snapshot-id': parent?.['snapshot-id'],
      'sequence-number': sequence,
      'timestamp-ms': nextTimestamp(metadata),
      'manifest-list': list,
      summary: idempotencyKey === undefined ? summary : { ...summary, [KEY_FIELD]: idempotencyKey },
      'schema-id': metadata['current-schema-id'],
    };
    scratch.push(list);
    await state.storage.write(list, [manifestListBytes(state, snapshot, manifests)]);
    return [{ action: 'add-snapshot', snapshot }, moveMain(metadata, id)];
  };
  const landed = (state: TableState) => findSnapshot(state.metadata, id) !== undefined;
  const after = await commit(handle, base, {
    prepare,
    landed,
    files: borrowed ? [] : files.map((file) => file.file_path),
    signal,
  });
  if (!landed(after)) return { ...NOTHING_DONE, duplicate: wasWritten(after.metadata, idempotencyKey) };
  return {
    snapshotId: String(id),
    duplicate: false,
    addedRows: added.reduce((sum, file) => sum + file.record_count, 0),
    removedRows: rewrite?.removedRows ?? 0,
    addedFiles: files.length,
    removedFiles: removed.length,
    addedBytes: files.reduce((sum, file) => sum + file.file_size_in_bytes, 0),
  };
}
