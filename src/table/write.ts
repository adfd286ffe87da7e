// Appending and overwriting.

import type { Batch } from '../columns/column.js';
import { type CommitResult, NOTHING_DONE } from '../commit/commit-result.js';
import { wasWritten } from '../commit/idempotency.js';
import { commitSnapshot } from '../commit/snapshot-producer.js';
import type { CommitMark } from '../commit/writer-identity.js';
import { abortable } from '../concurrency.js';
import { ROW_OPTIONS, type RowOptions } from '../convert/row-options.js';
import { ChronopartError } from '../errors.js';
import { batchEvaluator } from '../expr/batch-evaluator.js';
import { constantOf } from '../expr/nodes.js';
import type { TimeOptions } from '../expr/session.js';
import type { DataFile } from '../iceberg/data-file.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { TableState } from '../iceberg/table-state.js';
import type { FilterOptions, Query } from '../scan/query.js';
import type { Field } from '../schema/types.js';
import { removeQuietly } from '../storage/storage.js';
import { grouped, option, plural } from '../text.js';
import type { Zone } from '../time/zone.js';
import { withDerived } from '../writer/route.js';
import { writeFiles } from '../writer/writer.js';
import type { WriterOptions } from '../writer/writer-options.js';
import { type DryRunOption, FILTER_OPTIONS, TIME_OPTIONS, WRITER_OPTIONS } from './check-options.js';
import { replaceRows } from './copy-on-write/replace-rows.js';
import { rowsInPartitions, rowsMatchingFilter } from './copy-on-write/row-selection.js';
import { openChange } from './open-change.js';

/** The options of `table.append()` and of the other writes. */
export interface WriteOptions extends CommitOptions, RowOptions {}

/** The options that every write takes, whether its rows come from a program or from files. */
export interface CommitOptions extends WriterOptions, TimeOptions, DryRunOption {
  /** Names this write. If the table already has a write with this key, nothing is written. */
  readonly idempotencyKey?: string;
}

/** The options of `table.overwrite()`. Without `where`, every row is replaced. */
export interface OverwriteOptions<Column extends string = string> extends WriteOptions, FilterOptions<Column> {
  /** Refuses new rows that do not match `where`. Without it they are written, and counted in the result. */
  readonly strict?: boolean;
}

/** The options of `table.upsert()`. */
export interface UpsertOptions<Column extends string = string> extends WriteOptions {
  /** The columns of the key, where a dot leads into a struct. By default, the table's identifier fields. */
  readonly on?: Column | readonly (Column | `${Column}.${string}`)[];
}

/** The options of a write in any mode, and those that only other parts of chronopart give. */
export interface AnyWriteOptions
  extends CommitOptions,
    FilterOptions,
    Pick<OverwriteOptions, 'strict'>,
    Pick<UpsertOptions, 'on'> {
  /** Gives the visible fields that the table is to have after the write. */
  readonly growSchema?: (state: TableState) => readonly Field[];
  readonly mark?: CommitMark;
}

/** What an overwrite did, and whether its new rows all match its filter. */
export interface OverwriteResult extends CommitResult {
  /** New rows that do not match `where`. Running the same overwrite again would add them a second time. */
  readonly rowsOutsideFilter: number;
  /** What the caller should know, as sentences. */
  readonly notes: readonly string[];
}

export const WRITE_OPTIONS = [...WRITER_OPTIONS, ...TIME_OPTIONS, ...ROW_OPTIONS, 'idempotencyKey'];
export const OVERWRITE_OPTIONS = [...WRITE_OPTIONS, ...FILTER_OPTIONS, 'strict'];

/** Whether new rows are added, replace the rows that match a filter, the partitions that they fall in, or the rows with their keys. */
export type WriteMode = 'append' | 'overwrite' | 'overwrite-partitions' | 'upsert';

/** Opens the input, once the table's columns and the session zone are known. */
export type OpenInput = (state: TableState, zone: Zone) => AsyncIterable<Batch>;

