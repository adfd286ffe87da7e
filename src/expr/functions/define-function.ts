// What an entry of the function table is, and helpers for writing one.
import { STRING } from '../../schema/types.js';
import { didYouMean, quoted } from '../../text.js';
import { coerce } from '../coerce.js';
import { type BoundsRule, type Expr, type Implementation, invalidExpression, type Session } from '../expr.js';
import type { ExprType } from '../expr-types.js';
import { call, constantOf } from '../nodes.js';

/** A call being bound. */
export interface CallSite {
  readonly name: string;
  readonly args: readonly Expr[];
  readonly session: Session;
}

export interface SqlFunction {
  /** The least and the greatest number of arguments. */
  readonly arity: readonly [number, number];
  readonly bind: (call: CallSite) => Expr;
}

export type FunctionTable = Readonly<Record<string, SqlFunction>>;

export function defineFunction(arity: number | readonly [number, number], bind: SqlFunction['bind']): SqlFunction {
  return { arity: typeof arity === 'number' ? [arity, arity] : arity, bind };
}

/** The argument at `index`, cast as Spark implicitly would. */
export function argument({ name, args, session }: CallSite, index: number, type: ExprType): Expr {
  return coerce(args[index], type, session, `Argument ${index + 1} of ${name}`);
}

/** A function that needs nothing from the session. */
export function simpleFunction(
  params: readonly ExprType[],
  returns: ExprType,
  run: Implementation,
  bounds?: BoundsRule,
): SqlFunction {
  return defineFunction(params.length, (site) =>
    call(
      returns,
      params.map((type, i) => argument(site, i, type)),
      run,
      bounds,
    ),
  );
}

/** A text argument that picks one of `choices`. In a filter, a constant that picks none is refused. */
export function keyword(site: CallSite, index: number, what: string, choices: readonly string[]): Expr {
  const value = argument(site, index, STRING);
  const text = constantOf(value);
  if (!site.session.strict || typeof text !== 'string' || choices.includes(text.toLowerCase())) return value;
  throw unknownKeyword(site.name, what, text, choices);
}

export function unknownKeyword(name: string, what: string, text: string, choices: readonly string[]): Error {
  return invalidExpression(
    `${quoted(text)} is not a ${what} of ${name}.${didYouMean(text, choices) || ` Use one of ${choices.join(', ')}.`}`,
  );
}
