// Collecting CSV records as rows of a table, by the full rules for text.

import { isUtf8 } from 'node:buffer';
import type { Batch } from '../../columns/column.js';
import { notNull } from '../../convert/from-js.js';
import { RowCollector } from '../../convert/row-collector.js';
import { ValueError } from '../../convert/value-error.js';
import type { Field } from '../../schema/types.js';
import type { Value } from '../../schema/values.js';
import { option, plural } from '../../text.js';
import type { ReadContext } from '../file-reader.js';
import { BARE, type CsvScanner } from './csv-scanner.js';
import type { CsvConverter } from './csv-values.js';

export class CsvRows {
  readonly #fields: readonly Field[];
  /** For each of the file's columns: its field, that field's place in the table, and its converter. */
  readonly #columns: readonly { readonly field: Field; readonly target: number; readonly convert: CsvConverter }[];
  readonly #collector: RowCollector;
  readonly #full: Batch[] = [];

  /** `matched` has the field for each of the file's columns. */
  constructor(
    { fields }: ReadContext,
    matched: readonly Field[],
    converterOf: (field: Field, index: number) => CsvConverter,
  ) {
    const targets = new Map(fields.map((field, i) => [field, i]));
    this.#fields = fields;
    this.#columns = matched.map((field, i) => ({
      field,
      target: targets.get(field) as number,
      convert: converterOf(field, i),
    }));
    this.#collector = new RowCollector(fields);
  }

  /** Adds the scanner's record, or throws a ValueError. `fits` is whether it has the right number of fields. */
  add(scanner: CsvScanner, fits: boolean): void {
    const { length } = this.#columns;
    if (!fits) {
      const problem = `has ${plural(scanner.count, 'field')}, but there ${length === 1 ? 'is' : 'are'} ${plural(length, 'column')}.`;
      throw new ValueError(scanner.raw(), problem);
    }
    const values = new Array<Value>(this.#fields.length).fill(null);
    let i = 0;
    try {
      for (; i < length; i++)
        values[this.#columns[i].target] = this.#columns[i].convert(textOf(scanner, i), scanner.quoting[i] !== BARE);
    } catch (error) {
      throw error instanceof ValueError ? error.within(this.#columns[i].field.name) : error;
    }
    this.#push(values);
  }

  addNulls(): void {
    const required = this.#fields.find((field) => field.required);
    if (required) throw notNull(required);
    this.#push(this.#fields.map(() => null));
  }

  take(): Batch[] {
    return [...this.#full.splice(0), ...this.#collector.take()];
  }

  #push(values: readonly Value[]): void {
    this.#collector.push(values);
    if (this.#collector.isFull) this.#full.push(...this.#collector.take());
  }
}

function textOf(scanner: CsvScanner, index: number): string {
  const text = scanner.text(index);
  // Decoding puts U+FFFD in place of bad bytes.
  if (text.includes('\ufffd') && !isUtf8(scanner.bytes.subarray(scanner.starts[index], scanner.ends[index])))
    throw new ValueError(text, `is not valid UTF-8. If the file has another encoding, give ${option('encoding')}.`);
  return text;
}
