// Merging each partition's small files, and moving old files to the current spec.
import { comparePartitions } from '../iceberg/data-file.js';
import { numberProperty } from '../iceberg/properties.js';
import type { TableState } from '../iceberg/state.js';
import { stretches } from '../iceberg/summaries.js';
import { PartitionSelector } from '../planner/partition-selector.js';
import { planFiles } from '../planner/planner.js';
import type { FileTask } from '../planner/select.js';
import type { WriterOptions } from '../writer/options.js';
import { writeFiles } from '../writer/writer.js';
import type { TableHandle } from './handle.js';
import { type FilterOptions, openChange } from './query.js';
import { sameSnapshot, stillLive } from './rewrite.js';
import { readWhole } from './scan.js';
import { type CommitResult, commitSnapshot, NOTHING_DONE } from './snapshot.js';

export interface CompactOptions extends FilterOptions, WriterOptions {}

/** Sorted tasks, a list for each partition of each spec. */
export function byPartition(tasks: readonly FileTask[]): FileTask[][] {
  return stretches(
    tasks,
    Infinity,
    ({ entry: a }, { entry: b }) =>
      a.specId === b.specId && comparePartitions(a.file.partition, b.file.partition) === 0,
  );
}

/** The writer fills files to more than half the target, so compacting again finds nothing to do. */
function smallFiles(state: TableState, partition: readonly FileTask[]): FileTask[] {
  const target = numberProperty(state.metadata.properties, 'write.target-file-size-bytes');
  return partition.filter(({ entry }) => entry.file.file_size_in_bytes <= target / 2);
}

/** The files of one partition that are worth rewriting. */
export function needingCompaction(state: TableState, partition: readonly FileTask[]): readonly FileTask[] {
  if (partition[0].entry.specId !== state.spec.id) return partition;
  const withDeletes = partition.filter((task) => task.deletes);
  const chosen = new Set([...smallFiles(state, partition), ...withDeletes]);
  return chosen.size > 1 || withDeletes.length > 0 ? [...chosen] : [];
}

function chooseFiles(state: TableState, tasks: readonly FileTask[]): FileTask[] {
  const old = tasks.filter(({ entry }) => entry.specId !== state.spec.id);
  // A lone small file is taken too if rows of an older spec may be about to join it.
  const willBeJoined = ({ entry }: FileTask) => {
    const selector = new PartitionSelector(state, state.spec, [entry.file.partition]);
    return old.some((task) => selector.verdict(task.entry) !== 'none');
  };
  return byPartition(tasks).flatMap((partition) => {
    const chosen = needingCompaction(state, partition);
    return chosen.length > 0 || old.length === 0 ? chosen : smallFiles(state, partition).filter(willBeJoined);
  });
}

export async function compact(handle: TableHandle, options: CompactOptions): Promise<CommitResult> {
  const { state: base, filter } = await openChange(handle, options);
  const chosen = chooseFiles(base, (await planFiles(base, filter)).tasks);
  if (chosen.length === 0) return NOTHING_DONE;
  const moved = await writeFiles(readWhole(base, chosen, base.visible), base, {
    ...options,
    maxPartitions: options.maxPartitions ?? Infinity,
  });
  // Rows that were added meanwhile are no conflict: their files simply stay as they are.
  const removals = async (state: TableState) =>
    sameSnapshot(base, state) ? chosen : stillLive(handle.name, chosen, (await planFiles(state, filter)).tasks);
  return commitSnapshot(handle, base, {
    added: [],
    rewrite: { operation: 'replace', moved, removedRows: 0, removals },
    signal: options.signal,
  });
}
