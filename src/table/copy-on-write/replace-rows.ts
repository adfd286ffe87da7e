// Removing rows by copy-on-write. A file that loses all its rows is dropped, and one that loses some is written again
// without them.

import { conflict } from '../../commit/commit.js';
import type { CommitResult, PartitionLoss } from '../../commit/commit-result.js';
import { commitSnapshot } from '../../commit/snapshot-producer.js';
import type { CommitMark } from '../../commit/writer-identity.js';
import { readAhead } from '../../concurrency.js';
import { throwIfAborted } from '../../errors.js';
import type { DataFile } from '../../iceberg/data-file.js';
import { partitionValues } from '../../iceberg/partition-values.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import { forRewriting, isFarAway, type TableState } from '../../iceberg/table-state.js';
import { byPartition, type FileTask, selectFiles } from '../../planner/select-files.js';
import { countBatches, REMOTE_LOOKAHEAD, readAllRows } from '../../scan/read-tasks.js';
import { removeQuietly } from '../../storage/storage.js';
import { writeFiles } from '../../writer/writer.js';
import type { WriterOptions } from '../../writer/writer-options.js';
import type { DryRunOption } from '../check-options.js';
import type { RowSelection } from './row-selection.js';

export interface Removal {
  /** The files that lose every row, and those that lose only some. */
  readonly dropped: readonly FileTask[];
  readonly rewritten: readonly FileTask[];
  /** The rows that each of those files loses. */
  readonly losses: ReadonlyMap<FileTask, number>;
  readonly rows: number;
  /** Every file that was looked at, whether or not it held a row to remove. */
  readonly examined: ReadonlySet<string>;
}

/** Each of these files has a row group in memory. */
const COUNTED_AT_ONCE = 4;
/** In an object store more are counted at once, while they come to no more than this. */
const COUNTED_BYTES = 64 << 20;

function countedAtOnce(state: TableState, tasks: readonly FileTask[]): number {
  const largest = tasks.reduce((most, { entry }) => Math.max(most, entry.file.file_size_in_bytes), 1);
  return isFarAway(state)
    ? Math.max(COUNTED_AT_ONCE, Math.min(REMOTE_LOOKAHEAD, Math.floor(COUNTED_BYTES / largest)))
    : COUNTED_AT_ONCE;
}

const pathOf = (task: FileTask) => task.entry.file.file_path;

/** A file's rows, without those that delete files have removed. */
export async function liveRows(state: TableState, task: FileTask): Promise<number> {
  return task.deletes ? countBatches(readAllRows(state, [task], [])) : task.entry.file.record_count;
}

export async function planRemoval(state: TableState, selection: RowSelection, signal?: AbortSignal): Promise<Removal> {
  const { tasks } = await selectFiles(state, selection.selector(state));
  const [dropped, rewritten]: FileTask[][] = [[], []];
  const losses = new Map<FileTask, number>();
  let rows = 0;
  const countRows = async (task: FileTask) => {
    throwIfAborted(signal);
    const all = await liveRows(state, task);
    return { all, count: task.allRowsMatch ? all : await selection.count(state, task) };
  };
  for await (const [task, { all, count }] of readAhead(tasks, countRows, countedAtOnce(state, tasks))) {
    if (task.allRowsMatch || count === all) dropped.push(task);
    else if (count > 0) rewritten.push(task);
    if (count > 0) losses.set(task, count);
    rows += count;
  }
  return { dropped, rewritten, losses, rows, examined: new Set(tasks.map(pathOf)) };
}

/** Sums the rows that files lose by partition, in the files' order. */
export function lossesByPartition(state: TableState, losses: Removal['losses']): PartitionLoss[] {
  return byPartition([...losses.keys()]).map((tasks) => ({
    partition: partitionValues(state, tasks[0].entry),
    rows: tasks.reduce((sum, task) => sum + (losses.get(task) ?? 0), 0),
  }));
}

/**
 * Finds the same files in a later state. If one is gone, or has other delete files, someone else changed its rows,
 * which is a conflict.
 */
export function checkStillLive(table: string, wanted: readonly FileTask[], current: readonly FileTask[]): FileTask[] {
  const byPath = new Map(current.map((task) => [pathOf(task), task]));
  return wanted.map((task) => {
    const now = byPath.get(pathOf(task));
    const known = new Set(task.deletes?.map(({ file }) => file.file_path));
    const isSame =
      (now?.deletes?.length ?? 0) === known.size && !now?.deletes?.some(({ file }) => !known.has(file.file_path));
    if (!now || !isSame) throw conflict(table, 'another commit removed or rewrote rows that this one changes');
    return now;
  });
}

export function sameSnapshot(a: TableState, b: TableState): boolean {
  return a.snapshot?.['snapshot-id'] === b.snapshot?.['snapshot-id'];
}

interface Replacement extends WriterOptions, DryRunOption {
  /** Lets rows that are added meanwhile stay, even if they would have been removed. */
  readonly allowsNewRows?: boolean;
  /** New rows, for an overwrite. */
  readonly added?: readonly DataFile[];
  readonly idempotencyKey?: string;
  readonly mark?: CommitMark;
}

async function prepareFiles(base: TableState, selection: RowSelection, options: Replacement) {
  try {
    const removal = await planRemoval(base, selection, options.signal);
    const rewriting = forRewriting(base);
    const survivors = selection.remainingRows(rewriting, removal.rewritten);
    return {
      removal,
      moved:
        removal.rewritten.length > 0
          ? await writeFiles(survivors, rewriting, { ...options, maxPartitions: Infinity })
          : [],
    };
  } catch (error) {
    await removeQuietly(base.storage, options.added?.map((file) => file.file_path) ?? []);
    throw error;
  }
}

/** Removes the target's rows and adds any new ones, as one snapshot. */
export async function replaceRows(
  handle: TableHandle,
  base: TableState,
  selection: RowSelection,
  options: Replacement,
): Promise<CommitResult> {
  const { added = [], idempotencyKey, signal, dryRun, mark } = options;
  const { removal, moved } = await prepareFiles(base, selection, options);
  const removedFiles = [...removal.dropped, ...removal.rewritten];
  const removals = async (state: TableState) => {
    if (sameSnapshot(base, state)) return removedFiles;
    const { tasks } = await selectFiles(state, selection.selector(state));
    const found = checkStillLive(handle.name, removedFiles, tasks);
    for (const task of options.allowsNewRows ? [] : tasks.filter((each) => !removal.examined.has(pathOf(each)))) {
      if (task.allRowsMatch || (await selection.count(state, task)) > 0)
        throw conflict(handle.name, 'another commit added rows among those that this one removes');
    }
    return found;
  };
  const operation = added.length + moved.length > 0 ? 'overwrite' : 'delete';
  const result = await commitSnapshot(handle, base, {
    added,
    rewrite: { operation, moved, removedRows: removal.rows, removals },
    idempotencyKey,
    signal,
    dryRun,
    mark,
  });
  return dryRun ? { ...result, removedByPartition: lossesByPartition(base, removal.losses) } : result;
}
