// A filter's text, parsed and bound to a table's columns.
import { BOOLEAN, type Field } from '../schema/types.js';
import { parseExpression } from '../sql/expression-parser.js';
import { bind, type ParameterValues } from './bind.js';
import { condition } from './conditions.js';
import type { Expr, Session } from './expr.js';
import { connective, literal } from './nodes.js';

/** A filter, with the conditions that its top-level AND joins. */
export interface BoundFilter {
  readonly expr: Expr;
  readonly parts: readonly { readonly text: string; readonly expr: Expr }[];
  readonly session: Session;
  /** What another thread needs to bind it again, if that is possible. */
  readonly source?: FilterSource;
}

export interface FilterSource {
  readonly text: string;
  readonly fields: readonly Field[];
  readonly params?: ParameterValues;
}

/** The parameters are copied, because the caller may change its own. */
function sourceOf(text: string, fields: readonly Field[], params?: ParameterValues): FilterSource | undefined {
  try {
    return { text, fields, params: params && structuredClone(params) };
  } catch {
    // A parameter that the filter does not use may be anything, such as a function.
    return undefined;
  }
}

export function filterOf(expr: Expr, session: Session): BoundFilter {
  return { expr, parts: [], session };
}

export function bindFilter(
  source: string | undefined,
  fields: readonly Field[],
  session: Session,
  params?: ParameterValues,
): BoundFilter {
  if (source === undefined) return filterOf(literal(BOOLEAN, true), session);
  const syntax = parseExpression(source);
  const parts = (syntax.kind === 'and' ? syntax.args : [syntax]).map((part) => ({
    text: source.slice(part.start, part.end),
    expr: condition(bind(part, { source, fields, session, params }), session, 'A filter'),
  }));
  return {
    expr: connective(
      'and',
      parts.map((part) => part.expr),
    ),
    parts,
    session,
    source: sourceOf(source, fields, params),
  };
}
