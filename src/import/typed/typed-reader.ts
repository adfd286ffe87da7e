// Reading a Parquet or Arrow file into batches.

import { type Batch, type Column, sliceBatch, slicesWithin } from '../../columns/column.js';
import { columnOf } from '../../columns/column-builder.js';
import { valueReader } from '../../columns/value-reader.js';
import { fitRows, siftRows } from '../../convert/fit-rows.js';
import { notNull } from '../../convert/from-js.js';
import { scalarText, valueJson } from '../../convert/to-text.js';
import { inField } from '../../convert/value-error.js';
import { allFields } from '../../schema/fields.js';
import {
  DURATION,
  type Field,
  isNested,
  isNumeric,
  isTemporal,
  type PrimitiveType,
  type Type,
} from '../../schema/types.js';
import type { Scalar, Value } from '../../schema/values.js';
import { option, quoted } from '../../text.js';
import { looseName, matchColumns } from '../column-names.js';
import { type ColumnProfile, declareType } from '../column-profile.js';
import type { Expectation, FileReader, ReadContext } from '../file-reader.js';
import { textConverter } from '../text/text-converter.js';
import type { TypedFile } from './typed-file.js';

/** Rows are converted in slices that each take a few milliseconds. */
const SLICE_BYTES = 6 << 20;

function textOf(value: Value, type: Type): string {
  return isNested(type) ? valueJson(value, type) : scalarText(value as Scalar, type);
}

export class TypedReader implements FileReader {
  readonly assumesPoint = true;
  readonly #file: string;
  readonly #typed: TypedFile;
  readonly #expectation: Expectation;

  constructor(file: string, typed: TypedFile, expectation: Expectation) {
    this.#file = file;
    this.#typed = typed;
    this.#expectation = expectation;
  }

  async sample(profile: ColumnProfile, rows: number): Promise<boolean> {
    const { fields } = await this.#typed.schema();
    const [times, numbers] = [this.#expectation.timeColumns, this.#expectation.numberColumns].map(
      (names) => new Set(names.map(looseName)),
    );
    const written = [...fields.entries()].filter(([i, { name, type }]) => {
      declareType(profile.child(name, i), type);
      if (times.has(looseName(name))) return type.kind === 'string' || isNumeric(type);
      return type.kind === 'string' && numbers.has(looseName(name));
    });
    let seen = 0;
    for await (const data of written.length > 0 ? this.#typed.batches() : []) {
      if ('error' in data) continue;
      for (const [i, { name, type }] of written) {
        const read = valueReader(data.columns[i], type);
        const { text } = profile.child(name);
        for (let row = 0; row < Math.min(data.length, rows); row++)
          if (read(row) !== null) text.observe(textOf(read(row), type), 'plain');
      }
      seen += data.length;
      if (seen > rows) return false;
    }
    return true;
  }

  async *read(context: ReadContext): AsyncGenerator<Batch> {
    const { fields: own } = await this.#typed.schema();
    const matched = matchColumns(
      { file: this.#file },
      own.map((field) => field.name),
      context.fields,
      context.findColumn,
    );
    for (const field of own) {
      if (allFields([field]).some(({ type }) => type === DURATION))
        context.note(`The durations in the column ${quoted(field.name)} were loaded as microseconds.`);
    }
    for (const [i, field] of matched.entries()) {
      if (
        own[i].type.kind === 'timestamp_ntz' &&
        field.type.kind === 'timestamp_ntz' &&
        context.conventions(field).options.inputTimeZone
      )
        context.note(
          `The column ${quoted(field.name)} is TIMESTAMP_NTZ, so no zone was applied to it. To apply one, give ${option('types', { [field.name]: 'TIMESTAMP' })}.`,
        );
    }
    const sources = new Map(matched.map((field, i) => [field, own[i]]));
    const finishers = context.fields.map((field) => this.#throughText(field, sources.get(field), context));
    const staged = context.fields.map((field, i) =>
      finishers[i] ? { ...field, type: (sources.get(field) as Field).type } : field,
    );
    const how = { zone: context.zone, naiveZone: context.zone, find: context.findColumn };
    const convert = (rows: Batch): Batch => {
      if (context.isAbandoned()) return { length: 0, columns: [] };
      const { length, columns } = fitRows(rows, own, staged, how);
      return { length, columns: columns.map((column, i) => finishers[i]?.(column) ?? column) };
    };
    const rowType: Type = { kind: 'struct', fields: own };
    const recordOf = ({ columns }: Batch) =>
      valueJson(
        own.map(({ type }, i) => valueReader(columns[i], type)(0)),
        rowType,
      );
    let count = 0;
    for await (const rows of this.#typed.batches()) {
      if ('error' in rows) context.reject(rows.error, { row: ++count }, () => rows.record);
      for (const slice of 'error' in rows ? [] : slicesWithin(rows, SLICE_BYTES)) {
        for (const part of siftRows(slice, sliceBatch, convert, count)) {
          if ('error' in part) context.reject(part.error, { row: part.index + 1 }, () => recordOf(part.row));
          else yield part;
        }
        count += slice.length;
      }
      if (context.isAbandoned()) return;
    }
  }

  /**
   * Converts a column by the rules for text files, if it needs them: text into a column of another type, numbers into a
   * time column, and anything into a column that a new table keeps as text.
   */
  #throughText(
    field: Field,
    source: Field | undefined,
    context: ReadContext,
  ): ((column: Column) => Column) | undefined {
    const { type } = field;
    if (!source || isNested(type) || source.type.kind === type.kind) return undefined;
    const given = source.type;
    const isWritten = given.kind === 'string' ? type.kind !== 'binary' : isNumeric(given) && isTemporal(type);
    const becomesText = type.kind === 'string' && given.kind !== 'binary' && this.#expectation.isNewTable;
    if (!isWritten && !becomesText) return undefined;
    const convert = textConverter(type as PrimitiveType, context.conventions(field));
    const nulls = given.kind === 'string' ? (context.conventions(field).options.nulls ?? []) : [];
    const watch = isTemporal(type) ? context.profile?.child(source.name).text : undefined;
    return (column) => {
      const read = valueReader(column, given);
      return inField(field.name, () => {
        const values = Array.from({ length: column.length }, (_, row) => {
          const value = read(row);
          if (value === null || nulls.includes(value as string)) return null;
          const text = textOf(value, given);
          watch?.observe(text, 'plain');
          return convert(text);
        });
        if (field.required && values.includes(null)) throw notNull(field);
        return columnOf(values, type);
      });
    };
  }
}
