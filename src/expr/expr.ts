// Bound expressions: names are resolved, every node has a type, and implicit casts are explicit.

import { ChronopartError } from '../errors.js';
import type { Field } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import type { Comparison } from '../sql/syntax.js';
import type { Zone } from '../time/zone.js';
import type { ExprType } from './expr-types.js';
import type { Template, Wildcard } from './like.js';

/** What one statement is evaluated under. */
export interface Session {
  readonly zone: Zone;
  readonly now: bigint;
  /** In a filter, a constant that can only give NULL is taken for a mistake. */
  readonly strict: boolean;
}

/** What a function computes. Its arguments have the types that it was bound with. */
export type Implementation = (...args: never[]) => Value;

export type Bounds = readonly [min: Scalar, max: Scalar];

/**
 * Bounds a function's results when each argument lies between its `low` and its `high`. Giving bounds also promises
 * that no result is null or an error. Undefined promises nothing.
 */
export type BoundsRule = (
  low: readonly Scalar[],
  high: readonly Scalar[],
  run: (args: readonly Scalar[]) => Value,
) => Bounds | undefined;

/** What the planner may know of a function, besides its bounds. */
export interface CallTraits {
  /** The datetime pattern that every text result follows. Such text sorts as time does. */
  readonly pattern?: string;
  /** Set where the text is ISO 8601 but follows no one pattern, because a fraction's last zeros are left out. */
  readonly isIsoText?: boolean;
  /** What the text looks like while the function's one argument is between two values. */
  readonly template?: (low: Scalar, high: Scalar) => Template | undefined;
  /** Set where the function only truncates a time or converts it to another time type, by this zone's clocks. */
  readonly truncatesIn?: Zone;
  /** Set on LIKE with a constant pattern, when the one argument is the text. */
  readonly likePattern?: readonly Wildcard[];
  /** Set where the function is given nulls too. Any other is null as soon as an argument is. */
  readonly takesNulls?: boolean;
  /** Set on `(a, b)`, whose arguments are the fields of its result. */
  readonly isTuple?: boolean;
  /** Set on the operator NOT. */
  readonly isNot?: boolean;
  /** How many times as long as an ordinary function it takes. Planning is charged by this. */
  readonly weight?: number;
}

export type Operation =
  | { readonly op: 'literal'; readonly value: Value }
  | { readonly op: 'column'; readonly path: readonly Field[] }
  | ({ readonly op: 'call'; readonly run: Implementation; readonly bounds?: BoundsRule } & CallTraits)
  | { readonly op: 'compare'; readonly operator: Comparison }
  /** `values` are sorted. */
  | { readonly op: 'in'; readonly values: readonly Scalar[]; readonly hasNull: boolean }
  /** The arguments of `case` are pairs of a condition and a result, then the result for no match. */
  | { readonly op: 'and' | 'or' | 'isnull' | 'coalesce' | 'case' };

export type Expr = Operation & {
  readonly type: ExprType;
  readonly args: readonly Expr[];
  /** The nodes that evaluation visits, counting a shared one each time. */
  readonly size: number;
};

export function invalidExpression(message: string): ChronopartError {
  return new ChronopartError('INVALID_EXPRESSION', message);
}

/** The distinct columns that an expression reads, each as its path from the top level. */
export function columnsOf(expr: Expr): (readonly Field[])[] {
  const found = new Map<number, readonly Field[]>();
  const visit = (node: Expr) => {
    if (node.op === 'column') found.set(node.path[node.path.length - 1].id, node.path);
    node.args.forEach(visit);
  };
  visit(expr);
  return [...found.values()];
}
