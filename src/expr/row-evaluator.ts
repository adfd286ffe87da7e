import type { ValueReader } from '../columns/value-reader.js';
import type { Field } from '../schema/types.js';
import { compare, type Scalar, type Value } from '../schema/values.js';
import type { Comparison } from '../sql/syntax.js';
import type { Expr } from './expr.js';

/** Whether each comparison holds when its left side is less than, equal to, or greater than its right. */
export const COMPARISON_RESULTS: Readonly<
  Record<Comparison, readonly [less: boolean, equal: boolean, greater: boolean]>
> = {
  '=': [false, true, false],
  '!=': [true, false, true],
  '<': [true, false, false],
  '<=': [true, true, false],
  '>': [false, false, true],
  '>=': [false, true, true],
};

/** The index of the first sorted value that is not below `value`. */
export function lowerBound(sorted: readonly Scalar[], value: Scalar): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (compare(sorted[middle], value) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

function callReader(run: (...args: Value[]) => Value, args: readonly ValueReader[]): ValueReader {
  const [first] = args;
  if (args.length === 1) {
    return (row) => {
      const value = first(row);
      return value === null ? null : run(value);
    };
  }
  return (row) => {
    const values = args.map((read) => read(row));
    return values.includes(null) ? null : run(...values);
  };
}

/** `decisive` is the value that settles the result alone: false for AND, true for OR. */
function connectiveReader(decisive: boolean, args: readonly ValueReader[]): ValueReader {
  return (row) => {
    let result: Value = !decisive;
    for (const read of args) {
      const value = read(row);
      if (value === decisive) return decisive;
      if (value === null) result = null;
    }
    return result;
  };
}

export function compileRowEvaluator(expr: Expr, column: (path: readonly Field[]) => ValueReader): ValueReader {
  const args = expr.args.map((arg) => compileRowEvaluator(arg, column));
  const [left, right] = args;
  switch (expr.op) {
    case 'literal':
      return () => expr.value;
    case 'column':
      return column(expr.path);
    case 'call': {
      const run = expr.run as (...args: Value[]) => Value;
      return expr.takesNulls ? (row) => run(...args.map((read) => read(row))) : callReader(run, args);
    }
    case 'compare': {
      const holds = COMPARISON_RESULTS[expr.operator];
      return (row) => {
        const a = left(row) as Scalar | null;
        const b = a === null ? null : (right(row) as Scalar | null);
        return a === null || b === null ? null : holds[Math.sign(compare(a, b)) + 1];
      };
    }
    case 'in':
      return (row) => {
        const value = left(row) as Scalar | null;
        if (value === null) return null;
        const candidate = expr.values[lowerBound(expr.values, value)];
        return (candidate !== undefined && compare(candidate, value) === 0) || (expr.hasNull ? null : false);
      };
    case 'and':
    case 'or':
      return connectiveReader(expr.op === 'or', args);
    case 'isnull':
      return (row) => left(row) === null;
    case 'coalesce':
      return (row) => args.reduce<Value>((found, read) => found ?? read(row), null);
    case 'case':
      return (row) => {
        let at = 0;
        while (at + 1 < args.length && args[at](row) !== true) at += 2;
        return args[Math.min(at + 1, args.length - 1)](row);
      };
  }
}

/** The value of an expression that reads no column. */
export function evaluateConstant(expr: Expr): Value {
  return compileRowEvaluator(expr, () => () => null)(0);
}
