// From syntax to bound expressions.

import { lastOf } from '../arrays.js';
import { ChronopartError, hasCode } from '../errors.js';
import { findField, resolvePath } from '../schema/fields.js';
import { BOOLEAN, type Field, STRING } from '../schema/types.js';
import { MAX_DEPTH, tooDeep } from '../sql/cursor.js';
import { errorAt } from '../sql/lexer.js';
import type { Syntax } from '../sql/syntax.js';
import { cast, tryCast } from './cast.js';
import { caseWhen, comparison, condition, inList } from './conditions.js';
import { type Expr, invalidExpression, type Session } from './expr.js';
import { castType, NULL_TYPE } from './expr-types.js';
import { memberOf } from './functions/collections.js';
import { applyFunction, BARE_FUNCTIONS } from './functions/function-table.js';
import { bytesLiteral, intervalLiteral, numberLiteral, parameterLiteral, typedLiteral } from './literals.js';
import { columnExpr, connective, literal } from './nodes.js';

/** A value in a filter. A `Date` is a timestamp, and an array stands for its items in an IN list. */
export type Parameter = string | number | bigint | boolean | Date | Uint8Array | null | readonly Parameter[];

/** Values for `?`, in order, or for `:name`. An array stands for its items in an IN list. */
export type ParameterValues = readonly Parameter[] | Readonly<Record<string, Parameter>>;

export interface Scope {
  /** The text that the syntax came from. */
  readonly source: string;
  readonly session: Session;
  readonly fields: readonly Field[];
  readonly params?: ParameterValues;
}

function parameter(key: string | number, { params }: Scope): unknown {
  const value = params && Object.hasOwn(params, key) ? (params as Record<string, unknown>)[key] : undefined;
  if (value !== undefined) return value;
  throw invalidExpression(
    `No value was given for the parameter ${typeof key === 'number' ? `? number ${key + 1}` : `:${key}`}.`,
  );
}

/** Names lead through structs as far as they can. Any others are keys of a map, or fields of an array's elements. */
function pathExpr(names: readonly string[], { fields, session }: Scope): Expr {
  const resolve = (length: number) => resolvePath(fields, names.slice(0, length), 'INVALID_EXPRESSION');
  let length = 1;
  while (length < names.length && !['map', 'list'].includes(lastOf(resolve(length)).type.kind)) length++;
  if (names.length - length > MAX_DEPTH) throw tooDeep();
  return names
    .slice(length)
    .reduce((value, name) => memberOf(value, literal(STRING, name), session), columnExpr(resolve(length)));
}

function bindNode(syntax: Syntax, scope: Scope, child: (syntax: Syntax) => Expr): Expr {
  const { session, fields } = scope;
  switch (syntax.kind) {
    case 'null':
      return literal(NULL_TYPE, null);
    case 'boolean':
      return literal(BOOLEAN, syntax.value);
    case 'number':
      return numberLiteral(syntax.text);
    case 'string':
      return literal(STRING, syntax.text.toWellFormed());
    case 'bytes':
      return bytesLiteral(syntax.text);
    case 'typed':
      return typedLiteral(syntax.type, syntax.text, session);
    case 'interval':
      return intervalLiteral(syntax.text, syntax.from, syntax.to);
    case 'parameter':
      return parameterLiteral(parameter(syntax.key, scope));
    case 'column': {
      const name = syntax.path.join('.').toLowerCase();
      if (BARE_FUNCTIONS.includes(name) && !findField(fields, name)) return applyFunction(name, [], session);
      return pathExpr(syntax.path, scope);
    }
    case 'member':
      return memberOf(child(syntax.value), child(syntax.key), session);
    case 'call':
      return applyFunction(syntax.name, syntax.args.map(child), session);
    case 'cast':
      return (syntax.lenient ? tryCast : cast)(child(syntax.value), castType(syntax.type), session);
    case 'and':
    case 'or': {
      const role = `Each side of ${syntax.kind.toUpperCase()}`;
      return connective(
        syntax.kind,
        syntax.args.map((arg) => condition(child(arg), session, role)),
      );
    }
    case 'in': {
      const items = (item: Syntax) =>
        item.kind === 'parameter' ? [parameter(item.key, scope)].flat().map(parameterLiteral) : child(item);
      return inList(child(syntax.value), syntax.list.flatMap(items), session);
    }
    case 'case': {
      const subject = syntax.subject && child(syntax.subject);
      const test = (when: Expr) => (subject ? comparison('=', subject, when, session) : when);
      const branches = syntax.branches.map(([when, then]) => [test(child(when)), child(then)] as const);
      return caseWhen(branches, syntax.otherwise && child(syntax.otherwise), session);
    }
  }
}

export function bind(syntax: Syntax, scope: Scope, depth = 1): Expr {
  if (depth > MAX_DEPTH) throw tooDeep();
  try {
    return bindNode(syntax, scope, (child) => bind(child, scope, depth + 1));
  } catch (error) {
    if (!(error instanceof ChronopartError) || error.context.position !== undefined || hasCode(error, 'LIMIT_EXCEEDED'))
      throw error;
    throw errorAt(
      error.code === 'INVALID_DEFINITION' ? 'INVALID_EXPRESSION' : error.code,
      error.message,
      scope.source,
      syntax.start,
    );
  }
}
