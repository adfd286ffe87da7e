// One CSV column on its way into a table's column.

import { isUtf8 } from 'node:buffer';
import type { ColumnBuilder } from '../../columns/column-builder.js';
import { notNull } from '../../convert/from-js.js';
import { ValueError } from '../../convert/value-error.js';
import { type Field, isNested } from '../../schema/types.js';
import type { Value } from '../../schema/values.js';
import { option } from '../../text.js';
import type { Zone } from '../../time/zone.js';
import type { ReadContext } from '../file-reader.js';
import { jsonConverter } from '../json/json-converter.js';
import { JsonParser } from '../json/json-parser.js';
import { textConverter } from '../text/text-converter.js';
import type { TextEvidence, TextSource } from '../text/text-evidence.js';
import { BARE, type CsvScanner, ESCAPED } from './csv-scanner.js';
import { quickDate, quickDouble, quickInteger, setQuickTimestamp } from './quick-values.js';

const [NONE, INT, LONG, DOUBLE, DATE, TIMESTAMP, STRING] = [0, 1, 2, 3, 4, 5, 6];
const SHORTCUTS: Readonly<Record<string, number>> = {
  int: INT,
  long: LONG,
  double: DOUBLE,
  date: DATE,
  timestamptz: TIMESTAMP,
  timestamp_ntz: TIMESTAMP,
  string: STRING,
};

/** How a file's text is read. `watch` is where to record it, while a new table's types still rest on a sample. */
interface TextReading {
  readonly watch: TextEvidence | undefined;
  readonly source: TextSource;
  readonly nulls: readonly string[];
}

export class CsvColumn {
  readonly field: Field;
  /** The field's place in the table. */
  readonly target: number;
  readonly #shortcut: number;
  readonly #zone: Zone | undefined;
  readonly #convert: (text: string) => Value;
  readonly #reading: TextReading;

  constructor(field: Field, target: number, context: ReadContext, reading: TextReading) {
    const { type } = field;
    const { watch, nulls } = reading;
    const conventions = context.conventions(field);
    const mark = conventions.options.decimal ?? conventions.decimal ?? (conventions.assumesPoint ? 'point' : undefined);
    // A column that is text only for want of other values must still show its values to the watcher.
    const isSettled = !watch || type.kind !== 'string' || watch.has('text');
    const mayBeNull = nulls.some((text) => type.kind === 'string' || /\d/.test(text));
    this.field = field;
    this.target = target;
    this.#shortcut =
      !mayBeNull && isSettled && (mark === 'point' || type.kind !== 'double') ? (SHORTCUTS[type.kind] ?? NONE) : NONE;
    this.#zone = type.kind === 'timestamptz' ? context.zone : undefined;
    this.#reading = reading;
    if (isNested(type)) {
      const [parser, convert] = [new JsonParser(), jsonConverter(field, context)];
      this.#convert = (text) => (text.trim() === '' ? null : convert(parser.parse(text)));
    } else this.#convert = textConverter(type, conventions);
  }

  /** Stores field `index` of the scanner's record. `isClean` says that all its bytes are known to be UTF-8. */
  store(scanner: CsvScanner, index: number, builder: ColumnBuilder, row: number, isClean: boolean): void {
    const start = scanner.starts[index];
    const end = scanner.ends[index];
    const quoting = scanner.quoting[index];
    if (start < end && isClean && quoting !== ESCAPED && this.#storeQuickly(scanner.bytes, start, end, builder, row))
      return;
    const text = scanner.text(index);
    if (!isClean && !isUtf8(scanner.bytes.subarray(start, end)))
      throw new ValueError(text, `is not valid UTF-8. If the file has another encoding, give ${option('encoding')}.`);
    const { watch, source, nulls } = this.#reading;
    const isNullWord = nulls.includes(text.trim());
    if (!isNullWord) watch?.observe(text, source);
    // In a column of text, quotes keep a value from being taken for null.
    const isNull = quoting === BARE ? start === end || isNullWord : isNullWord && this.field.type.kind !== 'string';
    const value = isNull ? null : this.#convert(text);
    if (value === null && this.field.required) throw notNull(this.field);
    builder.set(row, value);
  }

  #storeQuickly(bytes: Uint8Array, start: number, end: number, builder: ColumnBuilder, row: number): boolean {
    const shortcut = this.#shortcut;
    if (shortcut === STRING) builder.setBytes(row, bytes, start, end);
    else if (shortcut === TIMESTAMP) return setQuickTimestamp(builder, row, bytes, start, end, this.#zone);
    else if (shortcut === DATE) {
      const days = end - start === 10 ? quickDate(bytes, start) : null;
      if (days === null) return false;
      builder.setInt32(row, days);
    } else {
      const value =
        shortcut === NONE
          ? Number.NaN
          : shortcut === DOUBLE
            ? quickDouble(bytes, start, end)
            : quickInteger(bytes, start, end);
      if (Number.isNaN(value) || (shortcut === INT && (value | 0) !== value)) return false;
      if (shortcut === LONG) builder.setInt64(row, value);
      else if (shortcut === INT) builder.setInt32(row, value);
      else builder.setDouble(row, value);
    }
    return true;
  }
}
