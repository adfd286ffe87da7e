// Conditions that only compare one column with constants. Such a condition cannot change between two neighbouring
// constants, so the row evaluator is asked once for each place among them, however many rows lie there.

import type { Expr } from '../../expr/expr.js';
import { isFloating, type PrimitiveType } from '../../schema/types.js';
import { type Scalar, uuidBytes } from '../../schema/values.js';
import { isNot, type ValueTest, valueChecker } from './row-test.js';
import { hasNumberKeys, numberKeys, placeBytes, placeNumbers } from './sort-keys.js';

/** What is known of a place besides 0 and 1: that its first row will tell, or that each row must be asked. */
const [UNTRIED, VARIES] = [2, 3];

/** Adds the constants that the column is compared with. False if the condition uses it in any other way. */
function collectPoints(expr: Expr, points: Scalar[]): boolean {
  const { args } = expr;
  if (expr.op === 'and' || expr.op === 'or' || isNot(expr)) return args.every((arg) => collectPoints(arg, points));
  if (expr.op === 'literal') return true;
  if (expr.op !== 'compare' && expr.op !== 'in' && expr.op !== 'isnull') return false;
  if (expr.op === 'in') for (const value of expr.values) points.push(value);
  for (const arg of args) if (arg.op === 'literal' && arg.value !== null) points.push(arg.value as Scalar);
  return args.every((arg) => arg.op === 'literal' || arg.op === 'column');
}

function applyVerdicts(
  places: Int32Array,
  verdicts: Uint8Array,
  candidates: Uint8Array | null,
  ask: (row: number) => boolean,
) {
  const mask = new Uint8Array(places.length);
  for (let row = 0; row < places.length; row++) {
    const verdict = verdicts[places[row]];
    if (verdict < UNTRIED) mask[row] = verdict;
    else if (!candidates || candidates[row] === 1) {
      mask[row] = Number(ask(row));
      if (verdict === UNTRIED) verdicts[places[row]] = mask[row];
    }
  }
  return mask;
}

function numberTest(expr: Expr, type: PrimitiveType, constants: readonly Scalar[]): ValueTest {
  const points = Float64Array.from(new Set(constants.map(Number).filter((key) => !Number.isNaN(key)))).sort();
  const isExact = (point: number) => isFloating(type) || Number.isSafeInteger(point);
  const verdicts = new Uint8Array(2 * points.length + 2).map((_, place) =>
    place % 2 === 1 && !(place < 2 * points.length && isExact(points[place >> 1])) ? VARIES : UNTRIED,
  );
  const [checker, mayHaveNans] = [valueChecker(expr), isFloating(type) || type.kind === 'decimal'];
  return (values, candidates) =>
    applyVerdicts(placeNumbers(numberKeys(values, type), points, mayHaveNans), verdicts, candidates, checker(values));
}

function bytesTest(expr: Expr, { kind }: PrimitiveType, constants: readonly Scalar[]): ValueTest {
  const bytesOf = (value: Scalar) =>
    new Uint8Array(
      typeof value !== 'string' ? (value as Uint8Array) : kind === 'uuid' ? uuidBytes(value) : Buffer.from(value),
    );
  const sorted = constants.map(bytesOf).sort(Buffer.compare);
  const points = sorted.filter((point, i) => i === 0 || Buffer.compare(point, sorted[i - 1]) !== 0);
  const [checker, verdicts] = [valueChecker(expr), new Uint8Array(2 * points.length + 1).fill(UNTRIED)];
  return (values, candidates) => applyVerdicts(placeBytes(values, points), verdicts, candidates, checker(values));
}

/** Undefined if the condition is not of this kind. */
export function comparisonTest(expr: Expr, type: PrimitiveType): ValueTest | undefined {
  const points: Scalar[] = [];
  // Half a surrogate pair has no UTF-8 bytes to be ordered by.
  if (!collectPoints(expr, points) || points.some((point) => typeof point === 'string' && !point.isWellFormed()))
    return undefined;
  return (hasNumberKeys(type) ? numberTest : bytesTest)(expr, type, points);
}
