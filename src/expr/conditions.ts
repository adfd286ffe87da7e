// Comparisons, IN and CASE.
import { BOOLEAN, isFloating, isNumeric, STRING } from '../schema/types.js';
import { compare, type Scalar } from '../schema/values.js';
import type { Comparison } from '../sql/syntax.js';
import { cast } from './cast.js';
import { coerce, commonType, comparisonType } from './coerce.js';
import type { Expr, ExprType, Session } from './expr.js';
import { connective, constantOf, literal, node } from './nodes.js';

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

export function comparison(operator: Comparison, left: Expr, right: Expr, session: Session): Expr {
  const type = comparisonType(left.type, right.type, `The comparison ${operator}`);
  const sides =
    right.op === 'column' ? align(right, [left], type, session).reverse() : align(left, [right], type, session);
  return node({ op: 'compare', operator }, BOOLEAN, sides);
}

export function inList(value: Expr, list: readonly Expr[], session: Session): Expr {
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
