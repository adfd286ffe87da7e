// Making an earlier snapshot the current one.

import { checkCommittable, commit, conflict, type Fate } from '../commit/commit.js';
import type { PartitionLoss } from '../commit/commit-result.js';
import { withLedger } from '../commit/idempotency.js';
import { ChronopartError } from '../errors.js';
import type { Snapshot } from '../iceberg/metadata.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { stateAt, type TableState } from '../iceberg/table-state.js';
import { moveMain } from '../iceberg/updates.js';
import { ALL_FILES, type FileTask, selectFiles } from '../planner/select-files.js';
import { chooseSnapshot, sessionFor, type VersionOptions } from '../scan/query.js';
import { checkOptions, type DryRunOption } from './check-options.js';
import { liveRows, lossesByPartition, sameSnapshot } from './copy-on-write/replace-rows.js';

/** The snapshot to go back to, by its id or by a time. */
export interface RollbackOptions extends VersionOptions, DryRunOption {}

/** What a rollback did, or in a dry run would do. */
export interface RollbackResult {
  readonly snapshotId: string;
  /** Only from a dry run: the rows of the files that would leave each partition. Some may come back in older files. */
  readonly removedByPartition?: readonly PartitionLoss[];
}

async function lossesOnGoingBack(state: TableState, to: Snapshot): Promise<PartitionLoss[]> {
  const [now, then] = await Promise.all([state, stateAt(state, to)].map((each) => selectFiles(each, ALL_FILES)));
  const staying = new Set(then.tasks.map(({ entry }) => entry.file.file_path));
  const losses = new Map<FileTask, number>();
  for (const task of now.tasks)
    if (!staying.has(task.entry.file.file_path)) losses.set(task, await liveRows(state, task));
  return lossesByPartition(state, losses);
}

export async function rollback(handle: TableHandle, options: RollbackOptions): Promise<RollbackResult> {
  checkOptions('rollback', options ?? {}, ['snapshotId', 'asOf', 'dryRun']);
  const base = await handle.store.load();
  const snapshot = chooseSnapshot(base, options ?? {}, sessionFor(handle, base, {}).zone);
  if (!snapshot) throw new ChronopartError('INVALID_ARGUMENT', 'rollback needs a snapshotId or an asOf time.');
  const id = snapshot['snapshot-id'];
  if (options.dryRun) {
    checkCommittable(handle, base);
    return { snapshotId: String(id), removedByPartition: await lossesOnGoingBack(base, snapshot) };
  }
  const isThere = (state: TableState) => state.snapshot?.['snapshot-id'] === id;
  const prepare = (state: TableState) => {
    if (isThere(state)) return [];
    if (!sameSnapshot(base, state))
      throw conflict(handle.name, 'another commit came first, which the rollback would undo unseen');
    chooseSnapshot(state, { snapshotId: id }, state.zone);
    return withLedger(state.metadata, [moveMain(state.metadata, id)]);
  };
  const fateOf = (sentFrom: TableState, now: TableState): Fate =>
    isThere(now) ? 'landed' : now.metadataLocation === sentFrom.metadataLocation ? 'pending' : 'unknown';
  await commit(handle, base, { prepare, fateOf });
  return { snapshotId: String(id) };
}
