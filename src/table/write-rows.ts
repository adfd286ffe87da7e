// Writing the rows that a program gives: objects, Arrow batches, and iterables of them.

import type { CommitResult } from '../commit/commit-result.js';
import { wasWritten } from '../commit/idempotency.js';
import { abortable } from '../concurrency.js';
import { batchesOf, RowInput } from '../convert/from-rows.js';
import type { RowTarget } from '../convert/row-buffer.js';
import { checkRowOptions, type RowOptions } from '../convert/row-options.js';
import type { Rows } from '../convert/row-types.js';
import { reservedNames } from '../iceberg/schema-change.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { TableState } from '../iceberg/table-state.js';
import type { Zone } from '../time/zone.js';
import { BatchSpool } from '../writer/batch-spool.js';
import { heldShare, writeHeld } from './held-write.js';
import { openChange } from './open-change.js';
import { keyColumnsOf, requiringKey } from './upsert/key-columns.js';
import { type AnyWriteOptions, checkMode, stageWrite, type WriteMode } from './write.js';

export function rowTarget({ name }: TableHandle, state: TableState, zone: Zone): RowTarget {
  return { name, fields: state.visible, zone, reservedNames: reservedNames(state) };
}

async function writeThroughSpool(
  handle: TableHandle,
  mode: WriteMode,
  input: RowInput,
  options: AnyWriteOptions,
): Promise<CommitResult> {
  checkMode(mode, options);
  // The filter may name a column that the rows are about to add.
  const { state, filter } = await openChange(handle, { timeZone: options.timeZone, now: options.now });
  const fields = mode === 'upsert' ? requiringKey(state.visible, keyColumnsOf(state, options.on)) : state.visible;
  const spool = new BatchSpool(fields, heldShare(options) / 2, options.spillFolder);
  try {
    const target = { ...rowTarget(handle, state, filter.session.zone), fields };
    const parts = wasWritten(state.metadata, options.idempotencyKey)
      ? []
      : abortable(input.read(target, heldShare(options) / 2), options.signal);
    for await (const part of parts) spool.add(part);
    return await writeHeld(handle, state, mode, spool, options);
  } finally {
    await spool.close();
  }
}

export async function writeRows(
  handle: TableHandle,
  mode: WriteMode,
  rows: Rows,
  options: AnyWriteOptions & RowOptions,
): Promise<CommitResult> {
  checkRowOptions(options);
  const input = new RowInput(rows, options);
  const result =
    mode === 'upsert' || options.mergeSchema
      ? await writeThroughSpool(handle, mode, input, options)
      : await (
          await stageWrite(handle, mode, (state, zone) => batchesOf(input, rowTarget(handle, state, zone)), options)
        ).commit();
  return options.onReject ? { ...result, rejectedRows: input.rejected } : result;
}
