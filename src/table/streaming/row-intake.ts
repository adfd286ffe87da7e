// Checking the rows of a streaming writer against its table as that was last seen, and buffering those that fit.

import { isArrowTable, isRecordBatch } from '../../convert/arrow-types.js';
import { UnknownColumn } from '../../convert/from-js.js';
import { arrowSlices, isCollection, isPlainRow } from '../../convert/from-rows.js';
import { RowBuffer } from '../../convert/row-buffer.js';
import { leafConverters, type RowOptions } from '../../convert/row-options.js';
import { ValueError } from '../../convert/value-error.js';
import { ChronopartError } from '../../errors.js';
import type { TimeOptions } from '../../expr/session.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import type { TableState } from '../../iceberg/table-state.js';
import { sessionFor } from '../../scan/query.js';
import { rowTarget } from '../write-rows.js';
import { type PartitionCheck, partitionCheck } from './partition-check.js';

export interface BadRow {
  readonly row: unknown;
  /** Its place among the rows of its call, from 1. */
  readonly number: number;
  readonly error: ValueError;
}

/** How often rows with an unknown column may have the table loaded to see whether it has gained that column. */
const RELOAD_INTERVAL_MS = 1000;
const MAX_RELOADS = 10;

export class RowIntake {
  readonly buffer: RowBuffer;
  readonly #handle: TableHandle;
  readonly #options: RowOptions & TimeOptions;
  #state: TableState;
  #check: PartitionCheck;
  #reloads: number[] = [];

  constructor(handle: TableHandle, state: TableState, options: RowOptions & TimeOptions) {
    this.#handle = handle;
    this.#options = options;
    this.#state = state;
    this.buffer = new RowBuffer(this.#target(), options);
    this.#check = this.#partitionCheck();
  }

  /** Takes in a later state of the table. */
  update(state: TableState): void {
    const [before, after] = [this.#state.metadata, state.metadata];
    const isSame = (['current-schema-id', 'default-spec-id'] as const).every((key) => before[key] === after[key]);
    if (isSame || before['table-uuid'] !== after['table-uuid'] || after['last-updated-ms'] < before['last-updated-ms'])
      return;
    this.#state = state;
    this.buffer.retarget(this.#target());
    this.#check = this.#partitionCheck();
  }

  /** Buffers the rows that fit, and gives the others, if there are any. */
  add(rows: unknown): BadRow[] | undefined {
    if (isPlainRow(rows)) {
      const error = this.#addObject(rows);
      return error && [{ row: rows, number: 1, error }];
    }
    const bad: BadRow[] = [];
    this.#addAll(rows, bad, { count: 0 });
    return bad.length > 0 ? bad : undefined;
  }

  /** Whether one of these rows may fit a later version of the table, which is then worth loading. */
  wantsReload(bad: readonly BadRow[]): boolean {
    this.#reloads = this.#reloads.filter((time) => time > Date.now() - RELOAD_INTERVAL_MS);
    return this.#reloads.length < MAX_RELOADS && bad.some(({ error }) => error instanceof UnknownColumn);
  }

  /** Tries bad rows again on the newest version of the table, and gives those that are still bad. */
  async retry(bad: readonly BadRow[]): Promise<BadRow[]> {
    this.#reloads.push(Date.now());
    const before = this.#state;
    this.update(await this.#handle.store.load().catch(() => before));
    if (this.#state === before) return [...bad];
    return bad.flatMap((each) => {
      const error = this.#addObject(each.row);
      return error ? { ...each, error } : [];
    });
  }

  #addObject(row: unknown): ValueError | undefined {
    try {
      this.#check.ofObject(row);
      this.buffer.add(row);
      return undefined;
    } catch (error) {
      if (error instanceof ValueError) return error;
      throw error;
    }
  }

  #addAll(input: unknown, bad: BadRow[], seen: { count: number }): void {
    if (isArrowTable(input) || isRecordBatch(input)) {
      for (const [slice, rowAt] of arrowSlices(input)) {
        const onBadRow = (error: ValueError, index: number) =>
          bad.push({ row: rowAt(index), number: seen.count + index + 1, error });
        this.buffer.addArrow(slice, true, onBadRow, (batch) => this.#check.ofBatch(batch, this.buffer.fields));
        seen.count += slice.length;
      }
    } else if (!isPlainRow(input) && isCollection(input)) {
      if (!(Symbol.iterator in input))
        throw new ChronopartError(
          'INVALID_ARGUMENT',
          'write takes no async iterable. Give it to pipeline, with the writer as the last step.',
        );
      for (const item of input) this.#addAll(item, bad, seen);
    } else {
      const error = this.#addObject(input);
      seen.count++;
      if (error) bad.push({ row: input, number: seen.count, error });
    }
  }

  #target() {
    return rowTarget(this.#handle, this.#state, sessionFor(this.#handle, this.#state, this.#options).zone);
  }

  #partitionCheck(): PartitionCheck {
    const leaf = leafConverters(this.#options, this.#target().zone, () => {});
    return partitionCheck(this.#state, leaf, this.#options.epochUnit !== 's');
  }
}
