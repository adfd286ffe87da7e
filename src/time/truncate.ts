// The truncation core: Spark's trunc and date_trunc.
import { floorMod, monthOrdinal, monthStart, weekday } from './calendar.js';
import { exactLong, floorTo, microsOf, SECOND, SECONDS_PER_DAY, secondsOf } from './micros.js';
import type { Zone } from './zone.js';

export type DateUnit = 'year' | 'quarter' | 'month' | 'week';
export type ClockUnit = 'day' | 'hour' | 'minute';
export type Unit = DateUnit | ClockUnit | 'second' | 'millisecond' | 'microsecond';

export const UNITS: ReadonlyMap<string, Unit> = new Map([
  ['year', 'year'],
  ['yyyy', 'year'],
  ['yy', 'year'],
  ['quarter', 'quarter'],
  ['month', 'month'],
  ['mon', 'month'],
  ['mm', 'month'],
  ['week', 'week'],
  ['day', 'day'],
  ['dd', 'day'],
  ['hour', 'hour'],
  ['minute', 'minute'],
  ['second', 'second'],
  ['millisecond', 'millisecond'],
  ['microsecond', 'microsecond'],
]);

export const CLOCK_SECONDS: Readonly<Record<ClockUnit, number>> = { day: SECONDS_PER_DAY, hour: 3600, minute: 60 };
const MONTHS = { year: 12, quarter: 3, month: 1 };

export function parseUnit(text: string): Unit | undefined {
  return UNITS.get(text.toLowerCase());
}

export function isDateUnit(unit: Unit | undefined): unit is DateUnit {
  return unit === 'year' || unit === 'quarter' || unit === 'month' || unit === 'week';
}

/** The first day of the period that holds `days`. */
export function truncateDate(days: number, unit: DateUnit): number {
  if (unit === 'week') return days - weekday(days);
  const month = monthOrdinal(days);
  return monthStart(month - floorMod(month, MONTHS[unit]));
}

/** Near a clock change the result can be later than the input, and one local day can have two results. */
export function truncateSeconds(seconds: number, unit: DateUnit | ClockUnit, zone: Zone): number {
  const offset = zone.offsetAt(seconds);
  const wall = seconds + offset;
  if (isDateUnit(unit)) return zone.startOfDay(truncateDate(Math.floor(wall / SECONDS_PER_DAY), unit));
  return zone.resolve(wall - floorMod(wall, CLOCK_SECONDS[unit]), offset);
}

export function truncateTimestamp(micros: bigint, unit: Unit, zone: Zone): bigint {
  if (unit === 'microsecond') return micros;
  if (unit === 'millisecond') return exactLong(floorTo(micros, 1000n));
  if (unit === 'second') return exactLong(floorTo(micros, SECOND));
  return exactLong(microsOf(truncateSeconds(secondsOf(micros), unit, zone)));
}
