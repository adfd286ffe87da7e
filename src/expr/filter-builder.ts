// Building filters from values, so that nobody has to splice strings.

import { showValue } from '../convert/js-values.js';
import { ChronopartError } from '../errors.js';
import type { Parameter } from './bind.js';

/** SQL text with a `?` for each value. It is plain data, and can be passed wherever `where` is taken. */
export interface Filter<Column extends string = string> {
  readonly sql: string;
  readonly params: readonly Parameter[];
  /** Never present. It tells the compiler which column names a table with a row type allows. */
  allowedColumn?(name: Column): void;
}

/** A column's name, or an expression made with `filter.sql` or `filter.column`. */
export type Operand<Column extends string = string> = Column | Filter<Column>;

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

/** Compares a column or an expression with a value. `Column` is inferred from where the filter is passed. */
export type Comparison = <Column extends string = string>(
  left: NoInfer<Operand<Column>>,
  value: Parameter | NoInfer<Filter<Column>>,
) => Filter<Column>;

/** The methods of `filter`. */
export interface FilterBuilder {
  /** A tagged template, as in filter.sql`hour(ts) = ${9}`. Values become parameters, and other filters are nested. */
  readonly sql: (texts: TemplateStringsArray, ...values: readonly (Parameter | Filter)[]) => Filter;
  /** A column, or with several names a field inside a struct. */
  readonly column: (...path: readonly string[]) => Filter;
  /** `left = value`. It is never true for null; use `isNull` for that. */
  readonly eq: Comparison;
  /** `left != value`. It is never true for null. */
  readonly ne: Comparison;
  /** `left < value`. */
  readonly lt: Comparison;
  /** `left <= value`. */
  readonly lte: Comparison;
  /** `left > value`. */
  readonly gt: Comparison;
  /** `left >= value`. */
  readonly gte: Comparison;
  /** From `low` to `high`, both included. */
  readonly between: <Column extends string = string>(
    value: NoInfer<Operand<Column>>,
    low: Parameter | Filter,
    high: Parameter | Filter,
  ) => Filter<Column>;
  /** Equal to one of the values in the list. */
  readonly in: <Column extends string = string>(
    value: NoInfer<Operand<Column>>,
    list: readonly Parameter[],
  ) => Filter<Column>;
  /** `value IS NULL`. */
  readonly isNull: <Column extends string = string>(value: NoInfer<Operand<Column>>) => Filter<Column>;
  /** The opposite condition. As in SQL, a row for which the condition is null matches neither. */
  readonly not: <Column extends string = string>(condition: Filter<NoInfer<Column>>) => Filter<Column>;
  /** All of the conditions. With none, every row matches. */
  readonly and: <Column extends string = string>(...conditions: readonly Filter<NoInfer<Column>>[]) => Filter<Column>;
  /** Any of the conditions. With none, no row matches. */
  readonly or: <Column extends string = string>(...conditions: readonly Filter<NoInfer<Column>>[]) => Filter<Column>;
}

/**
 * Makes filters for `where`. Values are always passed as parameters and names are always quoted, so neither can
 * change the meaning of the SQL.
 *
 * @example
 * await events.count({ where: filter.and(filter.eq('kind', kind), filter.sql`hour(ts) = ${9}`) });
 */
export const filter: FilterBuilder = Object.freeze<FilterBuilder>({
  sql: (texts, ...values) => join(texts, values),
  column,
  eq: comparing('='),
  ne: comparing('!='),
  lt: comparing('<'),
  lte: comparing('<='),
  gt: comparing('>'),
  gte: comparing('>='),
  between: (value, low, high) => join(['', ' BETWEEN ', ' AND ', ''], [operand(value), low, high]),
  in: (value, list) => join(['', ' IN (', ')'], [operand(value), list]),
  isNull: (value) => join(['', ' IS NULL'], [operand(value)]),
  not: (condition) => join(['NOT ', ''], [operand(condition)]),
  and: connecting('AND', 'TRUE'),
  or: connecting('OR', 'FALSE'),
});
