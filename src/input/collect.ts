// Making batches of a useful size from single rows and from tiny batches.
import { type Batch, byteSize } from '../schema/column.js';
import { columnOf } from '../schema/column-values.js';
import { concatBatches } from '../schema/concat.js';
import type { Field } from '../schema/types.js';
import type { Value } from '../schema/values.js';

/** Values and bytes collected before they are passed on: enough to be efficient, and a few milliseconds of work. */
const COLLECT_VALUES = 1 << 16;
const COLLECT_BYTES = 2 << 20;
const SMALL_BATCH = 1024;

/** Collects single rows into columns. */
export class RowCollector {
  readonly #fields: readonly Field[];
  #columns: Value[][];
  #length = 0;
  #bytes = 0;

  constructor(fields: readonly Field[]) {
    this.#fields = fields;
    this.#columns = fields.map(() => []);
  }

  /** Returns true when it is time to `take`. */
  push(tuple: readonly Value[]): boolean {
    for (let i = 0; i < tuple.length; i++) {
      const value = tuple[i];
      this.#columns[i].push(value);
      if (typeof value === 'string') this.#bytes += value.length;
      else if (typeof value === 'object' && value !== null)
        this.#bytes += Array.isArray(value) ? 32 * value.length : value.length;
    }
    return ++this.#length * tuple.length >= COLLECT_VALUES || this.#bytes >= COLLECT_BYTES;
  }

  *take(): Generator<Batch> {
    if (this.#length === 0) return;
    const batch = {
      length: this.#length,
      columns: this.#columns.map((values, i) => columnOf(values, this.#fields[i].type)),
    };
    this.#columns = this.#fields.map(() => []);
    this.#length = 0;
    this.#bytes = 0;
    yield batch;
  }
}

/** Joins tiny batches, each of which would otherwise cost as much as a thousand rows. */
export async function* coalesced(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
  let held: Batch[] = [];
  let [rows, bytes] = [0, 0];
  for await (const batch of batches) {
    const size =
      batch.length < SMALL_BATCH ? batch.columns.reduce((sum, column) => sum + byteSize(column), 0) : Infinity;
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
