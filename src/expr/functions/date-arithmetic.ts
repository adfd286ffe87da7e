// Moving dates and timestamps, and the distances between them.
import { BOOLEAN, DATE, DOUBLE, INT, LONG, STRING, TIMESTAMP } from '../../schema/types.js';
import type { Scalar } from '../../schema/values.js';
import { monthsBetween, plusDuration, plusMonths, sameDayOfMonth, wholeMonths } from '../../time/arithmetic.js';
import { addMonths, DAY_NAMES, floorMod, lastDayOfMonth, weekday } from '../../time/calendar.js';
import { DAY, exactInt, exactLong, floorDiv, HOUR, MINUTE, SECOND } from '../../time/micros.js';
import { UTC, type Zone } from '../../time/zone.js';
import { type BoundsRule, type Expr, invalidExpression } from '../expr.js';
import { exprTypeSql } from '../expr-types.js';
import { hasConstantOffset, increasing, monotone, nearlyIncreasing, piecewiseShift } from '../monotonicity.js';
import { call, constantOf, literal } from '../nodes.js';
import { wallArgument } from './date-parts.js';
import {
  argument,
  type CallSite,
  defineFunction,
  type FunctionTable,
  keyword,
  simpleFunction,
  unknownKeyword,
} from './define-function.js';

function zoneFor(value: Expr, sessionZone: Zone): Zone {
  return value.type.kind === 'timestamp_ntz' ? UTC : sessionZone;
}

/**
 * Spark adds and subtracts days as 32-bit integers, which wrap. Over a range narrower than 2^31 they can wrap only
 * once, and results in the wrong order then show it.
 */
function wrapping(...directions: (1 | -1)[]): BoundsRule {
  const bounds = monotone(...directions);
  return (low, high, run) =>
    low.reduce<number>((sum, value, i) => sum + (high[i] as number) - (value as number), 0) < 2 ** 31
      ? bounds(low, high, run)
      : undefined;
}

export function addDays(date: Expr, count: Expr, sign: 1 | -1): Expr {
  return call(DATE, [date, count], (days: number, n: number) => (days + sign * n) | 0, wrapping(1, sign));
}

export function addMonthsToDate(date: Expr, count: Expr): Expr {
  return call(DATE, [date, count], (days: number, n: number) => exactInt(addMonths(days, n)), monotone(1, 1));
}

/** Months move the last days of a long month onto one day, so the result rises only within a day. */
export function addMonthsToTimestamp(value: Expr, count: Expr, sessionZone: Zone): Expr {
  const zone = zoneFor(value, sessionZone);
  const bounds = piecewiseShift(
    3n * DAY,
    (low, high) => hasConstantOffset(zone, low, high) && zone.dateOf(low) === zone.dateOf(high),
  );
  return call(value.type, [value, count], (micros: bigint, months: number) => plusMonths(micros, months, zone), bounds);
}

export function addDuration(value: Expr, duration: Expr, sessionZone: Zone): Expr {
  const zone = zoneFor(value, sessionZone);
  const exact = monotone(1, 1);
  const aroundChanges = piecewiseShift(2n * DAY, (low, high) => hasConstantOffset(zone, low, high));
  const bounds: BoundsRule = (low, high, run) => {
    const isElapsedTime = zone.fixedOffset !== undefined || ((low[1] as bigint) > -DAY && (high[1] as bigint) < DAY);
    return (isElapsedTime ? exact : low[1] === high[1] ? aroundChanges : nearlyIncreasing(2n * DAY, 1, 1))(
      low,
      high,
      run,
    );
  };
  return call(
    value.type,
    [value, duration],
    (micros: bigint, amount: bigint) => plusDuration(micros, amount, zone),
    bounds,
  );
}

/** Spark takes only an INT here, or a string that holds one. */
export function dayCount(site: CallSite, index: number): Expr {
  const given = site.args[index];
  if (!['int', 'string', 'null'].includes(given.type.kind))
    throw invalidExpression(`The days of ${site.name} must be INT, but are ${exprTypeSql(given.type)}.`);
  return argument({ ...site, session: { ...site.session, strict: true } }, index, INT);
}

const DURATIONS: Readonly<Record<string, bigint>> = {
  microsecond: 1n,
  millisecond: 1000n,
  second: SECOND,
  minute: MINUTE,
  hour: HOUR,
  day: DAY,
  week: 7n * DAY,
};
const MONTHS: Readonly<Record<string, number>> = { month: 1, quarter: 3, year: 12 };

function unitOf(site: CallSite, others: readonly string[] = []): string {
  const name = constantOf(argument(site, 0, STRING));
  const units = [...Object.keys(DURATIONS), ...Object.keys(MONTHS), ...others];
  if (typeof name !== 'string') throw invalidExpression(`The unit of ${site.name} must be a word such as DAY.`);
  if (units.includes(name.toLowerCase())) return name.toLowerCase();
  throw unknownKeyword(site.name, 'unit', name, units);
}

