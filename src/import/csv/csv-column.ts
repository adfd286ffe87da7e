// One CSV column on its way into a table's column.
import { isUtf8 } from 'node:buffer';
import type { ColumnBuilder } from '../../columns/column-builder.js';
import { converterFor, notNull } from '../../convert/from-js.js';
import { ValueError } from '../../convert/value-error.js';
import { type Field, isNested } from '../../schema/types.js';
import type { Value } from '../../schema/values.js';
import type { Zone } from '../../time/zone.js';
import type { ColumnProfile } from '../column-profile.js';
import type { ReadContext } from '../file-reader.js';
import { parseRecord } from '../json/json-splitter.js';
import { jsonConverter, textConverter } from '../text/text-converter.js';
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

export class CsvColumn {
  readonly field: Field;
  /** The field's place in the table. */
  readonly target: number;
  readonly #shortcut: number;
  readonly #zone: Zone | undefined;
  readonly #convert: (text: string) => Value;
  readonly #watch: ColumnProfile | undefined;
  readonly #nulls: readonly string[];

  constructor(field: Field, context: ReadContext, watch: ColumnProfile | undefined, nulls: readonly string[]) {
    const { type } = field;
    const conventions = context.conventions(field.id);
    const hasPoint = conventions.decimal === 'point' || (conventions.decimal === undefined && conventions.assumesPoint);
    // A column that is text only for want of values must still show its values to the watcher.
    const isSettled = !watch || type.kind !== 'string' || watch.kinds.has('text');
    this.field = field;
    this.target = context.fields.indexOf(field);
    this.#shortcut =
      nulls.length === 0 && isSettled && (hasPoint || type.kind !== 'double') ? (SHORTCUTS[type.kind] ?? NONE) : NONE;
    this.#zone = type.kind === 'timestamptz' ? context.zone : undefined;
    this.#watch = watch;
    this.#nulls = nulls;
    if (isNested(type)) {
      const convert = converterFor(type, context.zone, (leaf, id) => jsonConverter(leaf, context.conventions(id)));
      this.#convert = (text) => (text.trim() === '' ? null : convert(parseRecord(text)));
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
      throw new ValueError(text, 'is not valid UTF-8, though earlier text in the file is.');
    const isNull = quoting === BARE && (start === end || this.#nulls.includes(text.trim()));
    if (!isNull) this.#watch?.observeText(text);
    const value = isNull ? null : this.#convert(text);
    if (value === null && this.field.required) throw notNull();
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
