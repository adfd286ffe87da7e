// What plans, scans and counts share: which state of the table to read, and the filter bound to it.

import { ChronopartError } from '../errors.js';
import type { Parameters } from '../expr/bind.js';
import { type Filter, isFilter } from '../expr/builder.js';
import type { Session } from '../expr/expr.js';
import { type BoundFilter, bindFilter } from '../expr/filter.js';
import { sessionOf, type TimeOptions } from '../expr/session.js';
import type { TableState } from '../iceberg/state.js';
import type { TableHandle } from './handle.js';

export interface FilterOptions extends TimeOptions {
  /** A Spark SQL condition. Without one, every row matches. */
  readonly where?: string | Filter;
  /** Values for the `?` or `:name` parameters in `where`. */
  readonly params?: Parameters;
}

export interface QueryOptions extends FilterOptions {}

export interface Query {
  readonly state: TableState;
  readonly filter: BoundFilter;
}

export function sessionFor(handle: TableHandle, state: TableState, options: TimeOptions): Session {
  const defaults = handle.defaults();
  return sessionOf(
    { timeZone: options.timeZone ?? defaults.timeZone, now: options.now ?? defaults.now },
    true,
    state.zone,
  );
}

export async function openQuery(handle: TableHandle, options: QueryOptions): Promise<Query> {
  if (typeof options !== 'object' || options === null) {
    throw new ChronopartError('INVALID_ARGUMENT', 'Options must be an object, as in { where: "id = 1" }.');
  }
  const state = await handle.store.load();
  const { sql, params } = isFilter(options.where) ? options.where : { sql: options.where, params: options.params };
  return { state, filter: bindFilter(sql, state.fields, sessionFor(handle, state, options), params) };
}
