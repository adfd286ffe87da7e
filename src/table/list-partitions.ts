// The size of each partition, from metadata alone.
import { type PartitionValues, partitionValues } from '../iceberg/partition-values.js';
import type { TableState } from '../iceberg/table-state.js';
import type { FileTask } from '../planner/select-files.js';
import { needingCompaction } from './compact.js';

/** The size of one partition, as its metadata records it. */
export interface PartitionInfo {
  readonly partition: PartitionValues;
  readonly rows: number;
  readonly files: number;
  readonly bytes: number;
  /** Whether it has several small files, delete files or stale derived values, or was written under an earlier partition spec. */
  readonly needsCompaction: boolean;
}

/** `tasks` are the files of one partition. */
export function partitionInfo(state: TableState, tasks: readonly FileTask[]): PartitionInfo {
  return {
    partition: partitionValues(state, tasks[0].entry),
    rows: tasks.reduce((sum, { entry }) => sum + entry.file.record_count, 0),
    files: tasks.length,
    bytes: tasks.reduce((sum, { entry }) => sum + entry.file.file_size_in_bytes, 0),
    needsCompaction: needingCompaction(state, tasks).length > 0,
  };
}
