// Data files, delete files and manifest entries as plain data. Iceberg spec, "Manifest Entry Fields".
import { compare, type Scalar, type Value } from '../schema/values.js';

/** A value for each of some field ids, as Avro holds such a map. */
export type ById<T> = readonly { readonly key: number; readonly value: T }[] | null;

export const CONTENT = { data: 0, positionDeletes: 1, equalityDeletes: 2 } as const;

/** A data or delete file, under the names that a manifest uses. */
export interface DataFile {
  readonly content: number;
  readonly file_path: string;
  readonly file_format: string;
  /** One value for each field of the manifest's spec. */
  readonly partition: readonly Value[];
  readonly record_count: number;
  readonly file_size_in_bytes: number;
  readonly column_sizes?: ById<number>;
  readonly value_counts?: ById<number>;
  readonly null_value_counts?: ById<number>;
  readonly nan_value_counts?: ById<number>;
  readonly lower_bounds?: ById<Buffer>;
  readonly upper_bounds?: ById<Buffer>;
  readonly key_metadata?: Buffer | null;
  readonly split_offsets?: readonly number[] | null;
  readonly equality_ids?: readonly number[] | null;
  readonly sort_order_id?: number | null;
  readonly referenced_data_file?: string | null;
}

export function valueFor<T>(map: ById<T> | undefined, id: number): T | undefined {
  if (map) for (const { key, value } of map) if (key === id) return value;
  return undefined;
}

export const STATUS = { existing: 0, added: 1, deleted: 2 } as const;

/** A file in a manifest, with what it inherits from the manifest list filled in. */
export interface ManifestEntry {
  readonly status: number;
  readonly snapshotId: bigint;
  /** Null in an added entry that is yet to be committed. */
  readonly sequence: number | null;
  readonly fileSequence: number | null;
  readonly specId: number;
  /** Whether we wrote or checked its derived partition values, if it has any. */
  readonly isChecked: boolean;
  readonly file: DataFile;
}

export function addedEntries(files: readonly DataFile[], specId: number, snapshotId: bigint): ManifestEntry[] {
  const shared = { status: STATUS.added, snapshotId, sequence: null, fileSequence: null, specId, isChecked: true };
  return files.map((file) => ({ ...shared, file }));
}

/** Partitions of one spec, field by field, with nulls last. */
export function comparePartitions(a: readonly Value[], b: readonly Value[]): number {
  for (let i = 0; i < a.length; i++) {
    const order =
      a[i] === null || b[i] === null
        ? Number(a[i] === null) - Number(b[i] === null)
        : compare(a[i] as Scalar, b[i] as Scalar);
    if (order !== 0) return order;
  }
  return 0;
}

/** By spec, then partition, then age. */
export function compareEntries(a: ManifestEntry, b: ManifestEntry): number {
  const age = (entry: ManifestEntry) => entry.sequence ?? Number.MAX_SAFE_INTEGER;
  return a.specId - b.specId || comparePartitions(a.file.partition, b.file.partition) || age(a) - age(b);
}
