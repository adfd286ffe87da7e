// Reading a Parquet or Arrow file into batches.
import type { Field as ArrowField, Data } from 'apache-arrow';
import type { Batch, Column } from '../../columns/column.js';
import { columnOf } from '../../columns/column-builder.js';
import { valueReader } from '../../columns/value-reader.js';
import { ARROW, describeArrow, fieldsOfArrow } from '../../convert/arrow-types.js';
import { importData, importRows, siftRows, slicesOf } from '../../convert/from-arrow.js';
import { notNull } from '../../convert/from-js.js';
import { scalarText, valueJson } from '../../convert/to-text.js';
import { inField } from '../../convert/value-error.js';
import { leafFields } from '../../parquet/arrow-fixes.js';
import { type Field, isNested, isNumeric, isTemporal, type PrimitiveType, type Type } from '../../schema/types.js';
import type { Scalar, Value } from '../../schema/values.js';
import { option, quoted } from '../../text.js';
import { UTC } from '../../time/zone.js';
import { looseName, matchColumns } from '../column-names.js';
import type { ColumnProfile } from '../column-profile.js';
import type { Expectation, FileReader, ReadContext } from '../file-reader.js';
import { textConverter } from '../text/text-converter.js';
import type { TypedFile } from './typed-file.js';

const AS_GIVEN = { zone: UTC, naiveZone: UTC, trusted: true };

/** Records the type that a file gives a column. A column of Arrow's null type could be anything. */
function declare(profile: ColumnProfile, field: ArrowField): void {
  const outer = describeArrow(field.type);
  const { typeId, children } = outer.typeId === ARROW.dictionary ? describeArrow(outer.dictionary) : outer;
  if (typeId === ARROW.null) return;
  const [{ type }] = fieldsOfArrow([field]);
  if (isNested(type)) profile.addShape(type.kind);
  else profile.declare(type);
  if (type.kind === 'struct') for (const [i, child] of children.entries()) declare(profile.child(child.name, i), child);
  else if (type.kind === 'list') declare(profile.part('elements'), children[0]);
  else if (type.kind === 'map')
    for (const [i, part] of (['keys', 'values'] as const).entries())
      declare(profile.part(part), describeArrow(children[0].type).children[i]);
}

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
    const written = [...fieldsOfArrow(fields).entries()].filter(([i, { name, type }]) => {
      declare(profile.child(name, i), fields[i]);
      if (times.has(looseName(name))) return type.kind === 'string' || isNumeric(type);
      return type.kind === 'string' && numbers.has(looseName(name));
    });
    let seen = 0;
    for await (const data of written.length > 0 ? this.#typed.batches() : []) {
      for (const [i, { name, type }] of written) {
        const read = valueReader(importData(data.children[i], type, null, AS_GIVEN), type);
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
    const { fields: stored } = await this.#typed.schema();
    const own = fieldsOfArrow(stored);
    const matched = matchColumns(
      { file: this.#file },
      own.map((field) => field.name),
      context.fields,
      context.findColumn,
    );
    for (const field of stored) {
      if (leafFields([field]).some(({ type }) => type.typeId === ARROW.duration))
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
    const convert = (rows: Data): Batch => {
      if (context.isAbandoned()) return { length: 0, columns: [] };
      const { length, columns } = importRows(rows, staged, how);
      return { length, columns: columns.map((column, i) => finishers[i]?.(column) ?? column) };
    };
    const rowType: Type = { kind: 'struct', fields: own };
    const recordOf = (rows: Data) =>
      valueJson(valueReader(importData(rows, rowType, null, AS_GIVEN), rowType)(0), rowType);
    let count = 0;
    for await (const data of this.#typed.batches()) {
      for (const slice of slicesOf({ data })) {
        yield* siftRows(
          slice,
          convert,
          (error, row, index) => context.reject(error, { row: index + 1 }, () => recordOf(row)),
          count,
        );
        if (context.isAbandoned()) return;
        count += slice.length;
      }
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
