// Merging each partition's small files, and moving rows that lie in the wrong partition or under an earlier spec.

import type { CommitResult } from '../commit/commit-result.js';
import { commitSnapshot } from '../commit/snapshot-producer.js';
import { numberProperty } from '../iceberg/properties.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { forRewriting, type TableState } from '../iceberg/table-state.js';
import { PartitionSelector } from '../planner/partition-selector.js';
import { derivedValuesHold } from '../planner/placement.js';
import { planFiles } from '../planner/pruner.js';
import { byPartition, type FileTask } from '../planner/select-files.js';
import type { FilterOptions } from '../scan/query.js';
import { readAllRows } from '../scan/read-tasks.js';
import { writeFiles } from '../writer/writer.js';
import type { WriterOptions } from '../writer/writer-options.js';
import { checkOptions, type DryRunOption, FILTER_OPTIONS, WRITER_OPTIONS } from './check-options.js';
import { checkStillLive, sameSnapshot } from './copy-on-write/replace-rows.js';
import { openChange } from './open-change.js';

/** The options of `table.compact()`. With `where`, only partitions that may match are compacted. */
export interface CompactOptions<Column extends string = string>
  extends FilterOptions<Column>,
    WriterOptions,
    DryRunOption {}

/** The writer fills files to more than half the target, so compacting again finds nothing to do. */
export function smallFiles(state: TableState, partition: readonly FileTask[]): FileTask[] {
  const target = numberProperty(state.metadata.properties, 'write.target-file-size-bytes');
  return partition.filter(({ entry }) => entry.file.file_size_in_bytes <= target / 2);
}

/** Whether its rows may belong elsewhere: it has an earlier spec, or another engine left a derived value null or stale. */
function mayMove(state: TableState, { entry }: FileTask): boolean {
  return entry.specId !== state.spec.id || !derivedValuesHold(state, entry);
}

/** The files of one partition that are worth rewriting. */
export function needingCompaction(state: TableState, partition: readonly FileTask[]): readonly FileTask[] {
  const needed = partition.filter((task) => task.deletes || mayMove(state, task));
  const chosen = new Set([...smallFiles(state, partition), ...needed]);
  return chosen.size > 1 || needed.length > 0 ? [...chosen] : [];
}

function chooseFiles(state: TableState, tasks: readonly FileTask[]): FileTask[] {
  const moving = tasks.filter((task) => mayMove(state, task));
  // A lone small file is taken too if rows from elsewhere may be about to join it.
  const willBeJoined = ({ entry }: FileTask) => {
    const selector = new PartitionSelector(state, state.spec, [entry.file.partition]);
    return moving.some((task) => selector.rowsMatching(task.entry) !== 'none');
  };
  return byPartition(tasks).flatMap((partition) => {
    const chosen = needingCompaction(state, partition);
    return chosen.length > 0 || moving.length === 0 ? chosen : smallFiles(state, partition).filter(willBeJoined);
  });
}

export async function compact(handle: TableHandle, options: CompactOptions): Promise<CommitResult> {
  checkOptions('compact', options, [...FILTER_OPTIONS, ...WRITER_OPTIONS], ['idempotencyKey']);
  const { state, filter } = await openChange(handle, options);
  const find = async (version: TableState) => (await planFiles(version, filter)).tasks;
  return rewriteFiles(handle, state, chooseFiles(state, await find(state)), find, options);
}

/** Replaces some files with as few as their rows need. `find` gives the files of a later state that may include them. */
export async function rewriteFiles(
  handle: TableHandle,
  base: TableState,
  chosen: readonly FileTask[],
  find: (state: TableState) => Promise<readonly FileTask[]>,
  options: WriterOptions & DryRunOption,
): Promise<CommitResult> {
  const rewriting = forRewriting(base);
  const settings = { ...options, maxPartitions: options.maxPartitions ?? Infinity };
  // Even with no file to rewrite, there may be delete files that apply to nothing.
  const moved =
    chosen.length > 0 ? await writeFiles(readAllRows(base, chosen, rewriting.visible), rewriting, settings) : [];
  // Rows that were added meanwhile are no conflict: their files simply stay as they are.
  const removals = async (state: TableState) =>
    sameSnapshot(base, state) ? chosen : checkStillLive(handle.name, chosen, await find(state));
  return commitSnapshot(handle, base, {
    added: [],
    rewrite: { operation: 'replace', moved, removedRows: 0, removals },
    signal: options.signal,
    dryRun: options.dryRun,
  });
}
