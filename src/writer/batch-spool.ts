// Holding a whole input so that it can be read again: in memory while it is small, and past that in a temporary file.

import { deserialize, serialize } from 'node:v8';
import { type Batch, batchSize } from '../columns/column.js';
import { concatBatches } from '../columns/concat.js';
import { conform, type TypedBatches } from '../convert/conform.js';
import type { Field } from '../schema/types.js';
import { appendSpill, closeSpill, type Extent, openSpill, readSpill, type SpillFile } from '../storage/spill.js';

export class BatchSpool {
  /** The fields of the latest batches, which include those of all earlier ones. */
  fields: readonly Field[];
  length = 0;
  readonly #parts: { readonly fields: readonly Field[]; readonly content: Batch | { readonly extent: Extent } }[] = [];
  readonly #folder: string | undefined;
  #room: number;
  #file: SpillFile | undefined;

  constructor(fields: readonly Field[], memory: number, folder?: string) {
    this.fields = fields;
    this.#room = memory;
    this.#folder = folder;
  }

  /** The batches' memory must not change afterwards. */
  add({ fields, batches }: TypedBatches): void {
    this.fields = fields;
    for (const batch of batches) {
      this.length += batch.length;
      this.#room -= batchSize(batch);
      if (this.#room < 0) this.#file ??= openSpill(this.#folder);
      // A slice is copied first, or all that it was cut from would be stored with it.
      this.#parts.push({
        fields,
        content: this.#file ? { extent: appendSpill(this.#file, serialize(concatBatches([batch]))) } : batch,
      });
    }
  }

  /** Every batch, with a column for each of `fields`. */
  *read(): Generator<Batch> {
    for (const { fields, content } of this.#parts) {
      const batch: Batch =
        'extent' in content
          ? deserialize(readSpill(this.#file as SpillFile, content.extent, Buffer.allocUnsafeSlow(content.extent[1])))
          : content;
      yield conform(batch, fields, this.fields);
    }
  }

  async close(): Promise<void> {
    if (this.#file) await closeSpill(this.#file);
  }
}
