// The truncation core over whole columns. Timestamps are read as pairs of int32 words, and calendar and zone work is
// done once for each day instead of once for each row. `valid` has one byte for each row, and the slots of null rows
// may hold anything.

import { workspace } from '../wasm/workspace.js';
import { exactInt, SECONDS_PER_DAY, secondsAt, storeSeconds } from './micros.js';
import {
  CLOCK_SECONDS,
  type ClockUnit,
  type DateUnit,
  isDateUnit,
  truncateDate,
  truncateSeconds,
  truncateTimestamp,
  type Unit,
} from './truncate.js';
import type { Zone } from './zone.js';

type Validity = Uint8Array | null;

/** A direct-mapped cache of a function of the day. */
class DayCache {
  readonly #mask: number;
  readonly #entries: Float64Array;
  readonly #compute: (day: number) => number;

  constructor(rows: number, compute: (day: number) => number) {
    const slots = 2 ** Math.min(16, Math.max(4, 29 - Math.clz32(rows)));
    this.#mask = slots - 1;
    this.#entries = new Float64Array(2 * slots).fill(Number.NaN);
    this.#compute = compute;
  }

  get(day: number): number {
    const slot = 2 * (day & this.#mask);
    const entries = this.#entries;
    if (entries[slot] !== day) {
      entries[slot + 1] = this.#compute(day);
      entries[slot] = day;
    }
    return entries[slot + 1];
  }
}

/** Each UTC day's offset, or NaN where a clock change falls between `lookBack` days before it and its end. */
function steadyOffsets(rows: number, zone: Zone, lookBack: number): DayCache {
  return new DayCache(rows, (day) => {
    const end = (day + 1) * SECONDS_PER_DAY;
    const steady = zone.changeWithin((day - lookBack) * SECONDS_PER_DAY, end) === undefined;
    return steady ? zone.offsetAt(end) : Number.NaN;
  });
}

/** Whole periods of `size` seconds from 1970 to each timestamp's wall clock. */
export function wallOrdinals(words: Int32Array, valid: Validity, size: number, zone: Zone): Int32Array {
  const rows = words.length >> 1;
  const fixed = zone.fixedOffset;
  if (fixed !== undefined) {
    const space = workspace();
    const result = space.reserve(4 * rows);
    if (space.loops.periodsSince1970(space.put(words), rows, size * 1e6, fixed * 1e6, result))
      return space.words(result, rows).slice();
  }
  const out = new Int32Array(rows);
  const offsets = steadyOffsets(fixed === undefined ? rows : 0, zone, 0);
  for (let i = 0; i < rows; i++) {
    if (valid !== null && valid[i] === 0) continue;
    const seconds = secondsAt(words, i);
    let offset = fixed ?? offsets.get(Math.floor(seconds / SECONDS_PER_DAY));
    if (Number.isNaN(offset)) offset = zone.offsetAt(seconds);
    const ordinal = Math.floor((seconds + offset) / size);
    out[i] = (ordinal | 0) === ordinal ? ordinal : exactInt(ordinal, 'The number of hours since 1970');
  }
  return out;
}

export function mapDays(days: Int32Array, valid: Validity, map: (day: number) => number): Int32Array {
  const out = new Int32Array(days.length);
  const cache = new DayCache(days.length, (day) => exactInt(map(day)));
  for (let i = 0; i < days.length; i++) {
    if (valid === null || valid[i] !== 0) out[i] = cache.get(days[i]);
  }
  return out;
}

function truncateClocks(words: Int32Array, valid: Validity, unit: ClockUnit, zone: Zone, out: Int32Array): void {
  const rows = words.length >> 1;
  const size = CLOCK_SECONDS[unit];
  const fixed = zone.fixedOffset;
  // The result is up to a day earlier, and a gap or an overlap lasts up to a day.
  const offsets = steadyOffsets(fixed === undefined ? rows : 0, zone, 2);
  for (let i = 0; i < rows; i++) {
    if (valid !== null && valid[i] === 0) continue;
    const seconds = secondsAt(words, i);
    const offset = fixed ?? offsets.get(Math.floor(seconds / SECONDS_PER_DAY));
    const result = Math.floor((seconds + offset) / size) * size - offset;
    storeSeconds(out, i, Number.isNaN(result) ? truncateSeconds(seconds, unit, zone) : result);
  }
}

/**
 * The quickest case, a fixed offset. Within 142 years of 1970 microseconds are exact in a double, so one division does.
 * Returns false on meeting a slot outside those years.
 */
function truncateNear(words: Int32Array, size: number, offset: number, out: Int32Array): boolean {
  for (let i = 0; i < words.length; i += 2) {
    const high = words[i + 1];
    if (high > 0xfffff || high < -0xfffff) return false;
    const result = Math.floor((high * 4294967296 + (words[i] >>> 0) + offset) / size) * size - offset;
    out[i] = result;
    out[i + 1] = Math.floor(result / 4294967296);
  }
  return true;
}

function truncateToDates(words: Int32Array, valid: Validity, unit: DateUnit, zone: Zone, out: Int32Array): void {
  const rows = words.length >> 1;
  const fixed = zone.fixedOffset;
  const offsets = steadyOffsets(fixed === undefined ? rows : 0, zone, 0);
  const starts = new DayCache(rows, (day) => zone.startOfDay(truncateDate(day, unit)));
  for (let i = 0; i < rows; i++) {
    if (valid !== null && valid[i] === 0) continue;
    const seconds = secondsAt(words, i);
    let offset = fixed ?? offsets.get(Math.floor(seconds / SECONDS_PER_DAY));
    if (Number.isNaN(offset)) offset = zone.offsetAt(seconds);
    storeSeconds(out, i, starts.get(Math.floor((seconds + offset) / SECONDS_PER_DAY)));
  }
}

/** Subtracts the remainder by `size`, which is found from the two words separately. */
function truncateFractions(words: Int32Array, size: number, out: Int32Array): void {
  const wordRemainder = 2 ** 32 % size;
  for (let i = 0; i < words.length; i += 2) {
    const low = words[i] >>> 0;
    const congruent = words[i + 1] * wordRemainder + low;
    const result = low - (congruent - Math.floor(congruent / size) * size);
    out[i] = result;
    out[i + 1] = words[i + 1] - (result < 0 ? 1 : 0);
  }
}

// A year's worth of high words above the smallest int64: only below this can a result leave the range.
const NEAR_MINIMUM = -(2 ** 31) + 8000;

function refuseOverflow(words: Int32Array, valid: Validity, unit: Unit, zone: Zone): void {
  for (let i = 1; i < words.length; i += 2) {
    if (words[i] < NEAR_MINIMUM && valid?.[i >> 1] !== 0) {
      truncateTimestamp((BigInt(words[i]) << 32n) + BigInt(words[i - 1] >>> 0), unit, zone);
    }
  }
}

export function truncateTimestamps(words: Int32Array, valid: Validity, unit: Unit, zone: Zone): Int32Array {
  const out = new Int32Array(words.length);
  const isFixedClock = zone.fixedOffset !== undefined && unit in CLOCK_SECONDS;
  if (isFixedClock && truncateNear(words, CLOCK_SECONDS[unit as ClockUnit] * 1e6, zone.offsetAt(0) * 1e6, out))
    return out;
  refuseOverflow(words, valid, unit, zone);
  if (unit === 'microsecond') out.set(words);
  else if (unit === 'millisecond') truncateFractions(words, 1000, out);
  else if (unit === 'second') truncateFractions(words, 1e6, out);
  else if (isDateUnit(unit)) truncateToDates(words, valid, unit, zone, out);
  else truncateClocks(words, valid, unit, zone, out);
  return out;
}
