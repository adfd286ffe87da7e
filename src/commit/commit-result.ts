// What a change to a table reports.
import type { PartitionValues } from '../iceberg/partition-values.js';

/** What a change to a table did, or in a dry run would do. */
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
  /** Only with `onReject` or `rejects`: the rows that were set aside. */
  readonly rejectedRows?: number;
  /** Only from a dry run of a delete or an overwrite: the rows that each partition would lose. */
  readonly removedByPartition?: readonly PartitionLoss[];
}

/** The number of rows that a change would remove from one partition. */
export interface PartitionLoss {
  readonly partition: PartitionValues;
  readonly rows: number;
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
