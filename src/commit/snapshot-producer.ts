// Committing a snapshot that adds and removes files. Iceberg spec, "Snapshots" and "Sequence Numbers".

import { randomBytes } from 'node:crypto';
import { addedEntries, type DataFile } from '../iceberg/data-file.js';
import { newManifestListUri } from '../iceberg/locations.js';
import { manifestListBytes } from '../iceberg/manifest-list.js';
import type { Properties, Snapshot } from '../iceberg/metadata.js';
import { type OperationName, summaryOf } from '../iceberg/snapshot-summary.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { TableState } from '../iceberg/table-state.js';
import { moveMain, nextTimestamp, type Update } from '../iceberg/updates.js';
import { danglingDeletes, type ListedFile } from '../planner/delete-files.js';
import { commit, conflict } from './commit.js';
import { type CommitResult, NOTHING_DONE } from './commit-result.js';
import { KEY_FIELD, wasWritten, withLedger } from './idempotency.js';
import { type FileChanges, nextManifests } from './next-manifests.js';
import { adoptSchema } from './schema-race.js';
import { snapshotFate } from './snapshot-fate.js';
import type { CommitMark } from './writer-identity.js';

export interface SnapshotChange {
  /** Files of new rows. */
  readonly added: readonly DataFile[];
  /** Set if the files must outlive a failed commit, because the caller may try them again. Otherwise they are removed. */
  readonly keepsFilesOnFailure?: boolean;
  /** Runs before each attempt, and throws if the change must not be made to that state. */
  readonly validate?: (state: TableState) => Promise<void>;
  /** Gives table properties to set along with the snapshot. Any file that it writes goes into `scratch` first. */
  readonly properties?: (state: TableState, scratch: string[]) => Promise<Properties>;
  readonly rewrite?: {
    readonly operation: OperationName;
    /** Files of rows that were already in the table. */
    readonly moved: readonly DataFile[];
    readonly removedRows: number;
    /** The files to remove from this state. It throws if the state has changed in a way that conflicts. */
    removals(state: TableState): Promise<readonly ListedFile[]>;
  };
  readonly idempotencyKey?: string;
  /** With a mark, a snapshot is made even if it has no files. */
  readonly mark?: CommitMark;
  readonly signal?: AbortSignal;
  readonly dryRun?: boolean;
}

/** The data files that a change removes from this state, and the delete files that then apply to nothing. */
async function filesToRemove(state: TableState, { rewrite }: SnapshotChange): Promise<readonly ListedFile[]> {
  if (!rewrite) return [];
  const data = await rewrite.removals(state);
  const mayHaveDeletes = state.snapshot?.summary?.['total-delete-files'] !== '0';
  if (!mayHaveDeletes || (data.length === 0 && rewrite.operation !== 'replace')) return data;
  return [...data, ...(await danglingDeletes(state, new Set(data.map(({ entry }) => entry.file.file_path))))];
}

/** Writes the manifests and the manifest list of a snapshot that follows the state's current one. */
async function writeSnapshot(
  state: TableState,
  edit: Omit<FileChanges, 'sequenceNumber'>,
  { rewrite, idempotencyKey }: SnapshotChange,
  marked: Properties | undefined,
): Promise<Snapshot> {
  const { metadata, snapshot: parent } = state;
  const sequenceNumber = metadata['last-sequence-number'] + 1;
  const manifests = await nextManifests(state, { ...edit, sequenceNumber });
  const list = newManifestListUri(state, edit.snapshotId);
  const removed = edit.removed.map(({ entry }) => entry);
  const summary = { ...summaryOf(state, rewrite?.operation ?? 'append', edit.added, removed), ...marked };
  const snapshot: Snapshot = {
    'snapshot-id': edit.snapshotId,
    'parent-snapshot-id': parent?.['snapshot-id'],
    'sequence-number': sequenceNumber,
    'timestamp-ms': nextTimestamp(metadata),
    'manifest-list': list,
    summary: idempotencyKey === undefined ? summary : { ...summary, [KEY_FIELD]: idempotencyKey },
    'schema-id': metadata['current-schema-id'],
  };
  edit.scratch.push(list);
  await state.storage.write(list, [manifestListBytes(state, snapshot, manifests)]);
  return snapshot;
}

/** The files were written under `base`'s spec. */
export async function commitSnapshot(
  handle: TableHandle,
  base: TableState,
  change: SnapshotChange,
): Promise<CommitResult> {
  const { added, rewrite, idempotencyKey, signal, mark } = change;
  const snapshotId = (randomBytes(8).readBigUInt64LE() >> 1n) | 1n;
  const files = [...added, ...(rewrite?.moved ?? [])];
  let removed: readonly ListedFile[] = [];
  const counts = () => ({
    duplicate: false,
    addedRows: added.reduce((sum, file) => sum + file.record_count, 0),
    removedRows: rewrite?.removedRows ?? 0,
    addedFiles: files.length,
    removedFiles: removed.length,
    addedBytes: files.reduce((sum, file) => sum + file.file_size_in_bytes, 0),
  });
  const isEmpty = () => files.length + removed.length === 0 && !mark;
  const validate = async (state: TableState) => {
    if (files.length > 0 && !state.specs.has(base.spec.id))
      throw conflict(handle.name, 'its partition spec was removed meanwhile');
    await change.validate?.(state);
    removed = await filesToRemove(state, change);
  };
  if (change.dryRun) {
    await validate(base);
    return { snapshotId: null, ...counts() };
  }
  const prepare = async (current: TableState, scratch: string[]): Promise<readonly Update[]> => {
    const { metadata } = current;
    if (wasWritten(metadata, idempotencyKey) || mark?.hasLanded(metadata)) return [];
    const { state, updates: ofSchema } = adoptSchema(handle.name, base, current);
    await validate(state);
    if (isEmpty()) return [];
    const isChecked = state.specs.get(base.spec.id)?.derivationDigest === base.spec.derivationDigest;
    const entries = addedEntries(files, base.spec.id, snapshotId).map((entry) => ({ ...entry, isChecked }));
    const marked = mark?.entries(metadata);
    const snapshot = await writeSnapshot(
      state,
      { snapshotId, added: entries, removed, scratch },
      change,
      marked?.summary,
    );
    const updates = { ...marked?.properties, ...(await change.properties?.(state, scratch)) };
    const ofProperties: Update[] = Object.keys(updates).length > 0 ? [{ action: 'set-properties', updates }] : [];
    return withLedger(metadata, [
      ...ofSchema,
      { action: 'add-snapshot', snapshot },
      moveMain(metadata, snapshotId),
      ...ofProperties,
    ]);
  };
  const { state, changed } = await commit(handle, base, {
    prepare,
    mayPrepareEarly: true,
    fateOf: (sentFrom, now) => snapshotFate(snapshotId, idempotencyKey, sentFrom, now),
    files: change.keepsFilesOnFailure ? [] : files.map((file) => file.file_path),
    signal,
  });
  // A table that is created with no rows has changed, but has no snapshot.
  if (changed && !isEmpty()) return { snapshotId: String(snapshotId), ...counts() };
  return { ...NOTHING_DONE, duplicate: wasWritten(state.metadata, idempotencyKey) };
}