/** Writes the input as files of the query's table, without committing them. */
export function writeInput({ state, filter }: Query, input: OpenInput, options: WriterOptions): Promise<DataFile[]> {
  return writeFiles(abortable(input(state, filter.session.zone), options.signal), state, options);
}

/** Passes the input on, and reports the number, from 1, of each row that does not match the query's filter. */
function watchingFilter({ state, filter }: Query, input: OpenInput, onOutside: (row: number) => void): OpenInput {
  if (constantOf(filter.expr) === true) return input;
  return async function* (_, zone) {
    let before = 0;
    for await (const batch of input(state, zone)) {
      const matches = batchEvaluator(filter.expr, withDerived(batch, state), state.fields);
      for (let row = 0; row < batch.length; row++) if (matches(row) !== true) onOutside(before + row + 1);
      before += batch.length;
      yield batch;
    }
  };
}

function outsideFilter(row: number): ChronopartError {
  const message = `Row ${grouped(row)} does not match the filter of a strict overwrite. Nothing was changed.`;
  return new ChronopartError('INVALID_ROW', message, { row });
}

/** New rows that are in files, but not yet in the table. Exactly one of its methods must be called. */
export interface StagedWrite {
  readonly state: TableState;
  /** Undefined if the idempotency key had been used, so that the input was not read. */
  readonly files: readonly DataFile[] | undefined;
  commit(): Promise<CommitResult | OverwriteResult>;
  discard(): Promise<void>;
}

function withRowsOutside(result: CommitResult, count: number): OverwriteResult {
  const rowsOutsideFilter = result.duplicate ? 0 : count;
  const note = `The overwrite's filter does not match ${plural(count, 'new row')}, which running it again would add a second time. To refuse such rows, give ${option('strict', true)}.`;
  return { ...result, rowsOutsideFilter, notes: rowsOutsideFilter > 0 ? [note] : [] };
}

export function checkMode(mode: WriteMode, options: AnyWriteOptions): void {
  if (mode !== 'upsert' && options.on !== undefined)
    throw new ChronopartError('INVALID_ARGUMENT', `A key in ${option('on')} goes with upsert, not with ${mode}.`);
  if (!['append', 'overwrite', 'overwrite-partitions', 'upsert'].includes(mode))
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `${option('mode')} must be append, overwrite, overwrite-partitions or upsert.`,
    );
  if (mode !== 'overwrite' && options.where !== undefined)
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `A filter in ${option('where')} goes with overwrite, not with ${mode}.`,
    );
  if (mode === 'overwrite' && options.where === undefined && Object.keys(options.params ?? {}).length > 0)
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `The overwrite has parameters but no filter in ${option('where')}, so it would replace every row. Nothing was changed.`,
    );
}

/** For any mode but upsert. */
export async function stageWrite(
  handle: TableHandle,
  mode: WriteMode,
  input: OpenInput,
  options: AnyWriteOptions,
): Promise<StagedWrite> {
  checkMode(mode, options);
  const query = await openChange(handle, options, options.growSchema);
  const { state } = query;
  const { signal, idempotencyKey, dryRun, mark } = options;
  let outside = 0;
  const watched = watchingFilter(query, input, (row) => {
    if (options.strict) throw outsideFilter(row);
    outside++;
  });
  const isDone = wasWritten(state.metadata, idempotencyKey) || mark?.hasLanded(state.metadata);
  const added = isDone ? undefined : await writeInput(query, watched, options);
  async function commit(): Promise<CommitResult> {
    if (!added) return { ...NOTHING_DONE, duplicate: true };
    if (mode === 'append') return commitSnapshot(handle, state, { added, idempotencyKey, signal, dryRun, mark });
    const selection = mode === 'overwrite' ? rowsMatchingFilter(query) : rowsInPartitions(state, added);
    return replaceRows(handle, state, selection, { ...options, onProgress: undefined, added, allowsNewRows: false });
  }
  return {
    state,
    files: added,
    commit: async () => (mode === 'overwrite' ? withRowsOutside(await commit(), outside) : commit()),
    discard: () => removeQuietly(state.storage, added?.map((file) => file.file_path) ?? []),
  };
}
