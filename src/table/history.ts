// A table's snapshots, as users see them.
import { ancestry } from '../iceberg/metadata.js';
import { summaryCount } from '../iceberg/snapshot-summary.js';
import type { TableState } from '../iceberg/table-state.js';

/** One snapshot in a table's history. */
export interface SnapshotInfo {
  readonly snapshotId: string;
  readonly parentId: string | null;
  /** ISO 8601, in UTC. */
  readonly committedAt: string;
  /** Iceberg's word: `append`, `overwrite`, `delete`, or `replace` for a compaction. */
  readonly operation: string | null;
  readonly isCurrent: boolean;
  /** False for a snapshot that was rolled back, or is on another branch. */
  readonly isAncestor: boolean;
  readonly addedFiles: number;
  readonly removedFiles: number;
  /** The rows in its data files; null where the writer left that out. */
  readonly totalRows: number | null;
}

/** Oldest first. */
export function history({ metadata, snapshot: current }: TableState): SnapshotInfo[] {
  const ancestors = new Set(ancestry(metadata, current?.['snapshot-id']));
  return metadata.snapshots
    .toSorted(
      (a, b) => (a['sequence-number'] ?? 0) - (b['sequence-number'] ?? 0) || a['timestamp-ms'] - b['timestamp-ms'],
    )
    .map((snapshot) => ({
      snapshotId: String(snapshot['snapshot-id']),
      parentId: snapshot['parent-snapshot-id']?.toString() ?? null,
      committedAt: new Date(snapshot['timestamp-ms']).toISOString(),
      operation: snapshot.summary?.operation ?? null,
      isCurrent: snapshot['snapshot-id'] === current?.['snapshot-id'],
      isAncestor: ancestors.has(snapshot),
      addedFiles: summaryCount(snapshot, 'added-data-files') ?? 0,
      removedFiles: summaryCount(snapshot, 'deleted-data-files') ?? 0,
      totalRows: summaryCount(snapshot, 'total-records'),
    }));
}
