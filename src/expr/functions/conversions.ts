// Making dates and timestamps from the clock, from their parts, from numbers and in other zones.

import { ChronopartError } from '../../errors.js';
import { pow10 } from '../../schema/decimal.js';
import { DATE, DOUBLE, decimal, INT, LONG, STRING, TIMESTAMP, TIMESTAMP_NTZ } from '../../schema/types.js';
import { daysInMonth, toDays } from '../../time/calendar.js';
import { DAY, exactInt, exactLong, floorDiv, HOUR, MINUTE, SECOND } from '../../time/micros.js';
import { getZone } from '../../time/zone-ids.js';
import { cast, fromWall, toWall } from '../cast.js';
import { type BoundsRule, type Expr, invalidExpression } from '../expr.js';
import { castType, type ExprType, exprTypeSql } from '../expr-types.js';
import { increasing, monotone } from '../monotonicity.js';
import { call, constantOf, literal } from '../nodes.js';
import {
  argument,
  type CallSite,
  defineFunction,
  type FunctionTable,
  type SqlFunction,
  simpleFunction,
} from './define-function.js';

/** Null for a date that does not exist. */
function daysOf(year: number, month: number, day: number): number | null {
  const exists =
    Math.abs(year) <= 999_999_999 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return exists ? toDays(year, month, day) : null;
}

/** Rising in every part, provided that every date between the corners exists. */
const partsBounds: BoundsRule = (low, high, run) => {
  const sameMonth = low[0] === high[0] && low[1] === high[1];
  return sameMonth || (high[2] as number) <= 28 ? monotone(...low.map(() => 1 as const))(low, high, run) : undefined;
};

function makeDate(year: number, month: number, day: number): number | null {
  const days = daysOf(year, month, day);
  return days === null ? null : exactInt(days);
}

/** Second 60 is the start of the next minute. */
function makeWall(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  micros: bigint,
): bigint | null {
  const days = daysOf(year, month, day);
  if (days === null || hour < 0 || hour > 23 || minute < 0 || minute > 59 || micros < 0n || micros > MINUTE)
    return null;
  return exactLong(BigInt(days) * DAY + BigInt(hour) * HOUR + BigInt(minute) * MINUTE + micros);
}

function wallFromParts(site: CallSite): Expr {
  const parts = [0, 1, 2, 3, 4].map((index) => argument(site, index, INT));
  return call(TIMESTAMP_NTZ, [...parts, argument(site, 5, decimal(16, 6))], makeWall, partsBounds);
}

function timestampFromParts(site: CallSite): Expr {
  const wall = wallFromParts(site);
  if (site.args.length === 6) return fromWall(wall, site.session.zone);
  const name = argument(site, 6, STRING);
  // Spark refuses an unknown zone even where the parts make no time.
  const text = constantOf(name);
  return typeof text === 'string' ? fromWall(wall, getZone(text)) : fromWallIn(wall, name);
}

const makeTimestamp = defineFunction([1, 7], (site) => {
  if (site.args.length >= 6) return timestampFromParts(site);
  if (site.args.length === 1 && ['date', 'null'].includes(site.args[0].type.kind)) return argument(site, 0, TIMESTAMP);
  throw invalidExpression(
    `${site.name} takes a date, or a year, month, day, hour, minute and second, and then perhaps a zone.`,
  );
});

/** From what clocks show in the named zone. A constant name gives the planner a zone to reason about. */
function fromWallIn(wall: Expr, name: Expr): Expr {
  const text = constantOf(name);
  if (typeof text === 'string' && constantOf(wall) !== null) return fromWall(wall, getZone(text));
  return call(TIMESTAMP, [wall, name], (value: bigint, each: string) => exactLong(getZone(each).fromWall(value)));
}

function toWallIn(value: Expr, name: Expr, type: ExprType): Expr {
  const text = constantOf(name);
  if (typeof text === 'string' && constantOf(value) !== null) return toWall(value, getZone(text), type);
  return call(type, [value, name], (micros: bigint, each: string) => exactLong(getZone(each).toWall(micros)));
}

