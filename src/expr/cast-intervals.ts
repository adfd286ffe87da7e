// Casts to and from intervals of months and durations. Even with ANSI off, one that cannot be done is an error.

import { ChronopartError } from '../errors.js';
import { divideHalfUp, pow10 } from '../schema/decimal.js';
import { quoted } from '../text.js';
import { FIELD_SIZE, formatInterval, type IntervalType, parseIntervalAs } from '../time/interval.js';
import { exactInt, exactLong } from '../time/micros.js';
import { trimBlanks } from '../time/parse-text.js';
import { ifFitting, toDecimal } from './cast-numbers.js';
import { type Expr, invalidExpression } from './expr.js';
import { type ExprType, exprTypeSql, isInterval, isWhole } from './expr-types.js';
import { increasing } from './monotonicity.js';
import { call } from './nodes.js';

/** Months as a number, or microseconds as a bigint. */
export type Amount = number | bigint;

export function fitInterval(amount: bigint, type: ExprType): Amount {
  return type.kind === 'months' ? exactInt(Number(amount), 'An interval') : exactLong(amount, 'An interval');
}

/** As a number, an interval counts its smallest field. */
export function fromInterval(value: Expr, from: IntervalType, to: ExprType): Expr | undefined {
  if (isInterval(to)) {
    const step = to.to === 'second' ? 1n : FIELD_SIZE[to.to];
    const run = (amount: Amount) => fitInterval(BigInt(amount) - (BigInt(amount) % step), to);
    return to.kind === from.kind ? call(to, [value], run, increasing) : undefined;
  }
  if (!isWhole(to) && to.kind !== 'decimal') return undefined;
  const run = (amount: Amount) => {
    const count = BigInt(amount) / FIELD_SIZE[from.to];
    const exact = from.to === 'second' ? { unscaled: BigInt(amount), scale: 6 } : { unscaled: count, scale: 0 };
    const result = to.kind === 'decimal' ? toDecimal(exact, to) : ifFitting(count, to);
    if (result !== null) return result;
    throw new ChronopartError(
      'OVERFLOW',
      `${formatInterval({ type: from, amount: BigInt(amount) })} does not fit ${exprTypeSql(to)}.`,
    );
  };
  return call(to, [value], run, increasing);
}

export function toInterval(value: Expr, to: IntervalType): Expr | undefined {
  const from = value.type;
  if (from.kind === 'string') {
    return call(to, [value], (text: string) => {
      const interval = parseIntervalAs(trimBlanks(text), to);
      if (interval) return fitInterval(interval.amount, to);
      const example = formatInterval({ type: to, amount: FIELD_SIZE[to.from] }).split("'")[1];
      throw invalidExpression(
        `${quoted(text)} is not a valid ${exprTypeSql(to)}. Write it in the form ${quoted(example)}.`,
      );
    });
  }
  if (!isWhole(from) && from.kind !== 'decimal') return undefined;
  const one = pow10(from.kind === 'decimal' ? from.scale : 0);
  return call(
    to,
    [value],
    (count: Amount) => fitInterval(divideHalfUp(BigInt(count) * FIELD_SIZE[to.to], one), to),
    increasing,
  );
}
