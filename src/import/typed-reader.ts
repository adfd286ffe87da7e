// Parquet and Arrow IPC files, which declare their own types.
import type { Data, RecordBatch, Schema } from 'apache-arrow';
import type { Batch, Column } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { valueReader } from '../columns/value-reader.js';
import { fieldsOfArrow } from '../convert/arrow-types.js';
import { importData, importRows, slicesOf } from '../convert/from-arrow.js';
import { notNull } from '../convert/from-js.js';
import { valueJson } from '../convert/to-text.js';
import { inField, ValueError } from '../convert/value-error.js';
import { ChronopartError, messageOf } from '../errors.js';
import { openParquet } from '../parquet/open-file.js';
import { readRowGroup, readSchema } from '../parquet/read-row-group.js';
import { type Field, isTemporal, type PrimitiveType, type Type } from '../schema/types.js';
import { UTC } from '../time/zone.js';
import { type ColumnProfile, looseName } from './column-profile.js';
import { type FileReader, findLoosely, matchColumns, type ReadContext } from './file-reader.js';
import type { InputBytes } from './input-bytes.js';
import { inputError } from './input-options.js';
import { textConverter } from './text/text-converter.js';

export interface TypedFile {
  schema(): Promise<Schema>;
  batches(): AsyncIterable<RecordBatch>;
}

export function parquetFile(input: InputBytes): TypedFile {
  const open = async () => openParquet(await input.source());
  return {
    schema: async () => readSchema(await open()),
    async *batches() {
      const file = await open();
      for (const group of file.metadata.row_groups.keys()) {
        yield* readRowGroup(file, group, file.columns);
        input.progress = (group + 1) / file.metadata.row_groups.length;
      }
    },
  };
}

export function arrowFile(input: InputBytes, hasFooter: boolean): TypedFile {
  const blame = (error: unknown) => {
    if (error instanceof ChronopartError) return error;
    const isCompressed = /compress/i.test(messageOf(error));
    if (!isCompressed)
      return inputError('INVALID_INPUT', input.name, undefined, `its Arrow data is damaged: ${messageOf(error)}`);
    return new ChronopartError(
      'UNSUPPORTED',
      `${input.name} is compressed Arrow IPC, which is not supported. Save it uncompressed, or as Parquet.`,
      { file: input.name },
    );
  };
  async function open() {
    const { RecordBatchReader } = await import('apache-arrow');
    if (!hasFooter) return (await RecordBatchReader.from(input.chunks())).open({ autoDestroy: false });
    // Read by its footer, so that a file which was cut short is noticed.
    const source = await input.source();
    return (await RecordBatchReader.from(await source.read(0, source.bytes))).open();
  }
  return {
    async schema() {
      try {
        const reader = await open();
        const { schema } = reader;
        await reader.cancel();
        if (!schema) throw new Error('it has no schema');
        return schema;
      } catch (error) {
        throw blame(error);
      }
    },
    async *batches() {
      try {
        yield* await open();
      } catch (error) {
        throw blame(error);
      }
    },
  };
}

const AS_GIVEN = { zone: UTC, naiveZone: UTC, trusted: true };
const mayHoldDates = ({ kind }: Type) => kind === 'string' || kind === 'int' || kind === 'long' || kind === 'double';

export class TypedReader implements FileReader {
  readonly assumesPoint = true;
  readonly #file: string;
  readonly #typed: TypedFile;
  readonly #timeColumns: ReadonlySet<string>;

  /** Text and numbers in `timeColumns` are read as dates, by the rules for text files. */
  constructor(file: string, typed: TypedFile, timeColumns: readonly string[]) {
    this.#file = file;
    this.#typed = typed;
    this.#timeColumns = new Set(timeColumns.map(looseName));
  }

  async sample(profile: ColumnProfile, rows: number): Promise<boolean> {
    const fields = fieldsOfArrow((await this.#typed.schema()).fields);
    for (const { name, type } of fields) profile.child(name).declared = type;
    const written = [...fields.entries()].filter(
      ([, { name, type }]) => this.#timeColumns.has(looseName(name)) && mayHoldDates(type),
    );
    let seen = 0;
    for await (const { data } of written.length > 0 ? this.#typed.batches() : []) {
      for (const [i, { name, type }] of written) {
        const read = valueReader(importData(data.children[i], type, null, AS_GIVEN), type);
        for (let row = 0; row < Math.min(data.length, rows); row++)
          profile.child(name).observeText(String(read(row) ?? ''));
      }
      seen += data.length;
      if (seen > rows) return false;
    }
    return true;
  }

  async *read(context: ReadContext): AsyncGenerator<Batch> {
    const own = fieldsOfArrow((await this.#typed.schema()).fields);
    const matched = matchColumns(
      this.#file,
      own.map((field) => field.name),
      context.fields,
    );
    const stages = context.fields.map((field) => {
      const given = own[matched.indexOf(field)]?.type;
      const isWritten = given && mayHoldDates(given) && isTemporal(field.type);
      return isWritten ? { field: { ...field, type: given }, finish: fromWritten(field, given, context) } : { field };
    });
    const how = { zone: context.zone, naiveZone: context.zone, find: findLoosely };
    const convert = (rows: Data): Batch => {
      const { length, columns } = importRows(
        rows,
        stages.map(({ field }) => field),
        how,
      );
      return { length, columns: columns.map((column, i) => stages[i].finish?.(column) ?? column) };
    };
    const recordOf = (rows: Data) =>
      valueJson(
        valueReader(importData(rows, { kind: 'struct', fields: own }, null, AS_GIVEN), { kind: 'struct', fields: own })(
          0,
        ),
        { kind: 'struct', fields: own },
      );
    /** Narrows a slice with a bad row down to that row, so that the others still go through in bulk. */
    function* sift(rows: Data, first: number): Generator<Batch> {
      if (context.isAbandoned()) return;
      let batch: Batch | undefined;
      try {
        batch = convert(rows);
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        if (rows.length === 1) return context.reject(error, { row: first + 1 }, () => recordOf(rows));
      }
      if (batch) return yield batch;
      const step = Math.ceil(rows.length / 16);
      for (let start = 0; start < rows.length; start += step)
        yield* sift(rows.slice(start, Math.min(step, rows.length - start)), first + start);
    }
    let count = 0;
    for await (const batch of this.#typed.batches()) {
      for (const slice of slicesOf(batch)) {
        yield* sift(slice, count);
        count += slice.length;
      }
    }
  }
}

function fromWritten(field: Field, given: Type, context: ReadContext): (column: Column) => Column {
  const convert = textConverter(field.type as PrimitiveType, context.conventions(field.id));
  return (column) => {
    const read = valueReader(column, given);
    return inField(field.name, () => {
      const values = Array.from({ length: column.length }, (_, row) => convert(String(read(row) ?? '')));
      if (field.required && values.includes(null)) throw notNull();
      return columnOf(values, field.type);
    });
  };
}