const convertTimezone = defineFunction([2, 3], (site) => {
  const last = site.args.length - 1;
  const wall = argument(site, last, TIMESTAMP_NTZ);
  const instant = last === 1 ? fromWall(wall, site.session.zone) : fromWallIn(wall, argument(site, 0, STRING));
  return toWallIn(instant, argument(site, last - 1, STRING), TIMESTAMP_NTZ);
});

function fromCount(unit: bigint): SqlFunction {
  return defineFunction(1, (site) => {
    const { kind } = site.args[0].type;
    if (kind === 'decimal' || kind === 'double' || kind === 'float')
      throw invalidExpression(`${site.name} takes a whole number, not ${exprTypeSql(site.args[0].type)}.`);
    return call(TIMESTAMP, [argument(site, 0, LONG)], (count: bigint) => exactLong(count * unit), increasing);
  });
}

const timestampSeconds = defineFunction(1, (site) => {
  const [value] = site.args;
  const { type } = value;
  if (type.kind === 'int' || type.kind === 'long') return fromCount(SECOND).bind(site);
  if (type.kind !== 'decimal') return cast(argument(site, 0, DOUBLE), TIMESTAMP, site.session);
  const run = (unscaled: bigint) => {
    if ((unscaled * SECOND) % pow10(type.scale) === 0n) return exactLong((unscaled * SECOND) / pow10(type.scale));
    throw new ChronopartError('OVERFLOW', 'timestamp_seconds takes at most 6 digits after the point.');
  };
  return call(TIMESTAMP, [value], run, type.scale <= 6 ? increasing : undefined);
});

const toCount = (unit: bigint) =>
  simpleFunction([TIMESTAMP], LONG, (micros: bigint) => floorDiv(micros, unit), increasing);
const now = defineFunction(0, ({ session }) => literal(TIMESTAMP, session.now));
const today = defineFunction(0, ({ session }) => literal(DATE, session.zone.dateOf(session.now)));

const casts = 'date timestamp string boolean tinyint smallint int bigint float double decimal binary'
  .split(' ')
  .map(
    (name) =>
      [name, defineFunction(1, ({ args, session }) => cast(args[0], castType({ name, args: [] }), session))] as const,
  );

export const CONVERSIONS: FunctionTable = {
  ...Object.fromEntries(casts),
  now,
  current_timestamp: now,
  current_date: today,
  curdate: today,
  current_timezone: defineFunction(0, ({ session }) => literal(STRING, session.zone.id)),
  localtimestamp: defineFunction(0, ({ session }) => literal(TIMESTAMP_NTZ, session.zone.toWall(session.now))),
  make_date: simpleFunction([INT, INT, INT], DATE, makeDate, partsBounds),
  make_timestamp: makeTimestamp,
  make_timestamp_ltz: defineFunction([6, 7], timestampFromParts),
  make_timestamp_ntz: defineFunction(6, wallFromParts),
  // With ANSI off, parts that make no time give NULL in any case.
  try_make_timestamp: makeTimestamp,
  try_make_timestamp_ltz: defineFunction([6, 7], timestampFromParts),
  try_make_timestamp_ntz: defineFunction(6, wallFromParts),
  from_utc_timestamp: defineFunction(2, (site) =>
    toWallIn(argument(site, 0, TIMESTAMP), argument(site, 1, STRING), TIMESTAMP),
  ),
  to_utc_timestamp: defineFunction(2, (site) => fromWallIn(argument(site, 0, TIMESTAMP), argument(site, 1, STRING))),
  convert_timezone: convertTimezone,
  unix_date: simpleFunction([DATE], INT, (days: number) => days, increasing),
  date_from_unix_date: simpleFunction([INT], DATE, (days: number) => days, increasing),
  unix_seconds: toCount(SECOND),
  unix_millis: toCount(1000n),
  unix_micros: toCount(1n),
  timestamp_seconds: timestampSeconds,
  timestamp_millis: fromCount(1000n),
  timestamp_micros: fromCount(1n),
};
