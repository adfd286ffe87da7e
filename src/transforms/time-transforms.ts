// The time transforms, on the truncation core.
import { type Column, type FixedColumn, fixedColumn, wordsOf } from '../columns/column.js';
import { DATE, INT, type PrimitiveType } from '../schema/types.js';
import type { Scalar } from '../schema/values.js';
import { floorMod, monthOrdinal, monthStart } from '../time/calendar.js';
import { formatDate, pad } from '../time/format-text.js';
import { DAY, exactInt, floorDiv, HOUR, SECONDS_PER_DAY } from '../time/micros.js';
import { truncateDate } from '../time/truncate.js';
import { mapDays, wallOrdinals } from '../time/truncate-columns.js';
import type { Zone } from '../time/zone.js';
import type { Preimage, Transform } from './transform.js';

/** A way to number periods of whole days, such as months or weeks. */
export interface Period {
  readonly resultType: PrimitiveType;
  ordinalOf(day: number): number;
  /** The first day of the period with this number, or of the one `ahead` of it. */
  firstDay(ordinal: number, ahead: number): number;
  human(ordinal: number): string;
}

function monthsPeriod(
  unit: 'year' | 'quarter' | 'month',
  months: number,
  human: (date: string, ordinal: number) => string,
): Period {
  return {
    resultType: INT,
    ordinalOf: (day) => monthOrdinal(truncateDate(day, unit)) / months,
    firstDay: (ordinal, ahead) => monthStart((ordinal + ahead) * months),
    human: (ordinal) => human(formatDate(monthStart(ordinal * months)), ordinal),
  };
}

export const PERIODS = {
  year: monthsPeriod('year', 12, (date) => date.slice(0, -6)),
  quarter: monthsPeriod('quarter', 3, (date, ordinal) => `${date.slice(0, -6)}-Q${floorMod(ordinal, 4) + 1}`),
  month: monthsPeriod('month', 1, (date) => date.slice(0, -3)),
  // 1970 did not begin on a Monday, so a week goes by the date of its own Monday rather than by a count.
  week: {
    resultType: DATE,
    ordinalOf: (day) => truncateDate(day, 'week'),
    firstDay: (day, ahead) => day + 7 * ahead,
    human: formatDate,
  },
  day: { resultType: DATE, ordinalOf: (day) => day, firstDay: (day, ahead) => day + ahead, human: formatDate },
} satisfies Record<string, Period>;

/** Zone rules change between releases, so a local value places its instants only to within the largest offset. */
const ANY_OFFSET = 18n * HOUR;

/** The timestamps that read from `start` up to `end` on the zone's clocks. */
function instantsOf(start: bigint, end: bigint, zone: Zone): Preimage {
  if (zone.fixedOffset === undefined) return { min: start - ANY_OFFSET, max: end + ANY_OFFSET };
  return { min: zone.fromWall(start), max: zone.fromWall(end) - 1n };
}

/** The source values whose local dates are from `first` up to `end`. */
export function daysPreimage(first: number, end: number, source: PrimitiveType, zone: Zone): Preimage {
  return source.kind === 'date'
    ? { min: first, max: end - 1 }
    : instantsOf(BigInt(first) * DAY, BigInt(end) * DAY, zone);
}

export function localDate(value: Scalar, zone: Zone): number {
  return typeof value === 'bigint' ? zone.dateOf(value) : (value as number);
}

export function localDates(column: Column, zone: Zone): Int32Array {
  const { bytes, width, valid } = column as FixedColumn;
  return width === 4 ? wordsOf(bytes) : wallOrdinals(wordsOf(bytes), valid, SECONDS_PER_DAY, zone);
}

export function periodTransform(period: Period, source: PrimitiveType, zone: Zone): Transform {
  return {
    resultType: period.resultType,
    isMonotone: true,
    apply: (value) => exactInt(period.ordinalOf(localDate(value, zone))),
    applyColumn(column) {
      const days = localDates(column, zone);
      return fixedColumn(
        period === PERIODS.day ? days : mapDays(days, column.valid, period.ordinalOf),
        4,
        column.valid,
      );
    },
    preimage: (low, high) =>
      daysPreimage(period.firstDay(low as number, 0), period.firstDay(high as number, 1), source, zone),
    toHumanString: (ordinal) => period.human(ordinal as number),
  };
}

export function hourTransform(zone: Zone): Transform {
  return {
    resultType: INT,
    isMonotone: true,
    apply: (micros) =>
      exactInt(Number(floorDiv(zone.toWall(micros as bigint), HOUR)), 'The number of hours since 1970'),
    applyColumn: (column) =>
      fixedColumn(wallOrdinals(wordsOf((column as FixedColumn).bytes), column.valid, 3600, zone), 4, column.valid),
    preimage: (low, high) => instantsOf(BigInt(low as number) * HOUR, BigInt((high as number) + 1) * HOUR, zone),
    toHumanString: (hours) => `${formatDate(Math.floor((hours as number) / 24))}-${pad(floorMod(hours as number, 24))}`,
  };
}
