// Splitting what is known of a column into parts that can be judged separately.
import { isTimestamp, type Type } from '../schema/types.js';
import { compare, type Scalar } from '../schema/values.js';
import { DAY, floorDiv, floorTo, HOUR, MINUTE, microsOf, SECOND, secondsOf } from '../time/micros.js';
import { UTC, type Zone } from '../time/zone.js';
import { type Known, ONLY_NANS, ONLY_NULLS } from './column-stats.js';

/** The types whose ranges can be halved until one value is left. */
const WHOLE = new Set(['int', 'long', 'date', 'time', 'timestamptz', 'timestamp_ntz']);

function part(known: Known, min: Scalar | undefined, max: Scalar | undefined, admits = known.admits): Known[] {
  const order = min === undefined || max === undefined ? -1 : compare(min, max);
  if (order > 0 || (order === 0 && admits?.(min as Scalar) === false)) return [];
  return [{ nulls: false, nans: false, values: true, min, max, admits }];
}

function step(value: Scalar, by: number): Scalar {
  return typeof value === 'bigint' ? value + BigInt(by) : (value as number) + by;
}

/** Nulls, NaNs and other values apart, if more than one kind may be present. */
export function splitKinds(known: Known): Known[] | undefined {
  if (Number(known.nulls) + Number(known.nans) + Number(known.values) < 2) return undefined;
  return [
    ...(known.values ? part(known, known.min, known.max) : []),
    ...(known.nans ? [ONLY_NANS] : []),
    ...(known.nulls ? [ONLY_NULLS] : []),
  ];
}

/** Below a value, the value itself, and above it. */
export function splitAround(known: Known, type: Type, at: Scalar): Known[] {
  const { min, max, admits } = known;
  if (WHOLE.has(type.kind))
    return [...part(known, min, step(at, -1)), ...part(known, at, at), ...part(known, step(at, 1), max)];
  const others = (value: Scalar) => compare(value, at) !== 0 && admits?.(value) !== false;
  return [...part(known, min, at, others), ...part(known, at, at), ...part(known, at, max, others)];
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

export function splitInTwo(known: Known, type: Type, zone: Zone): Known[] | undefined {
  const { min, max } = known;
  if (type.kind === 'boolean' && min !== max) return [...part(known, false, false), ...part(known, true, true)];
  if (!WHOLE.has(type.kind) || min === undefined || max === undefined || min === max) return undefined;
  const [low, high] = [BigInt(min as number | bigint), BigInt(max as number | bigint)];
  const round = isTimestamp(type) ? roundInstant(low, high, type.kind === 'timestamptz' ? zone : UTC) : undefined;
  const middle = round ?? floorDiv(low + high + 1n, 2n);
  const at = typeof min === 'number' ? Number(middle) : middle;
  return [...part(known, min, step(at, -1)), ...part(known, at, max)];
}
