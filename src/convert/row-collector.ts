// Making batches of a useful size from single rows and from tiny batches.

import { type Batch, batchSize } from '../columns/column.js';
import { ColumnBuilder } from '../columns/column-builder.js';
import { concatBatches } from '../columns/concat.js';
import type { Field } from '../schema/types.js';
import type { Value } from '../schema/values.js';

/**
 * How many values and bytes are collected before they are passed on. It is enough to be efficient, and takes only a few
 * milliseconds.
 */
const COLLECT_VALUES = 1 << 17;
const COLLECT_BYTES = 2 << 20;
const SMALL_BATCH = 1024;

/** Collects single rows into columns. Set row number `length` in each builder, then call `endRow`. */
export class RowCollector {
  builders: ColumnBuilder[];
  length = 0;
  /** Whether it is time to `take`. */
  isFull = false;
  /** Roughly the memory that the rows take. It is brought up to date every few rows. */
  bytes = 0;
  readonly #fields: readonly Field[];
  /** Small at first, so that a small write allocates little. */
  #capacity = 64;

  constructor(fields: readonly Field[]) {
    this.#fields = fields;
    this.builders = fields.map((field) => new ColumnBuilder(field.type, this.#capacity));
  }

  endRow(): void {
    const length = ++this.length;
    if (length < 16 || (length & 15) === 0) this.bytes = this.#textBytes() + 8 * length * this.builders.length;
    this.isFull = length === this.#capacity || this.bytes >= COLLECT_BYTES;
  }

  push(tuple: readonly Value[]): void {
    for (let i = 0; i < tuple.length; i++) this.builders[i].set(this.length, tuple[i]);
    this.endRow();
  }

  *take(): Generator<Batch> {
    const { length, builders } = this;
    if (length === 0) return;
    this.#capacity = Math.max(16, Math.min(8 * length, Math.ceil(COLLECT_VALUES / builders.length)));
    this.builders = this.#fields.map((field) => new ColumnBuilder(field.type, this.#capacity));
    this.length = 0;
    this.bytes = 0;
    this.isFull = false;
    yield { length, columns: builders.map((builder) => builder.finish(length)) };
  }

  #textBytes(): number {
    let bytes = 0;
    for (const builder of this.builders) bytes += builder.textBytes(this.length);
    return bytes;
  }
}

/** Joins tiny batches, each of which would otherwise cost as much as a thousand rows. */
export async function* coalesced(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
  let held: Batch[] = [];
  let [rows, bytes] = [0, 0];
  for await (const batch of batches) {
    const size = batch.length < SMALL_BATCH ? batchSize(batch) : Infinity;
    const isSmall = size < COLLECT_BYTES / 16;
    if (isSmall) {
      // Copied, because the source may reuse its buffers for the next batch.
      held.push(concatBatches([batch]));
      rows += batch.length;
      bytes += size;
    }
    if (held.length > 0 && (!isSmall || rows >= 8 * SMALL_BATCH || bytes >= COLLECT_BYTES)) {
      yield concatBatches(held);
      [held, rows, bytes] = [[], 0, 0];
    }
    if (!isSmall) yield batch;
  }
  if (held.length > 0) yield concatBatches(held);
}
