// Comparisons, IN and CASE.

import { BOOLEAN, isFloating, isNested, isNumeric, STRING } from '../schema/types.js';
import { compare, type Scalar, type Value } from '../schema/values.js';
import type { Comparison } from '../sql/syntax.js';
import { cast } from './cast.js';
import { coerce, commonType, comparisonType } from './coerce.js';
import type { Expr, Session } from './expr.js';
import type { ExprType } from './expr-types.js';
import { compareValues } from './nested-values.js';
import { call, connective, constantOf, isNull, isTrue, literal, node, not } from './nodes.js';
import { COMPARISON_RESULTS } from './row-evaluator.js';

/**
 * Casts both sides to `type`. Where the constants lose nothing by it, they are narrowed to the column's own type
 * instead: the answer is the same, and the planner still sees a bare column, which it can match against a bucket.
 */
function align(subject: Expr, others: readonly Expr[], type: ExprType, session: Session): Expr[] {
  const widened = others.map((other) => cast(other, type, session));
  const own = subject.type;
  const lossless = isFloating(type)
    ? type.kind === 'double' && (own.kind === 'int' || own.kind === 'float')
    : own.kind !== 'decimal' || (type.kind === 'decimal' && type.scale >= own.scale);
  if (subject.op === 'column' && own.kind !== 'null' && isNumeric(own) && isNumeric(type) && lossless) {
    const narrowed = widened.map((other) => cast(other, own, session));
    const unchanged = (other: Expr, i: number) =>
      other.op === 'literal' && Object.is(constantOf(cast(other, type, session)), constantOf(widened[i]));
    if (narrowed.every(unchanged)) return [subject, ...narrowed];
  }
  return [cast(subject, type, session), ...widened];
}

/** The fields of a tuple such as `(a, b)`, which is never null itself. */
function tupleFields(value: Expr): readonly Expr[] | undefined {
  if (value.op === 'call') return value.isTuple ? value.args : undefined;
  const [fields, { type }] = [constantOf(value), value];
  return Array.isArray(fields) && type.kind === 'struct'
    ? type.fields.map((field, i) => literal(field.type, fields[i]))
    : undefined;
}

/** Tuples are compared field by field, so that the planner sees each column. In them, NULL equals itself and comes first. */
function tupleComparison(operator: Comparison, left: readonly Expr[], right: readonly Expr[], session: Session): Expr {
  const equal = left.map((field, i) => nullSafeEquality(field, right[i], session));
  if (operator === '=' || operator === '!=')
    return operator === '=' ? connective('and', equal) : not(connective('and', equal));
  const decidedAt = left.map((field, i) => {
    const [low, high] = sidesOf(
      operator,
      ...(operator[0] === '<' ? ([field, right[i]] as const) : ([right[i], field] as const)),
      session,
    );
    const isBelow = connective('or', [
      isTrue(comparison('<', low, high, session)),
      connective('and', [isNull(low), not(isNull(high))]),
    ]);
    return connective('and', [...equal.slice(0, i), isBelow]);
  });
  return connective('or', operator.endsWith('=') ? [...decidedAt, connective('and', equal)] : decidedAt);
}

function sidesOf(operator: string, left: Expr, right: Expr, session: Session): Expr[] {
  const type = comparisonType(left.type, right.type, `The comparison ${operator}`);
  return right.op === 'column' ? align(right, [left], type, session).reverse() : align(left, [right], type, session);
}

export function comparison(operator: Comparison, left: Expr, right: Expr, session: Session): Expr {
  const [a, b] = [tupleFields(left), tupleFields(right)];
  if (a && b && a.length === b.length) return tupleComparison(operator, a, b, session);
  const sides = sidesOf(operator, left, right, session);
  if (!isNested(sides[0].type)) return node({ op: 'compare', operator }, BOOLEAN, sides);
  return call(BOOLEAN, sides, (x: Value, y: Value) => COMPARISON_RESULTS[operator][Math.sign(compareValues(x, y)) + 1]);
}

/** `<=>`. A side counts as null if its implicit cast makes it so. */
export function nullSafeEquality(left: Expr, right: Expr, session: Session): Expr {
  if (tupleFields(left) && tupleFields(right)) return comparison('=', left, right, session);
  const sides = sidesOf('<=>', left, right, session);
  const equal = isTrue(comparison('=', sides[0], sides[1], session));
  return sides.some((side) => side.op === 'literal' && side.value !== null)
    ? equal
    : connective('or', [equal, connective('and', sides.map(isNull))]);
}

export function inList(value: Expr, list: readonly Expr[], session: Session): Expr {
  if (isNested(value.type) && list.length > 0)
    return connective(
      'or',
      list.map((item) => comparison('=', value, item, session)),
    );
  // Spark compares as text when any item is a string, so that '2024-03-15' never equals a timestamp. A filter would
  // then be silently empty, so there a constant string takes the type of the rest, as it does under =.
  const typed = list.filter((item) => !session.strict || item.op !== 'literal' || item.type.kind !== 'string');
  const shared = commonType([value, ...typed], 'IN');
  const type = typed.length < list.length ? comparisonType(shared, STRING, 'IN') : shared;
  const [subject, ...items] = align(value, list, comparisonType(type, type, 'IN'), session);
  const constants = items.map(constantOf);
  const values = constants.filter((item) => item !== undefined && item !== null) as Scalar[];
  if (list.length === 0) return literal(BOOLEAN, false);
  const listed = node({ op: 'in', values: values.sort(compare), hasNull: constants.includes(null) }, BOOLEAN, [
    subject,
  ]);
  const computed = items.filter((item) => item.op !== 'literal');
  return connective('or', [
    listed,
    ...computed.map((item) => node({ op: 'compare', operator: '=' }, BOOLEAN, [subject, item])),
  ]);
}

export function condition(value: Expr, session: Session, role: string): Expr {
  return coerce(value, BOOLEAN, session, role);
}

export function caseWhen(
  branches: readonly (readonly [Expr, Expr])[],
  otherwise: Expr | undefined,
  session: Session,
): Expr {
  const fallback = otherwise ?? literal({ kind: 'null' }, null);
  const type = commonType([...branches.map(([, result]) => result), fallback], 'The results of CASE');
  const pairs = branches.flatMap(([test, result]) => [
    condition(test, session, 'A WHEN condition'),
    cast(result, type, session),
  ]);
  return node({ op: 'case' }, type, [...pairs, cast(fallback, type, session)]);
}
