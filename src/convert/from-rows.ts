// Rows as the library is given them: Arrow tables and batches, plain objects, and iterables of those.

import type { Batch } from '../columns/column.js';
import { ChronopartError } from '../errors.js';
import type { Field } from '../schema/types.js';
import { UTC, type Zone } from '../time/zone.js';
import { isArrowTable, isRecordBatch } from './arrow-types.js';
import { importRows, slicesOf } from './from-arrow.js';
import { isPlainObject, objectAdder } from './from-objects.js';
import { coalesced, RowCollector } from './row-collector.js';
import type { Rows } from './row-types.js';
import { ValueError } from './value-error.js';

const MAX_DEPTH = 8;

/** An Arrow row is iterable too, but it is one row. */
function isCollection(input: unknown): input is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof input !== 'object' || input === null || ArrayBuffer.isView(input) || input instanceof Map) return false;
  return (
    Symbol.asyncIterator in input ||
    (Symbol.iterator in input && Object.prototype.toString.call(input) !== '[object Row]')
  );
}

/** Recognises the usual row, a plain object, with fewer property reads than `isCollection` needs. */
function isPlainRow(input: unknown): boolean {
  return (
    isPlainObject(input) &&
    (input as Partial<Iterable<unknown>>)[Symbol.iterator] === undefined &&
    (input as Partial<AsyncIterable<unknown>>)[Symbol.asyncIterator] === undefined
  );
}

async function* convert(rows: Rows, fields: readonly Field[], zone: Zone): AsyncGenerator<Batch> {
  const collector = new RowCollector(fields);
  const addObject = objectAdder(collector, fields, zone);
  let count = 0;
  const addRow = (row: unknown) => {
    addObject(row);
    count++;
    return collector.isFull;
  };
  /** Kept out of the generator below, where a loop runs several times slower. Returns the index reached. */
  const addPlainRows = (items: readonly unknown[], from: number): number => {
    let next = from;
    while (next < items.length && !collector.isFull && isPlainRow(items[next])) addRow(items[next++]);
    return next;
  };
  async function* walk(input: unknown, depth: number): AsyncGenerator<Batch> {
    if (isArrowTable(input) || isRecordBatch(input)) {
      yield* collector.take();
      for (const batch of isArrowTable(input) ? input.batches : [input]) {
        // Arrow gives a Date no zone tag, so here an untagged timestamp is an instant, not a local time.
        for (const slice of slicesOf(batch)) {
          yield importRows(slice, fields, { zone, naiveZone: UTC });
          count += slice.length;
        }
      }
    } else if (!isCollection(input)) {
      if (addRow(input)) yield* collector.take();
    } else if (depth > MAX_DEPTH) {
      throw new ChronopartError('LIMIT_EXCEEDED', `Rows may be nested in at most ${MAX_DEPTH} iterables.`);
    } else if (Array.isArray(input)) {
      for (
        let next = addPlainRows(input, 0);
        next < input.length || collector.isFull;
        next = addPlainRows(input, next)
      ) {
        yield* collector.isFull ? collector.take() : walk(input[next++], depth + 1);
      }
    } else if (Symbol.iterator in input && !(Symbol.asyncIterator in input)) {
      for (const item of input) {
        if (!isPlainRow(item) && (isCollection(item) || isRecordBatch(item))) yield* walk(item, depth + 1);
        else if (addRow(item)) yield* collector.take();
      }
    } else {
      for await (const item of input) {
        if (!isPlainRow(item) && (isCollection(item) || isRecordBatch(item))) yield* walk(item, depth + 1);
        else if (addRow(item)) yield* collector.take();
      }
    }
  }
  try {
    yield* walk(rows, 1);
    yield* collector.take();
  } catch (error) {
    throw error instanceof ValueError ? error.at({ row: count + error.row + 1 }) : error;
  }
}

/** The rows as batches with a column for each field. A row that does not fit is an `INVALID_ROW` error. */
export function batchesOf(rows: Rows, fields: readonly Field[], zone: Zone): AsyncIterable<Batch> {
  return coalesced(convert(rows, fields, zone));
}
