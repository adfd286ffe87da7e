// Rows as the library is given them: Arrow tables and batches, plain objects, and iterables of those.

import type { Data, RecordBatch, Table } from 'apache-arrow';
import type { Batch } from '../columns/column.js';
import { ChronopartError } from '../errors.js';
import { isArrowTable, isRecordBatch } from './arrow-types.js';
import type { TypedBatches } from './conform.js';
import { slicesOf } from './from-arrow.js';
import { isPlainObject } from './from-objects.js';
import { RowBuffer, type RowTarget } from './row-buffer.js';
import { coalesced } from './row-collector.js';
import type { RowOptions } from './row-options.js';
import type { Rows } from './row-types.js';
import { ValueError } from './value-error.js';

const MAX_DEPTH = 8;

/** An Arrow row is iterable too, but it is one row. */
export function isCollection(input: unknown): input is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof input !== 'object' || input === null || ArrayBuffer.isView(input) || input instanceof Map) return false;
  return (
    Symbol.asyncIterator in input ||
    (Symbol.iterator in input && Object.prototype.toString.call(input) !== '[object Row]')
  );
}

/** Recognises the usual row, a plain object, with fewer property reads than `isCollection` needs. */
export function isPlainRow(input: unknown): boolean {
  return (
    isPlainObject(input) &&
    (input as Partial<Iterable<unknown>>)[Symbol.iterator] === undefined &&
    (input as Partial<AsyncIterable<unknown>>)[Symbol.asyncIterator] === undefined
  );
}

/** The slices of an Arrow table or record batch, each with a function that gives one of its rows as an object. */
export function* arrowSlices(input: Table | RecordBatch): Generator<[slice: Data, rowAt: (index: number) => unknown]> {
  for (const batch of isArrowTable(input) ? input.batches : [input]) {
    let start = 0;
    for (const slice of slicesOf(batch)) {
      const first = start;
      yield [slice, (index) => batch.get(first + index)?.toJSON()];
      start += slice.length;
    }
  }
}

/** The rows of one write. A row that does not fit is an `INVALID_ROW` error, unless `onReject` takes it. */
export class RowInput {
  rejected = 0;
  readonly #rows: Rows;
  readonly #options: RowOptions;
  /** What `onReject` has returned since the last batch. */
  readonly #settling: unknown[] = [];

  constructor(rows: Rows, options: RowOptions) {
    this.#rows = rows;
    this.#options = options;
  }

  /** With `holdBytes`, about that much is gathered at a time, in memory of its own. Without, each batch is passed on at once. */
  async *read(target: RowTarget, holdBytes?: number): AsyncGenerator<TypedBatches> {
    const buffer = new RowBuffer(target, this.#options);
    const isReady = holdBytes === undefined ? () => buffer.hasFullBatch : () => buffer.bytes >= holdBytes;
    for await (const _ of this.#fill(buffer, isReady, holdBytes !== undefined)) {
      await Promise.all(this.#settling.splice(0));
      yield buffer.take();
    }
  }

  #reject(error: unknown, row: () => unknown, number: number): void {
    if (!(error instanceof ValueError)) throw error;
    const { onReject } = this.#options;
    if (!onReject) throw error.at({ row: number });
    this.rejected++;
    const result = onReject(row(), error.at({ row: number }));
    if (!(result instanceof Promise)) return;
    // Its failure is reported when it is awaited.
    result.catch(() => {});
    this.#settling.push(result);
  }

  /** Adds all the rows to the buffer, pausing whenever it is ready to be taken, and at the end. */
  async *#fill(buffer: RowBuffer, isReady: () => boolean, copies: boolean): AsyncGenerator<void> {
    const reject = this.#reject.bind(this);
    let count = 0;
    const addRow = (row: unknown) => {
      count++;
      try {
        buffer.add(row);
      } catch (error) {
        reject(error, () => row, count);
      }
      return isReady();
    };
    /** Kept out of the generator below, where a loop runs several times slower. Returns the index reached. */
    const addPlainRows = (items: readonly unknown[], from: number): number => {
      let next = from;
      while (next < items.length && isPlainRow(items[next])) if (addRow(items[next++])) break;
      return next;
    };
    const isNested = (item: unknown) => !isPlainRow(item) && (isCollection(item) || isRecordBatch(item));
    async function* walk(input: unknown, depth: number): AsyncGenerator<void> {
      if (isArrowTable(input) || isRecordBatch(input)) {
        for (const [slice, rowAt] of arrowSlices(input)) {
          buffer.addArrow(slice, copies, (error, index) => reject(error, () => rowAt(index), count + index + 1));
          count += slice.length;
          if (isReady()) yield;
        }
      } else if (!isCollection(input)) {
        if (addRow(input)) yield;
      } else if (depth > MAX_DEPTH) {
        throw new ChronopartError('LIMIT_EXCEEDED', `Rows may be nested in at most ${MAX_DEPTH} iterables.`);
      } else if (Array.isArray(input)) {
        for (let next = addPlainRows(input, 0); next < input.length || isReady(); next = addPlainRows(input, next)) {
          if (isReady()) yield;
          else yield* walk(input[next++], depth + 1);
        }
      } else if (Symbol.iterator in input && !(Symbol.asyncIterator in input)) {
        for (const item of input) {
          if (isNested(item)) yield* walk(item, depth + 1);
          else if (addRow(item)) yield;
        }
      } else {
        for await (const item of input) {
          if (isNested(item)) yield* walk(item, depth + 1);
          else if (addRow(item)) yield;
        }
      }
    }
    yield* walk(this.#rows, 1);
    yield;
  }
}

/** The rows as batches with a column for each of the target's fields. */
export function batchesOf(input: RowInput, target: RowTarget): AsyncIterable<Batch> {
  async function* batches(): AsyncGenerator<Batch> {
    for await (const part of input.read(target)) yield* part.batches;
  }
  return coalesced(batches());
}
