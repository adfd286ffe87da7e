// Splitting a column's stats into parts that can be evaluated separately.
import { isTimestamp, type Type } from '../schema/types.js';
import { compare, type Scalar } from '../schema/values.js';
import { DAY, floorDiv, floorTo, HOUR, MINUTE, microsOf, SECOND, secondsOf } from '../time/micros.js';
import { UTC, type Zone } from '../time/zone.js';
import { type ColumnStats, ONLY_NANS, ONLY_NULLS } from './column-stats.js';

/** The types whose ranges can be halved until one value is left. */
export const DISCRETE_TYPES = new Set(['int', 'long', 'date', 'time', 'timestamptz', 'timestamp_ntz']);

function part(
  stats: ColumnStats,
  min: Scalar | undefined,
  max: Scalar | undefined,
  mightContain = stats.mightContain,
): ColumnStats[] {
  const order = min === undefined || max === undefined ? -1 : compare(min, max);
  if (order > 0 || (order === 0 && mightContain?.(min as Scalar) === false)) return [];
  return [{ mayHaveNulls: false, mayHaveNans: false, mayHaveValues: true, min, max, mightContain }];
}

function step(value: Scalar, by: number): Scalar {
  return typeof value === 'bigint' ? value + BigInt(by) : (value as number) + by;
}

/** One part each for the nulls, the NaNs and the other values, if more than one of those may be present. */
export function splitOffNullsAndNans(stats: ColumnStats): ColumnStats[] | undefined {
  if (Number(stats.mayHaveNulls) + Number(stats.mayHaveNans) + Number(stats.mayHaveValues) < 2) return undefined;
  return [
    ...(stats.mayHaveValues ? part(stats, stats.min, stats.max) : []),
    ...(stats.mayHaveNans ? [ONLY_NANS] : []),
    ...(stats.mayHaveNulls ? [ONLY_NULLS] : []),
  ];
}

/** Three parts: the values below `at`, `at` itself, and those above it. */
export function splitAround(stats: ColumnStats, type: Type, at: Scalar): ColumnStats[] {
  const { min, max, mightContain } = stats;
  if (DISCRETE_TYPES.has(type.kind))
    return [...part(stats, min, step(at, -1)), ...part(stats, at, at), ...part(stats, step(at, 1), max)];
  const others = (value: Scalar) => compare(value, at) !== 0 && mightContain?.(value) !== false;
  return [...part(stats, min, at, others), ...part(stats, at, at), ...part(stats, at, max, others)];
}

/** Where date functions are likeliest to change: at a clock change, else at the coarsest local boundary. */
function roundInstant(min: bigint, max: bigint, zone: Zone): bigint | undefined {
  const change = max - min <= 2n * DAY ? zone.changeWithin(secondsOf(min), secondsOf(max)) : undefined;
  if (change !== undefined) return microsOf(change);
  const middle = floorDiv(min + max, 2n);
  const offset = zone.toWall(middle) - middle;
  for (const size of [DAY, HOUR, MINUTE, SECOND, 1000n]) {
    const nearest = floorTo(middle + offset + size / 2n + 1n, size) - offset;
    if (nearest > min && nearest <= max) return nearest;
  }
  return undefined;
}

export function splitInTwo(stats: ColumnStats, type: Type, zone: Zone): ColumnStats[] | undefined {
  const { min, max } = stats;
  if (type.kind === 'boolean' && min !== max) return [...part(stats, false, false), ...part(stats, true, true)];
  if (!DISCRETE_TYPES.has(type.kind) || min === undefined || max === undefined || min === max) return undefined;
  const [low, high] = [BigInt(min as number | bigint), BigInt(max as number | bigint)];
  const round = isTimestamp(type) ? roundInstant(low, high, type.kind === 'timestamptz' ? zone : UTC) : undefined;
  const middle = round ?? floorDiv(low + high + 1n, 2n);
  const at = typeof min === 'number' ? Number(middle) : middle;
  return [...part(stats, min, step(at, -1)), ...part(stats, at, max)];
}
