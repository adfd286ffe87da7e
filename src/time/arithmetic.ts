// Adding to and subtracting timestamps. Months and days move the wall clock; anything shorter is elapsed time.
import { addMonths, lastDayOfMonth, monthOrdinal, toCivil } from './calendar.js';
import { DAY, exactLong, floorDiv, microsOf, SECONDS_PER_DAY, secondsOf } from './micros.js';
import type { Zone } from './zone.js';

/** Keeps the timestamp's own offset if the new wall time falls in an overlap. */
function moveDate(micros: bigint, zone: Zone, move: (days: number) => number): bigint {
  const days = zone.dateOf(micros);
  const wall = zone.toWall(micros) + BigInt(move(days) - days) * DAY;
  // Checked first, because zone rules cannot be asked about an instant far outside the range.
  exactLong(wall - (wall < 0n ? -DAY : DAY));
  return exactLong(zone.fromWall(wall, zone.offsetAt(secondsOf(micros))));
}

export function plusMonths(micros: bigint, months: number, zone: Zone): bigint {
  return moveDate(micros, zone, (days) => addMonths(days, months));
}

export function plusDays(micros: bigint, count: number, zone: Zone): bigint {
  return count === 0 ? micros : moveDate(micros, zone, (days) => days + count);
}

export function plusDuration(micros: bigint, duration: bigint, zone: Zone): bigint {
  return exactLong(plusDays(micros, Number(duration / DAY), zone) + (duration % DAY));
}

/** Whole months from one wall time to another. A month is complete once the same day and time are reached. */
export function wholeMonths(from: bigint, to: bigint): number {
  const [start, last] = [floorDiv(from, DAY), floorDiv(to, DAY)];
  const timeAhead = to - last * DAY - (from - start * DAY);
  const end = last > start && timeAhead < 0n ? last - 1n : last < start && timeAhead > 0n ? last + 1n : last;
  const packed = (days: bigint) => monthOrdinal(Number(days)) * 32 + toCivil(Number(days)).day;
  return Math.trunc((packed(end) - packed(start)) / 32) + 0;
}

/** Whether Spark counts whole months between two dates, ignoring the time of day. */
export function sameDayOfMonth(a: number, b: number): boolean {
  return toCivil(a).day === toCivil(b).day || (lastDayOfMonth(a) === a && lastDayOfMonth(b) === b);
}

/** Spark's `months_between`, in which every month has 31 days. */
export function monthsBetween(end: bigint, start: bigint, roundOff: boolean, zone: Zone): number {
  const [a, b] = [zone.dateOf(end), zone.dateOf(start)];
  const months = monthOrdinal(a) - monthOrdinal(b);
  if (sameDayOfMonth(a, b)) return months;
  const elapsed = (micros: bigint, days: number) => Number((micros - microsOf(zone.startOfDay(days))) / 1_000_000n);
  const seconds = (toCivil(a).day - toCivil(b).day) * SECONDS_PER_DAY + elapsed(end, a) - elapsed(start, b);
  const exact = months + seconds / (31 * SECONDS_PER_DAY);
  return roundOff ? Math.round(exact * 1e8) / 1e8 + 0 : exact;
}
