// Time ranges as a condition of plain comparisons, which any engine can prune by.
import { lastOf } from '../arrays.js';
import { scalarText } from '../convert/to-text.js';
import { DATE, quoteName, TIMESTAMP_NTZ } from '../schema/types.js';
import type { TimeRanges } from './time-ranges.js';

/** An engine whose SQL a time predicate is written in. */
export type Dialect = 'spark' | 'trino';

/** Halves are nested, because parsers overflow their stack on a chain of a thousand terms. */
function anyOf(terms: readonly string[]): string {
  if (terms.length <= 8) return terms.join(' OR ');
  const half = terms.length >> 1;
  return `(${anyOf(terms.slice(0, half))}) OR (${anyOf(terms.slice(half))})`;
}

/** It means the same in every session zone, and is safe to join to another condition with AND. */
export function timePredicate(times: TimeRanges | undefined, dialect: Dialect): string {
  if (!times) return 'true';
  const { kind } = lastOf(times.path).type;
  const column = times.path
    .map(({ name }) => (dialect === 'spark' ? quoteName(name) : `"${name.replaceAll('"', '""')}"`))
    .join('.');
  const literal = (value: bigint) => {
    if (kind === 'date') return `DATE '${scalarText(Number(value), DATE)}'`;
    const clock = scalarText(value, TIMESTAMP_NTZ).replace('T', ' ');
    return kind === 'timestamptz'
      ? `TIMESTAMP '${clock} UTC'`
      : `TIMESTAMP${dialect === 'spark' ? '_NTZ' : ''} '${clock}'`;
  };
  const terms = times.ranges.map(
    ([first, last]) => `(${column} >= ${literal(first)} AND ${column} < ${literal(last + 1n)})`,
  );
  if (times.nulls) terms.push(`${column} IS NULL`);
  return terms.length > 1 ? `(${anyOf(terms)})` : (terms[0] ?? 'false');
}
