// Appending and overwriting.

import { ChronopartError } from '../errors.js';
import type { TimeOptions } from '../expr/session.js';
import type { DataFile } from '../iceberg/data-file.js';
import { abortable } from '../input/abortable.js';
import type { Batch } from '../schema/column.js';
import type { Field } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import type { WriterOptions } from '../writer/options.js';
import { writeFiles } from '../writer/writer.js';
import type { TableHandle } from './handle.js';
import { wasWritten } from './idempotency.js';
import { type FilterOptions, openChange, type Query } from './query.js';
import { replaceRows } from './rewrite.js';
import { type CommitResult, commitSnapshot, NOTHING_DONE } from './snapshot.js';
import { filterTarget, partitionTarget } from './targets.js';

export interface WriteOptions extends WriterOptions, TimeOptions {
  /** Names this write. If the table already has a write with this key, nothing is written. */
  readonly idempotencyKey?: string;
}

export interface OverwriteOptions extends WriteOptions, FilterOptions {}

export type WriteMode = 'append' | 'overwrite' | 'overwrite-partitions';

/** Opens the input, once the table's columns and the session zone are known. */
export type Input = (fields: readonly Field[], zone: Zone) => AsyncIterable<Batch>;

/** Writes the input as files of the query's table, without committing them. */
export function writeInput({ state, filter }: Query, input: Input, options: WriterOptions): Promise<DataFile[]> {
  return writeFiles(abortable(input(state.visible, filter.session.zone), options.signal), state, options);
}

export async function write(
  handle: TableHandle,
  mode: WriteMode,
  input: Input,
  options: OverwriteOptions,
): Promise<CommitResult> {
  if (!['append', 'overwrite', 'overwrite-partitions'].includes(mode))
    throw new ChronopartError('INVALID_ARGUMENT', 'mode must be append, overwrite or overwrite-partitions.');
  if (mode !== 'overwrite' && options.where !== undefined)
    throw new ChronopartError('INVALID_ARGUMENT', `A filter goes with overwrite, not with ${mode}.`);
  const query = await openChange(handle, options);
  const { state } = query;
  const { signal, idempotencyKey } = options;
  if (wasWritten(state.metadata, idempotencyKey)) return { ...NOTHING_DONE, duplicate: true };
  const added = await writeInput(query, input, options);
  if (mode === 'append') return commitSnapshot(handle, state, { added, idempotencyKey, signal });
  const target = mode === 'overwrite' ? filterTarget(query) : partitionTarget(state, added);
  return replaceRows(handle, state, target, { ...options, onProgress: undefined, added });
}
