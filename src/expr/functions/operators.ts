// + - * and /, which mean different things for numbers, dates, timestamps and intervals.

import { ChronopartError } from '../../errors.js';
import { abs, divideHalfUp, pow10 } from '../../schema/decimal.js';
import {
  DATE,
  DOUBLE,
  INT,
  isNumeric,
  isTemporal,
  isTimestamp,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from '../../schema/types.js';
import { DAY, exactLong } from '../../time/micros.js';
import { cast, toWall } from '../cast.js';
import { type Amount, fitInterval } from '../cast-intervals.js';
import { mismatch, widerType } from '../coerce.js';
import type { BoundsRule, Expr } from '../expr.js';
import { DAY_TO_SECOND, type ExprType, isInterval, MONTHS } from '../expr-types.js';
import { decreasing, increasing, monotone } from '../monotonicity.js';
import { call, literal } from '../nodes.js';
import { addDays, addDuration, addMonthsToDate, addMonthsToTimestamp, dayCount } from './date-arithmetic.js';
import { argument, type CallSite, defineFunction, type FunctionTable } from './define-function.js';
import { addCalendarInterval, negateCalendarInterval, scaleCalendarInterval } from './intervals.js';
import { absoluteBounds, absoluteNumber, atCorners, excludesZero, negateNumber, numberOperation } from './numbers.js';

const isAnyInterval = (type: ExprType) => isInterval(type) || type.kind === 'calendar';

function negateInterval(value: Expr): Expr {
  if (value.type.kind === 'calendar') return negateCalendarInterval(value);
  return call(value.type, [value], (amount: Amount) => fitInterval(-BigInt(amount), value.type), decreasing);
}

function refuse({ name, args }: CallSite): never {
  throw mismatch(
    `The operator ${name}`,
    args.map((arg) => arg.type),
  );
}

function addInterval(site: CallSite, value: Expr, interval: Expr): Expr {
  const { session } = site;
  const [{ type }, unit] = [value, interval.type];
  if (!isInterval(unit)) return addCalendarInterval(value, interval, session) ?? refuse(site);
  if (type.kind === 'null' && unit.kind === 'months') return literal(unit, null);
  if (isInterval(type)) {
    const sum = widerType(type, unit) ?? refuse(site);
    return call(
      sum,
      [value, interval],
      (a: Amount, b: Amount) => fitInterval(BigInt(a) + BigInt(b), sum),
      monotone(1, 1),
    );
  }
  if (unit.kind === 'months') {
    if (type.kind === 'date') return addMonthsToDate(value, interval);
    return isTimestamp(type) ? addMonthsToTimestamp(value, interval, session.zone) : refuse(site);
  }
  if (type.kind === 'date' && unit.to === 'day')
    return addDays(
      value,
      call(INT, [interval], (micros: bigint) => Number(micros / DAY), increasing),
      1,
    );
  if (!isTemporal(type) && type.kind !== 'string' && type.kind !== 'null') refuse(site);
  const moved = addDuration(isTimestamp(type) ? value : cast(value, TIMESTAMP, session), interval, session.zone);
  return type.kind === 'string' ? cast(moved, STRING, session) : moved;
}

function add(site: CallSite): Expr {
  const [a, b] = site.args;
  if (isAnyInterval(b.type)) return addInterval(site, a, b);
  if (isAnyInterval(a.type)) return addInterval(site, b, a);
  if (a.type.kind === 'date') return addDays(a, dayCount(site, 1), 1);
  return b.type.kind === 'date' ? addDays(b, dayCount(site, 0), 1) : numberOperation('+', site);
}

/** Timestamps are subtracted on the wall clock, so a day is 24 hours whatever the clocks did. */
function subtractTimestamps(site: CallSite): Expr {
  const zoneless = site.args.some((arg) => arg.type.kind === 'timestamp_ntz');
  const walls = site.args.map((_, i) =>
    zoneless ? argument(site, i, TIMESTAMP_NTZ) : toWall(argument(site, i, TIMESTAMP), site.session.zone),
  );
  return call(DAY_TO_SECOND, walls, (a: bigint, b: bigint) => exactLong(a - b, 'An interval'), monotone(1, -1));
}

function subtract(site: CallSite): Expr {
  const [a, b] = site.args;
  if (isAnyInterval(b.type)) return addInterval(site, a, negateInterval(b));
  if (isAnyInterval(a.type) && b.type.kind === 'null') return literal(a.type, null);
  if (isTimestamp(a.type) || isTimestamp(b.type)) return subtractTimestamps(site);
  if (b.type.kind === 'date' || (a.type.kind === 'date' && b.type.kind === 'string')) {
    const run = (x: number, y: number) => exactLong(BigInt(x - y) * DAY, 'An interval');
    return call(
      { ...DAY_TO_SECOND, to: 'day' },
      [argument(site, 0, DATE), argument(site, 1, DATE)],
      run,
      monotone(1, -1),
    );
  }
  return a.type.kind === 'date' ? addDays(a, dayCount(site, 1), -1) : numberOperation('-', site);
}

function scaleInterval(site: CallSite, interval: Expr, given: Expr, divides: boolean): Expr {
  const factor = given.type.kind === 'string' || given.type.kind === 'null' ? cast(given, DOUBLE, site.session) : given;
  if (!isNumeric(factor.type)) refuse(site);
  if (interval.type.kind === 'calendar')
    return scaleCalendarInterval(interval, cast(factor, DOUBLE, site.session), divides);
  const type = interval.type.kind === 'months' ? MONTHS : DAY_TO_SECOND;
  const one = pow10(factor.type.kind === 'decimal' ? factor.type.scale : 0);
  const isExact = factor.type.kind !== 'float' && factor.type.kind !== 'double';
  const run = (amount: Amount, by: Amount) => {
    if (divides && Number(by) === 0) throw new ChronopartError('OVERFLOW', 'An interval cannot be divided by zero.');
    if (isExact)
      return fitInterval(
        divides ? divideHalfUp(BigInt(amount) * one, BigInt(by)) : divideHalfUp(BigInt(amount) * BigInt(by), one),
        type,
      );
    const result = divides ? Number(amount) / Number(by) : Number(amount) * Number(by);
    if (!Number.isFinite(result)) throw new ChronopartError('OVERFLOW', `An interval cannot be ${result}.`);
    return fitInterval(BigInt(Math.sign(result) * Math.round(Math.abs(result))), type);
  };
  const bounds: BoundsRule = (low, high, each) =>
    divides && !excludesZero(low[1], high[1]) ? undefined : atCorners(low, high, each);
  return call(type, [interval, factor], run, bounds);
}

function absolute(site: CallSite): Expr {
  const [{ type }] = site.args;
  if (!isInterval(type)) return absoluteNumber(site);
  return call(type, site.args, (amount: Amount) => fitInterval(abs(BigInt(amount)), type), absoluteBounds);
}

export const OPERATORS: FunctionTable = {
  '+': defineFunction(2, add),
  '-': defineFunction(2, subtract),
  '*': defineFunction(2, (site) => {
    const [a, b] = site.args;
    return isAnyInterval(a.type)
      ? scaleInterval(site, a, b, false)
      : isAnyInterval(b.type)
        ? scaleInterval(site, b, a, false)
        : numberOperation('*', site);
  }),
  '/': defineFunction(2, (site) =>
    isAnyInterval(site.args[0].type)
      ? scaleInterval(site, site.args[0], site.args[1], true)
      : numberOperation('/', site),
  ),
  abs: defineFunction(1, absolute),
  negative: defineFunction(1, (site) =>
    isAnyInterval(site.args[0].type) ? negateInterval(site.args[0]) : negateNumber(site),
  ),
  positive: defineFunction(1, (site) =>
    isAnyInterval(site.args[0].type) || isNumeric(site.args[0].type) ? site.args[0] : argument(site, 0, DOUBLE),
  ),
};
