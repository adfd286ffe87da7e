// What plans, scans and counts share: which state of the table to read, and the filter bound to it.

import { showValue } from '../convert/js-values.js';
import { ChronopartError } from '../errors.js';
import type { ParameterValues } from '../expr/bind.js';
import { type BoundFilter, bindFilter } from '../expr/bound-filter.js';
import type { Session } from '../expr/expr.js';
import { type Filter, isFilter } from '../expr/filter-builder.js';
import { instantOf, sessionOf, type TimeOptions, type TimestampInput } from '../expr/session.js';
import type { Snapshot } from '../iceberg/metadata.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { stateAt, type TableState } from '../iceberg/table-state.js';
import { option, quoted } from '../text.js';
import type { Zone } from '../time/zone.js';
import { appendsSince } from './appends-since.js';

/** Which rows a call applies to. */
export interface FilterOptions<Column extends string = string> extends TimeOptions {
  /** A Spark SQL condition. Without one, every row matches. */
  readonly where?: string | Filter<Column>;
  /** Values for the `?` or `:name` parameters in `where`. */
  readonly params?: ParameterValues;
}

/** An earlier version of a table. Give at most one. */
export interface VersionOptions {
  /** An id from `history()`, from a plan or from the result of a change. */
  readonly snapshotId?: string | bigint;
  /** The snapshot that was current at this time. */
  readonly asOf?: TimestampInput;
}

/** Which rows to read, and from which version of the table. */
export interface QueryOptions<Column extends string = string> extends FilterOptions<Column>, VersionOptions {
  /**
   * Takes only the rows that were appended after this snapshot; null means all rows. The call fails with `NOT_FOUND` if
   * the history since then has expired, and with `UNSUPPORTED` if rows were overwritten or deleted in it.
   */
  readonly sinceSnapshot?: string | bigint | null;
}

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

export function chooseSnapshot(
  { metadata }: TableState,
  { snapshotId, asOf }: VersionOptions,
  zone: Zone,
): Snapshot | undefined {
  if (snapshotId !== undefined && asOf !== undefined)
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `Give either ${option('snapshotId')} or ${option('asOf')}, not both.`,
    );
  if (snapshotId === undefined && asOf === undefined) return undefined;
  const millis = asOf === undefined ? 0 : Number(instantOf(asOf, zone, option('asOf'))) / 1000;
  const id =
    snapshotId ?? metadata['snapshot-log'].findLast((entry) => entry['timestamp-ms'] <= millis)?.['snapshot-id'];
  const snapshot = metadata.snapshots.find((candidate) => String(candidate['snapshot-id']) === String(id));
  if (snapshot) return snapshot;
  const which = asOf === undefined ? quoted(String(id)) : `from ${showValue(asOf)} or before`;
  throw new ChronopartError(
    'NOT_FOUND',
    `The table has no snapshot ${which}. It may have expired; history lists those that remain.`,
  );
}

const MEANT_OPTIONS: Readonly<Record<string, string>> = {
  where: 'where',
  filter: 'where',
  snapshotid: 'snapshotId',
  snapshot: 'snapshotId',
  asof: 'asOf',
  since: 'sinceSnapshot',
  sincesnapshot: 'sinceSnapshot',
  sincesnapshotid: 'sinceSnapshot',
  timezone: 'timeZone',
};

/** A read that ignored one of these would give the wrong rows. */
function refuseMisspelt(options: QueryOptions): void {
  for (const [name, value] of Object.entries(options)) {
    const meant = Object.hasOwn(MEANT_OPTIONS, name.toLowerCase()) ? MEANT_OPTIONS[name.toLowerCase()] : name;
    if (value !== undefined && !(meant in options))
      throw new ChronopartError(
        'INVALID_ARGUMENT',
        `There is no option ${quoted(name)}. Did you mean ${quoted(meant)}?`,
      );
  }
}

export async function openQuery(
  handle: TableHandle,
  options: QueryOptions & { readonly signal?: AbortSignal },
  adjust = (state: TableState) => state,
): Promise<Query> {
  if (typeof options !== 'object' || options === null) {
    throw new ChronopartError('INVALID_ARGUMENT', 'Options must be an object, as in { where: "id = 1" }.');
  }
  if (isFilter(options))
    throw new ChronopartError('INVALID_ARGUMENT', 'A filter goes in the option where, as in { where: filter }.');
  refuseMisspelt(options);
  const newest = adjust(await handle.store.load({ ...handle.patience, signal: options.signal }));
  const session = sessionFor(handle, newest, options);
  const snapshot = chooseSnapshot(newest, options, session.zone);
  const version = snapshot ? stateAt(newest, snapshot) : newest;
  const since = options.sinceSnapshot ?? undefined;
  const state = since === undefined ? version : { ...version, appends: appendsSince(version, since) };
  const { sql, params } = isFilter(options.where) ? options.where : { sql: options.where, params: options.params };
  return { state, filter: bindFilter(sql, state.fields, session, params) };
}