function timestampAdd(site: CallSite): Expr {
  const unit = unitOf(site, ['dayofyear']);
  const count = argument(site, 1, LONG);
  const value = site.args[2].type.kind === 'timestamp_ntz' ? site.args[2] : argument(site, 2, TIMESTAMP);
  const { zone } = site.session;
  if (unit in MONTHS)
    return addMonthsToTimestamp(
      value,
      call(INT, [count], (n: bigint) => exactInt(Number(n) * MONTHS[unit], 'A number of months'), increasing),
      zone,
    );
  const size = DURATIONS[unit] ?? DAY;
  const duration = call(LONG, [count], (n: bigint) => exactLong(n * size, 'A duration'), increasing);
  // Unlike in an interval, 24 hours here are elapsed time and not a day on the wall clock.
  return addDuration(value, duration, size < DAY ? UTC : zone);
}

/**
 * Whole months rise with the end. They fall with the start only within a day: a later day at an earlier time of day can
 * complete a month that an earlier day does not, by one at most.
 */
const monthBounds: BoundsRule = (low, high, run) => {
  const [least, most] = [run([high[0], low[1]]), run([low[0], high[1]])] as bigint[];
  const slack = floorDiv(low[0] as bigint, DAY) === floorDiv(high[0] as bigint, DAY) ? 0n : 1n;
  return [least - slack, most + slack];
};

function timestampDiff(site: CallSite): Expr {
  const unit = unitOf(site);
  const walls = [1, 2].map((index) =>
    wallArgument({ ...site, args: site.args.with(index, argument(site, index, TIMESTAMP)) }, index),
  );
  if (unit in MONTHS)
    return call(
      LONG,
      walls,
      (from: bigint, to: bigint) => BigInt(Math.trunc(wholeMonths(from, to) / MONTHS[unit])),
      monthBounds,
    );
  return call(
    LONG,
    walls,
    (from: bigint, to: bigint) => exactLong((to - from) / DURATIONS[unit], 'A difference'),
    monotone(-1, 1),
  );
}

/** The result rises within a day, or is constant there, but can step back by a day or three between days. */
function monthsBetweenBounds(zone: Zone): BoundsRule {
  return (low, high, run) => {
    const corner = (a: readonly Scalar[], b: readonly Scalar[]) => run([a[0], b[1], a[2]]) as number;
    const [from, to] = [low as readonly bigint[], high as readonly bigint[]];
    if (low[2] !== high[2]) return undefined;
    const inOneDay = (i: number) =>
      hasConstantOffset(zone, from[i], to[i]) && zone.dateOf(from[i]) === zone.dateOf(to[i]);
    if (!inOneDay(0) || !inOneDay(1)) return [corner(low, high) - 0.3, corner(high, low) + 0.3];
    return sameDayOfMonth(zone.dateOf(from[0]), zone.dateOf(from[1]))
      ? [corner(low, low), corner(low, low)]
      : [corner(low, high), corner(high, low)];
  };
}

const WEEKDAYS = new Map(
  DAY_NAMES.flatMap((name, day) =>
    [name, name.slice(0, 3), name.slice(0, 2)].map((spelling) => [spelling.toLowerCase(), day] as const),
  ),
);

function nextDay(days: number, name: string): number | null {
  const wanted = WEEKDAYS.get(name.toLowerCase());
  return wanted === undefined ? null : exactInt(days + 1 + floorMod(wanted - weekday(days + 1), 7));
}

const dateAdd = defineFunction([2, 3], (site) =>
  site.args.length === 3 ? timestampAdd(site) : addDays(argument(site, 0, DATE), dayCount(site, 1), 1),
);
const dayDifference = simpleFunction(
  [DATE, DATE],
  INT,
  (end: number, start: number) => (end - start) | 0,
  wrapping(1, -1),
);
const dateDiff = defineFunction([2, 3], (site) =>
  site.args.length === 3 ? timestampDiff(site) : dayDifference.bind(site),
);

export const DATE_ARITHMETIC: FunctionTable = {
  add_months: defineFunction(2, (site) => addMonthsToDate(argument(site, 0, DATE), argument(site, 1, INT))),
  last_day: simpleFunction([DATE], DATE, (days: number) => exactInt(lastDayOfMonth(days)), increasing),
  next_day: defineFunction(2, (site) =>
    call(DATE, [argument(site, 0, DATE), keyword(site, 1, 'weekday', [...WEEKDAYS.keys()])], nextDay, increasing),
  ),
  date_add: dateAdd,
  dateadd: dateAdd,
  date_sub: defineFunction(2, (site) => addDays(argument(site, 0, DATE), dayCount(site, 1), -1)),
  datediff: dateDiff,
  date_diff: dateDiff,
  timestampadd: defineFunction(3, timestampAdd),
  timestampdiff: defineFunction(3, timestampDiff),
  timediff: defineFunction(3, timestampDiff),
  months_between: defineFunction([2, 3], (site) => {
    const { zone } = site.session;
    const roundOff = site.args.length === 3 ? argument(site, 2, BOOLEAN) : literal(BOOLEAN, true);
    const run = (end: bigint, start: bigint, round: boolean) => monthsBetween(end, start, round, zone);
    return call(
      DOUBLE,
      [argument(site, 0, TIMESTAMP), argument(site, 1, TIMESTAMP), roundOff],
      run,
      monthsBetweenBounds(zone),
    );
  }),
};
