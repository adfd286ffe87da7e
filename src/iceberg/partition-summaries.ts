// Summaries of partition values. Iceberg has one for each manifest. We also keep one for each block of a manifest and of
// a manifest list, in the file's header, so that a plan decodes only the blocks that can match. Other readers ignore it.

import { isFloating } from '../schema/types.js';
import { uuidBoundsInByteOrder } from '../schema/uuid-order.js';
import { asBuffer, compare, type Scalar, type Value, valueFromBytes, valueToBytes } from '../schema/values.js';
import type { PartitionField, PartitionSpec } from '../transforms/partition-spec.js';
import { arrayOf, decodeRecord, encodeRecord, optional, record, required } from './avro.js';

/** What some files have for one partition field. */
export interface FieldSummary {
  readonly contains_null: boolean;
  readonly contains_nan?: boolean | null;
  readonly lower_bound?: Buffer | null;
  readonly upper_bound?: Buffer | null;
}

/** Something that holds files of one spec: a manifest, or a block. */
export interface Summarized {
  readonly partition_spec_id: number;
  readonly partitions: readonly FieldSummary[] | null;
  /** Whether we wrote or checked all the derived partition values behind it. This is not stored with it. */
  readonly isChecked: boolean;
}

export interface BlockSummary extends Summarized {
  /** Live data files, and manifests if the block is a manifest list's. */
  readonly files: number;
  readonly manifests: number;
}

/** Says whether a block is to be read. */
export type BlockFilter = (block: BlockSummary) => boolean;

export const RECORDS_PER_BLOCK = 32;

export const SUMMARY_SCHEMA = record('r508', [
  required(509, 'contains_null', 'boolean'),
  optional(518, 'contains_nan', 'boolean'),
  optional(510, 'lower_bound', 'bytes'),
  optional(511, 'upper_bound', 'bytes'),
]);

const INDEX_SCHEMA = JSON.stringify(
  arrayOf(
    0,
    record('block', [
      required(0, 'partition_spec_id', 'int'),
      required(0, 'files', 'long'),
      required(0, 'manifests', 'int'),
      optional(0, 'partitions', arrayOf(0, SUMMARY_SCHEMA)),
    ]),
  ),
);

export function encodeIndex(blocks: readonly Omit<BlockSummary, 'isChecked'>[]): Buffer {
  return encodeRecord(INDEX_SCHEMA, blocks);
}

/** Turns a filter of summaries into one that `readAvro` takes. */
export function selecting(wanted: BlockFilter, isChecked: boolean): (index: Buffer) => boolean[] {
  return (index) => decodeRecord<BlockSummary[]>(INDEX_SCHEMA, index).map((block) => wanted({ ...block, isChecked }));
}

export function summarizeValues(all: readonly Value[], { resultType }: PartitionField): FieldSummary {
  const values = all.filter((value) => value !== null && !Number.isNaN(value)) as Scalar[];
  const bound = (sign: number) => {
    if (values.length === 0) return null;
    const value = values.reduce((best, next) => (sign * compare(next, best) > 0 ? next : best));
    // Iceberg orders -0 before 0.
    return asBuffer(valueToBytes(value === 0 ? sign * 0 : value, resultType));
  };
  return {
    contains_null: all.includes(null),
    contains_nan: all.includes(Number.NaN),
    lower_bound: bound(-1),
    upper_bound: bound(1),
  };
}

/** A summary's bounds, if it has usable ones. */
export function summaryBounds(summary: FieldSummary, { resultType }: PartitionField): [Scalar, Scalar] | undefined {
  const [lower, upper] = [summary.lower_bound, summary.upper_bound].map((bytes) =>
    bytes ? valueFromBytes(bytes, resultType) : undefined,
  );
  if (lower === undefined || upper === undefined || Number.isNaN(lower) || Number.isNaN(upper)) return undefined;
  return resultType.kind === 'uuid' ? uuidBoundsInByteOrder(lower as string, upper as string) : [lower, upper];
}

/**
 * A few values with the same summary: its bounds, and a null or a NaN if it may have one. Undefined if it has no usable
 * bounds.
 */
export function valuesOf(summary: FieldSummary | undefined, field: PartitionField): Value[] | undefined {
  if (!summary || !field.bound.transform) return undefined;
  const extras = [
    ...(summary.contains_null ? [null] : []),
    ...(summary.contains_nan === false || !isFloating(field.resultType) ? [] : [Number.NaN]),
  ];
  if (!summary.lower_bound && !summary.upper_bound && (summary.contains_null || summary.contains_nan)) return extras;
  const bounds = summaryBounds(summary, field);
  return bounds && [...bounds, ...extras];
}

/** One summary that covers several; null if any of them says too little. */
export function combine(parts: readonly Summarized[], spec: PartitionSpec): FieldSummary[] | null {
  if (parts.some((part) => !part.isChecked)) return null;
  const values = spec.fields.map((field, i) => parts.flatMap((part) => valuesOf(part.partitions?.[i], field)));
  return values.some((some) => some.includes(undefined))
    ? null
    : spec.fields.map((field, i) => summarizeValues(values[i] as Value[], field));
}
