// Time ranges as a condition of plain comparisons, which any engine can prune by.

import { lastOf } from '../arrays.js';
import { scalarText } from '../convert/to-text.js';
import { DATE, quoteName, TIMESTAMP_NTZ } from '../schema/types.js';
import { DAY } from '../time/micros.js';
import { FAR, type TimeRanges } from './time-ranges.js';

/** An engine whose SQL a time predicate is written in. */
export type Dialect = 'spark' | 'trino' | 'duckdb';

/** The words that Spark reserves under its ANSI keywords, and those that it may take for a constant or a join. */
const SPARK_KEYWORDS = new Set(
  `all and anti any as authorization between both call case cast check collate collation column constraint create cross
   current_date current_time current_timestamp current_user distinct else end escape except execute exists false fetch
   filter for foreign from full grant group having in inner intersect interval into is join lateral leading left like
   limit minus natural not null offset on only or order outer overlaps primary recursive references right select semi
   session_user some sql table then time to trailing true union unique unknown user using when where window with within`.split(
    /\s+/,
  ),
);

const sparkName = (name: string) => (SPARK_KEYWORDS.has(name.toLowerCase()) ? `\`${name}\`` : quoteName(name));

/** Halves are nested, because parsers overflow their stack on a chain of a thousand terms. */
function anyOf(terms: readonly string[]): string {
  if (terms.length <= 8) return terms.join(' OR ');
  const half = terms.length >> 1;
  return `(${anyOf(terms.slice(0, half))}) OR (${anyOf(terms.slice(half))})`;
}

function literalOf(value: bigint, kind: string, dialect: Dialect): string {
  const text = kind === 'date' ? scalarText(Number(value), DATE) : scalarText(value, TIMESTAMP_NTZ).replace('T', ' ');
  // DuckDB takes no plus sign before a long year.
  const clock = dialect === 'duckdb' ? text.replace(/^\+/, '') : text;
  if (kind === 'date') return `DATE '${clock}'`;
  if (kind === 'timestamptz') return dialect === 'duckdb' ? `TIMESTAMPTZ '${clock}+00'` : `TIMESTAMP '${clock} UTC'`;
  return `TIMESTAMP${dialect === 'spark' ? '_NTZ' : ''} '${clock}'`;
}

/** It means the same in every session zone, and is safe to join to another condition with AND. */
export function timePredicate(times: TimeRanges | undefined, dialect: Dialect): string {
  if (!times) return 'true';
  const { kind } = lastOf(times.path).type;
  const column = times.path
    .map(({ name }) => (dialect === 'spark' ? sparkName(name) : `"${name.replaceAll('"', '""')}"`))
    .join('.');
  // A range has no end where a file has no bounds, and engines cannot parse the ends of the type.
  const far = kind === 'date' ? FAR / DAY : FAR;
  const terms = times.ranges.map(([first, last]) => {
    const from = first < -far ? [] : [`${column} >= ${literalOf(first, kind, dialect)}`];
    const to = last > far ? [] : [`${column} < ${literalOf(last + 1n, kind, dialect)}`];
    return `(${[...from, ...to].join(' AND ') || `${column} IS NOT NULL`})`;
  });
  if (times.nulls) terms.push(`${column} IS NULL`);
  return terms.length > 1 ? `(${anyOf(terms)})` : (terms[0] ?? 'false');
}
