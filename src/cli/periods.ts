// Where partitions lie in time, for drawing them. Times are wall-clock microseconds in the partition's own zone.
import { TIMESTAMP_NTZ } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import { asDefined, type PartitionSpec } from '../transforms/partition-spec.js';
import { createTransform, getTransform } from '../transforms/registry.js';

export const TIME_UNITS = ['hours', 'days', 'weeks', 'months', 'quarters', 'years'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** From `start` up to `end`. */
export interface Period {
  readonly unit: TimeUnit;
  readonly start: bigint;
  readonly end: bigint;
  readonly label: string;
}

const onWall = new Map(TIME_UNITS.map((unit) => [unit, createTransform(getTransform(unit), TIMESTAMP_NTZ, {}, '')]));

function periodOfResult(unit: TimeUnit, result: Scalar): Period {
  const transform = onWall.get(unit);
  const { min, max } = transform?.preimage(result, result) ?? {};
  return { unit, start: min as bigint, end: (max as bigint) + 1n, label: transform?.toHumanString(result) ?? '' };
}

export function periodAt(unit: TimeUnit, wall: bigint): Period {
  return periodOfResult(unit, onWall.get(unit)?.apply(wall) as Scalar);
}

/** The spec's first time field, with its unit and its place among the fields. */
export function timeField({ fields }: PartitionSpec) {
  const units = fields.map((field) => {
    const name = asDefined(field).definition?.name;
    return name === 'identity' && field.resultType.kind === 'date' ? 'days' : TIME_UNITS.find((unit) => unit === name);
  });
  const index = units.findIndex(Boolean);
  return index < 0 ? undefined : { index, field: fields[index], unit: units[index] as TimeUnit };
}

/** Undefined if the spec has no time field, or the partition's value for it is null. */
export function periodOf(spec: PartitionSpec, valueAt: (index: number) => Value | undefined): Period | undefined {
  const time = timeField(spec);
  const value = time && valueAt(time.index);
  if (!time || value === null || value === undefined) return undefined;
  return periodOfResult(
    time.unit,
    time.field.derivation?.bound.definition?.derivedColumn?.resultOf(value as Scalar) ?? (value as Scalar),
  );
}

/** How many periods of a unit lie from `start` up to `end`. */
export function periodsBetween(unit: TimeUnit, start: bigint, end: bigint): number {
  const [from, to] = [start, end].map((wall) => onWall.get(unit)?.apply(wall) as number);
  return Math.round((to - from) / (unit === 'weeks' ? 7 : 1));
}

export const unitNoun = (unit: TimeUnit): string => unit.slice(0, -1);
