// The parts of a date, a timestamp or an interval.

import { DATE, decimal, INT, STRING, TIMESTAMP } from '../../schema/types.js';
import { DAY_NAMES, dayOfYear, isoWeek, MONTH_NAMES, monthOrdinal, toCivil, weekday } from '../../time/calendar.js';
import type { CalendarInterval } from '../../time/calendar-interval.js';
import { FIELD_SIZE, type IntervalField } from '../../time/interval.js';
import { DAY, floorTo, HOUR, MINUTE, SECOND } from '../../time/micros.js';
import { UTC } from '../../time/zone.js';
import { toWall } from '../cast.js';
import type { Amount } from '../cast-intervals.js';
import { type Expr, invalidExpression } from '../expr.js';
import { type ExprType, exprTypeSql, isInterval, TINYINT } from '../expr-types.js';
import { boundsWhere, cyclic, increasing, periodOf } from '../monotonicity.js';
import { call, constantOf, literal } from '../nodes.js';
import {
  argument,
  type CallSite,
  defineFunction,
  type FunctionTable,
  type SqlFunction,
  simpleFunction,
  unknownKeyword,
} from './define-function.js';

const yearOf = (days: number) => toCivil(days).year;
const mondayOf = (days: number) => days - weekday(days);
const SECONDS_TYPE = decimal(8, 6);

function datePart(
  part: (days: number) => number,
  period: (days: number) => number,
  min: number,
  max: number,
): SqlFunction {
  return simpleFunction([DATE], INT, part, cyclic(period, min, max));
}

function dateName(name: (days: number) => string, period: (days: number) => number): SqlFunction {
  const bounds = boundsWhere(
    (low: number, high: number) => period(low) === period(high),
    increasing,
    () => ['A', 'Z'],
  );
  return simpleFunction([DATE], STRING, (days: number) => name(days).slice(0, 3), bounds);
}

/** The argument as a wall-clock value. */
export function wallArgument(site: CallSite, index: number): Expr {
  const value = site.args[index];
  return value.type.kind === 'timestamp_ntz' ? value : toWall(argument(site, index, TIMESTAMP), site.session.zone);
}

/** The whole `unit`s since the last `period` began. */
function clockPart(unit: bigint, period: bigint): SqlFunction {
  const bounds = cyclic(periodOf(period), 0, Number(period / unit) - 1);
  return defineFunction(1, (site) =>
    call(INT, [wallArgument(site, 0)], (wall: bigint) => Number((wall - floorTo(wall, period)) / unit), bounds),
  );
}

const day = datePart((days) => toCivil(days).day, monthOrdinal, 1, 31);

const NAMED = {
  year: defineFunction(1, (site) => call(INT, [argument(site, 0, DATE)], yearOf, increasing, { truncatesIn: UTC })),
  quarter: datePart((days) => Math.ceil(toCivil(days).month / 3), yearOf, 1, 4),
  month: datePart((days) => toCivil(days).month, yearOf, 1, 12),
  day,
  dayofmonth: day,
  dayofyear: datePart(dayOfYear, yearOf, 1, 366),
  weekofyear: datePart(
    (days) => isoWeek(days).week,
    (days) => isoWeek(days).year,
    1,
    53,
  ),
  dayofweek: datePart(
    (days) => weekday(days + 1) + 1,
    (days) => mondayOf(days + 1),
    1,
    7,
  ),
  weekday: datePart(weekday, mondayOf, 0, 6),
  dayname: dateName((days) => DAY_NAMES[weekday(days)], Number),
  monthname: dateName((days) => MONTH_NAMES[toCivil(days).month - 1], monthOrdinal),
  hour: clockPart(HOUR, DAY),
  minute: clockPart(MINUTE, HOUR),
  second: clockPart(SECOND, MINUTE),
};

