// Collecting rows that may each have only a few of many columns, as JSON objects do. A missing value costs no work.

import { type Batch, type Column, nullColumn } from '../columns/column.js';
import { ColumnBuilder } from '../columns/column-builder.js';
import { type Field, type Type, typeSql } from '../schema/types.js';
import type { Value } from '../schema/values.js';

/** The most cells in a batch, and about the most input that it is made from. */
const MAX_CELLS = 1 << 21;
const MAX_ROWS = 1 << 15;
const MAX_BYTES = 2 << 20;

export class SparseCollector {
  readonly #fields: readonly Field[];
  #builders: (ColumnBuilder | undefined)[] = [];
  /** For each column, the row after the last one that has been set. */
  readonly #ends: Int32Array;
  /** Small at first, so that a small file allocates little. */
  #capacity = 16;
  #length = 0;
  #bytes = 0;

  constructor(fields: readonly Field[]) {
    this.#fields = fields;
    this.#ends = new Int32Array(fields.length);
  }

  get isFull(): boolean {
    return this.#length === this.#capacity || this.#bytes >= MAX_BYTES;
  }

  /** Adds a row that has these values in these columns, and is made from about `bytes` of input. */
  push(columns: readonly number[], values: readonly Value[], bytes: number): void {
    const row = this.#length++;
    this.#bytes += bytes;
    for (let i = 0; i < columns.length; i++) this.#builderAt(columns[i], row).set(row, values[i]);
  }

  *take(): Generator<Batch> {
    const length = this.#length;
    if (length === 0) return;
    const nulls = new Map<string, Column>();
    const nullsOf = (type: Type) => {
      const column = nulls.get(typeSql(type)) ?? nullColumn(type, length);
      nulls.set(typeSql(type), column);
      return column;
    };
    const columns = this.#fields.map(({ type }, i) =>
      this.#builders[i] ? this.#builderAt(i, length).finish(length) : nullsOf(type),
    );
    this.#capacity = Math.max(16, Math.min(16 * length, MAX_ROWS, Math.ceil(MAX_CELLS / Math.max(1, columns.length))));
    [this.#builders, this.#length, this.#bytes] = [[], 0, 0];
    this.#ends.fill(0);
    yield { length, columns };
  }

  /** The column's builder, with nulls up to this row. */
  #builderAt(column: number, row: number): ColumnBuilder {
    this.#builders[column] ??= new ColumnBuilder(this.#fields[column].type, this.#capacity);
    const builder = this.#builders[column];
    builder.setNulls(this.#ends[column], row);
    this.#ends[column] = row + 1;
    return builder;
  }
}
