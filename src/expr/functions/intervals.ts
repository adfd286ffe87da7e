// Making intervals from their parts, and arithmetic on the calendar intervals that `make_interval` gives.

import { ChronopartError } from '../../errors.js';
import { DATE, DOUBLE, decimal, INT, isTemporal, isTimestamp, LONG, STRING, TIMESTAMP } from '../../schema/types.js';
import { type CalendarInterval, calendarInterval } from '../../time/calendar-interval.js';
import type { IntervalType } from '../../time/interval.js';
import { DAY, exactLong, HOUR, MINUTE } from '../../time/micros.js';
import { UTC } from '../../time/zone.js';
import { cast } from '../cast.js';
import { type Amount, fitInterval } from '../cast-intervals.js';
import { doubleToLong, numberCast } from '../cast-numbers.js';
import { caseWhen, comparison } from '../conditions.js';
import type { Expr, Session } from '../expr.js';
import { CALENDAR_INTERVAL, DAY_TO_SECOND, type ExprType, exprTypeSql, MONTHS } from '../expr-types.js';
import { monotone } from '../monotonicity.js';
import { call, constantOf, literal } from '../nodes.js';
import { addDays, addDuration, addMonthsToDate, addMonthsToTimestamp } from './date-arithmetic.js';
import { argument, type CallSite, defineFunction, type FunctionTable, type SqlFunction } from './define-function.js';

const SECONDS = decimal(18, 6);

/** The arguments as `types`, with 0 for each that is left out. */
function partsOf(site: CallSite, types: readonly ExprType[]): Expr[] {
  const args = types.map((_, i) => site.args[i] ?? literal(INT, 0));
  return types.map((type, i) => argument({ ...site, args }, i, type));
}

/** The sum of the products. It is null if any step overflows, as in Spark, even where a later one would undo that. */
function total(bits: number, ...terms: readonly (readonly [count: number | bigint, size: bigint])[]): bigint | null {
  let sum = 0n;
  for (const [count, size] of terms) {
    const product = BigInt(count) * size;
    sum += product;
    if (BigInt.asIntN(bits, product) !== product || BigInt.asIntN(bits, sum) !== sum) return null;
  }
  return sum;
}

function fromParts(type: IntervalType, types: readonly ExprType[], sizes: readonly bigint[]): SqlFunction {
  const run = (...counts: Amount[]) => {
    const sum = total(type.kind === 'months' ? 32 : 64, ...counts.map((count, i) => [count, sizes[i]] as const));
    if (sum === null) throw new ChronopartError('OVERFLOW', `The parts do not fit ${exprTypeSql(type)}.`);
    return fitInterval(sum, type);
  };
  return defineFunction([0, types.length], (site) =>
    call(type, partsOf(site, types), run, monotone(...types.map(() => 1 as const))),
  );
}

const makeInterval = defineFunction([0, 7], (site) =>
  call(CALENDAR_INTERVAL, partsOf(site, [INT, INT, INT, INT, INT, INT, SECONDS]), (...parts: Amount[]) => {
    const [years, months, weeks, days, hours, minutes, micros] = parts;
    const [allMonths, allDays] = [total(32, [months, 1n], [years, 12n]), total(32, [days, 1n], [weeks, 7n])];
    const time = total(64, [micros, 1n], [hours, HOUR], [minutes, MINUTE]);
    return allMonths === null || allDays === null || time === null ? null : calendarInterval(allMonths, allDays, time);
  }),
);

/** A calendar interval's parts wrap when they overflow. */
function wrappedParts(months: number, days: number, micros: bigint): CalendarInterval {
  return [months | 0, days | 0, BigInt.asIntN(64, micros)];
}

export function negateCalendarInterval(value: Expr): Expr {
  return call(value.type, [value], ([months, days, micros]: CalendarInterval) => wrappedParts(-months, -days, -micros));
}

/** A fraction of a month is dropped, and a fraction of a day becomes time. */
export function scaleCalendarInterval(value: Expr, factor: Expr, divides: boolean): Expr {
  const toInt = numberCast(DOUBLE, INT) as (value: number) => number;
  return call(value.type, [value, factor], (parts: CalendarInterval, by: number) => {
    if (divides && by === 0) return null;
    const [months, days, micros] = parts.map((part) => (divides ? Number(part) / by : Number(part) * by));
    return [toInt(months), toInt(days), doubleToLong(Math.round(micros + Number(DAY) * (days - toInt(days))))];
  });
}

/** The months are added first, then the days, then the time. Undefined if the value is of a type that takes none. */
export function addCalendarInterval(value: Expr, interval: Expr, session: Session): Expr | undefined {
  const { type } = value;
  if (type.kind === 'calendar')
    return call(type, [value, interval], (a: CalendarInterval, b: CalendarInterval) =>
      wrappedParts(a[0] + b[0], a[1] + b[1], a[2] + b[2]),
    );
  if (!isTemporal(type) && type.kind !== 'string' && type.kind !== 'null') return undefined;
  const months = call(INT, [interval], (parts: CalendarInterval) => parts[0]);
  const days = call(INT, [interval], (parts: CalendarInterval) => parts[1]);
  const time = call(LONG, [interval], (parts: CalendarInterval) => parts[2]);
  const moved = () => {
    let result = isTimestamp(type) ? value : cast(value, TIMESTAMP, session);
    // A step of nothing is left out, since the planner would have to reason about it.
    if (constantOf(months) !== 0) result = addMonthsToTimestamp(result, months, session.zone);
    if (constantOf(days) !== 0)
      result = addDuration(
        result,
        call(LONG, [days], (count: number) => exactLong(BigInt(count) * DAY, 'A duration')),
        session.zone,
      );
    return addDuration(result, time, UTC);
  };
  if (type.kind !== 'date') return type.kind === 'string' ? cast(moved(), STRING, session) : moved();
  const hasNoTime = comparison('=', time, literal(LONG, 0n), session);
  return caseWhen(
    [[hasNoTime, addDays(addMonthsToDate(value, months), days, 1)]],
    cast(moved(), DATE, session),
    session,
  );
}

export const INTERVALS: FunctionTable = {
  make_interval: makeInterval,
  try_make_interval: { ...makeInterval, arity: [1, 7] },
  make_ym_interval: fromParts(MONTHS, [INT, INT], [12n, 1n]),
  make_dt_interval: fromParts(DAY_TO_SECOND, [INT, INT, INT, SECONDS], [DAY, HOUR, MINUTE, 1n]),
};