/** The fields of EXTRACT, each under all its names. */
const FIELDS: readonly (readonly [names: string, part: SqlFunction])[] = [
  ['year y years yr yrs', NAMED.year],
  ['yearofweek', simpleFunction([DATE], INT, (days: number) => isoWeek(days).year, increasing)],
  ['quarter qtr', NAMED.quarter],
  ['month mon mons months', NAMED.month],
  ['week w weeks', NAMED.weekofyear],
  ['day d days', day],
  ['dayofweek dow', NAMED.dayofweek],
  ['dayofweek_iso dow_iso', datePart((days) => weekday(days) + 1, mondayOf, 1, 7)],
  ['doy', NAMED.dayofyear],
  ['hour h hours hr hrs', NAMED.hour],
  ['minute m min mins minutes', NAMED.minute],
  [
    'second s sec seconds secs',
    defineFunction(1, (site) =>
      call(
        SECONDS_TYPE,
        [wallArgument(site, 0)],
        (wall: bigint) => wall - floorTo(wall, MINUTE),
        cyclic(periodOf(MINUTE), 0n, MINUTE - 1n),
      ),
    ),
  ],
];

const INTERVAL_PERIODS: Readonly<Record<string, bigint | null>> = {
  year: null,
  month: 12n,
  day: null,
  hour: DAY,
  minute: HOUR,
  second: MINUTE,
};

const CALENDAR_PARTS: Readonly<Record<string, readonly [ExprType, (interval: CalendarInterval) => Amount]>> = {
  year: [INT, ([months]) => (months / 12) | 0],
  month: [TINYINT, ([months]) => (months % 12) | 0],
  day: [INT, ([, days, micros]) => (days + Number(micros / DAY)) | 0],
  hour: [TINYINT, ([, , micros]) => Number((micros % DAY) / HOUR)],
  minute: [TINYINT, ([, , micros]) => Number((micros % HOUR) / MINUTE)],
  second: [SECONDS_TYPE, ([, , micros]) => micros % MINUTE],
};

/** What EXTRACT finds in a calendar interval. */
function calendarIntervalPart(value: Expr, field: string): Expr {
  const part = CALENDAR_PARTS[field];
  if (!part) throw invalidExpression(`An INTERVAL has no ${field} to extract.`);
  return call(part[0], [value], part[1]);
}

function intervalPart(value: Expr, field: string): Expr {
  const { type } = value;
  const order = Object.keys(INTERVAL_PERIODS);
  const rank = order.indexOf(field);
  if (!isInterval(type) || rank < order.indexOf(type.from) || rank > order.indexOf(type.to)) {
    throw invalidExpression(`${exprTypeSql(type)} has no ${field} to extract.`);
  }
  const period = INTERVAL_PERIODS[field];
  const within = (amount: number | bigint) => (period ? BigInt(amount) % period : BigInt(amount));
  const bounds = boundsWhere(
    (low: number | bigint, high: number | bigint) => !period || BigInt(low) / period === BigInt(high) / period,
    increasing,
  );
  if (field === 'second') return call(SECONDS_TYPE, [value], within, bounds);
  return call(
    period ? TINYINT : INT,
    [value],
    (amount: number | bigint) => Number(within(amount) / FIELD_SIZE[field as IntervalField]),
    bounds,
  );
}

const extract = defineFunction(2, (site) => {
  const name = constantOf(argument(site, 0, STRING));
  if (name === null) return literal({ kind: 'double' }, null);
  if (typeof name !== 'string') throw invalidExpression(`The field of ${site.name} must be a constant.`);
  const [names, part] = FIELDS.find(([spellings]) => spellings.split(' ').includes(name.toLowerCase())) ?? [];
  if (!names || !part)
    throw unknownKeyword(
      site.name,
      'field',
      name,
      FIELDS.map(([spellings]) => spellings.split(' ')[0]),
    );
  const value = site.args[1];
  if (value.type.kind === 'calendar') return calendarIntervalPart(value, names.split(' ')[0]);
  return isInterval(value.type) ? intervalPart(value, names.split(' ')[0]) : part.bind({ ...site, args: [value] });
});

export const DATE_PARTS: FunctionTable = { ...NAMED, extract, date_part: extract, datepart: extract };
