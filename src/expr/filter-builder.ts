// Building filters from values, so that nobody has to splice strings.

import { showValue } from '../convert/value-error.js';
import { ChronopartError } from '../errors.js';
import type { Parameter } from './bind.js';

/** SQL text with a `?` for each value. It is plain data, and can be passed wherever `where` is taken. */
export interface Filter {
  readonly sql: string;
  readonly params: readonly Parameter[];
}

/** A column's name, or an expression made with `filter.sql` or `filter.column`. */
export type Operand = string | Filter;

export function isFilter(input: unknown): input is Filter {
  return typeof (input as Filter | undefined)?.sql === 'string' && Array.isArray((input as Filter).params);
}

/** Only the builder's own results are spliced as SQL. An object from parsed JSON that looks like one is not. */
const built = new WeakSet<object>();

function made(sql: string, params: readonly Parameter[]): Filter {
  const result = Object.freeze({ sql, params });
  built.add(result);
  return result;
}

function join(texts: readonly string[], values: readonly (Parameter | Filter)[]): Filter {
  const parts = values.map((value) => (built.has(value as object) ? (value as Filter) : undefined));
  // The line break ends any comment in the part.
  const sql = texts.reduce(
    (text, next, i) => `${text}${parts[i - 1] ? `(${parts[i - 1]?.sql.replace(/--.*$/, '$&\n')})` : '?'}${next}`,
  );
  return made(
    sql,
    values.flatMap((value, i) => parts[i]?.params ?? [value as Parameter]),
  );
}

function column(...path: readonly string[]): Filter {
  return made(path.map((name) => `\`${String(name).replaceAll('`', '``')}\``).join('.'), []);
}

function operand(input: Operand): Filter {
  if (typeof input === 'string' || built.has(input)) return typeof input === 'string' ? column(input) : input;
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `${showValue(input)} is neither a column's name nor a filter from the builder.`,
  );
}

const comparing = (operator: string) => (left: Operand, value: Parameter | Filter) =>
  join(['', ` ${operator} `, ''], [operand(left), value]);

function connecting(word: string, whenEmpty: string) {
  return (...conditions: readonly Filter[]): Filter =>
    conditions.length === 0
      ? made(whenEmpty, [])
      : join(['', ...conditions.slice(1).map(() => ` ${word} `), ''], conditions.map(operand));
}

/** Makes filters. Values are always passed as parameters and names are always quoted. */
export const filter = Object.freeze({
  /** A tagged template: filter.sql`hour(ts) = ${9}`. Values become parameters, and other filters are nested. */
  sql: (texts: TemplateStringsArray, ...values: readonly (Parameter | Filter)[]): Filter => join(texts, values),
  /** A column, or with several names a field inside a struct. */
  column,
  eq: comparing('='),
  ne: comparing('!='),
  lt: comparing('<'),
  lte: comparing('<='),
  gt: comparing('>'),
  gte: comparing('>='),
  between: (value: Operand, low: Parameter | Filter, high: Parameter | Filter): Filter =>
    join(['', ' BETWEEN ', ' AND ', ''], [operand(value), low, high]),
  in: (value: Operand, list: readonly Parameter[]): Filter => join(['', ' IN (', ')'], [operand(value), list]),
  isNull: (value: Operand): Filter => join(['', ' IS NULL'], [operand(value)]),
  not: (condition: Filter): Filter => join(['NOT ', ''], [operand(condition)]),
  and: connecting('AND', 'TRUE'),
  or: connecting('OR', 'FALSE'),
});
