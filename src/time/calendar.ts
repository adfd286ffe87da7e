// The proleptic Gregorian calendar, on days since 1970-01-01.

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export const DAYS_PER_400_YEARS = 146_097;
export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const DAY_NAMES = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

export function floorMod(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

function daysBeforeMonth(year: number, month: number): number {
  return DAYS_BEFORE_MONTH[month - 1] + (month > 2 && isLeapYear(year) ? 1 : 0);
}

export function daysInMonth(year: number, month: number): number {
  return daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month);
}

function yearStart(year: number): number {
  const past = year - 1;
  return past * 365 + Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400) - 719_162;
}

export function toDays(year: number, month: number, day: number): number {
  return yearStart(year) + daysBeforeMonth(year, month) + day - 1;
}

/** Like `toDays`, but null for a date that does not exist or does not fit 32 bits. */
export function toValidDays(year: number, month: number, day: number): number | null {
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return null;
  const days = toDays(year, month, day);
  return (days | 0) === days ? days : null;
}

export function toCivil(days: number): CivilDate {
  // The mean year length gives a guess that is off by at most one.
  let year = 1970 + Math.floor(days / 365.2425);
  if (yearStart(year) > days) year--;
  else if (yearStart(year + 1) <= days) year++;
  const elapsed = days - yearStart(year);
  let month = (elapsed >> 5) + 1;
  if (elapsed >= daysBeforeMonth(year, month + 1)) month++;
  return { year, month, day: elapsed - daysBeforeMonth(year, month) + 1 };
}

/** Monday is 0 and Sunday 6. */
export function weekday(days: number): number {
  return floorMod(days + 3, 7);
}

export function dayOfYear(days: number): number {
  return days - yearStart(toCivil(days).year) + 1;
}

/** An ISO week belongs to the year that holds its Thursday. */
export function isoWeek(days: number): { readonly year: number; readonly week: number } {
  const thursday = days - weekday(days) + 3;
  return { year: toCivil(thursday).year, week: Math.ceil(dayOfYear(thursday) / 7) };
}

/** Months since January 1970. */
export function monthOrdinal(days: number): number {
  const { year, month } = toCivil(days);
  return (year - 1970) * 12 + month - 1;
}

export function monthStart(ordinal: number): number {
  return toDays(1970 + Math.floor(ordinal / 12), floorMod(ordinal, 12) + 1, 1);
}

export function lastDayOfMonth(days: number): number {
  return monthStart(monthOrdinal(days) + 1) - 1;
}

/** Keeps the day of the month where the target month has it, else takes that month's last day. */
export function addMonths(days: number, months: number): number {
  const target = monthOrdinal(days) + months;
  return Math.min(monthStart(target) + toCivil(days).day, monthStart(target + 1)) - 1;
}
