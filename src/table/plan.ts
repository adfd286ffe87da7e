// Plans as users see them: plain data that survives JSON.

import type { ManifestEntry } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/state.js';
import { specOf } from '../iceberg/state.js';
import type { FilePlan } from '../planner/planner.js';
import { humanValue } from '../transforms/spec.js';

/** A partition's values by field name, as its folder names show them: `{ ts_day: '2024-03-15' }`. */
export type PartitionValues = Readonly<Record<string, string | null>>;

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

export interface Plan {
  /** The snapshot that was planned; null for a table that has none. */
  readonly snapshotId: string | null;
  readonly files: readonly PlannedFile[];
  readonly totalFiles: number;
  readonly manifestsRead: number;
  readonly totalManifests: number;
}

export function partitionValues(state: TableState, { specId, file }: ManifestEntry): PartitionValues {
  const { fields } = specOf(state, specId);
  return Object.fromEntries(
    fields.map((field, i) => [field.name, file.partition[i] === null ? null : humanValue(field, file.partition[i])]),
  );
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
