// Plans as users see them: plain data that survives JSON.

import { type PartitionValues, partitionValues } from '../iceberg/partition-values.js';
import type { TableState } from '../iceberg/table-state.js';
import type { FilePlan } from '../planner/pruner.js';

/** One Parquet file of a plan. */
export interface PlannedFile {
  /** An absolute path or a URI. */
  readonly path: string;
  readonly partition: PartitionValues;
  readonly rows: number;
  readonly bytes: number;
  /** True if the metadata proves that every row matches, so that the filter need not be applied to this file. */
  readonly allRowsMatch: boolean;
  /** Present if another engine's delete files apply to it. Reading the file directly would then give deleted rows too. */
  readonly deleteFiles?: readonly string[];
}

/** The files that may hold matching rows. It is plain data, and survives `JSON.stringify`. */
export interface Plan {
  /** The snapshot that was planned; null for a table that has none. */
  readonly snapshotId: string | null;
  readonly files: readonly PlannedFile[];
  readonly totalFiles: number;
  readonly manifestsRead: number;
  readonly totalManifests: number;
}

export function publicPlan(state: TableState, { tasks, totalFiles, manifestsRead, totalManifests }: FilePlan): Plan {
  const files = tasks.map(({ entry, allRowsMatch, deletes }) => ({
    path: state.storage.locate(entry.file.file_path),
    partition: partitionValues(state, entry),
    rows: entry.file.record_count,
    bytes: entry.file.file_size_in_bytes,
    allRowsMatch,
    ...(deletes && { deleteFiles: deletes.map(({ file }) => state.storage.locate(file.file_path)) }),
  }));
  const snapshotId = state.snapshot ? String(state.snapshot['snapshot-id']) : null;
  return { files, totalFiles, manifestsRead, totalManifests, snapshotId };
}
