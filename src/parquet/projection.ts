// Reading a table's fields from a data file, which knows them by id, whatever they were called when it was written.
// Iceberg spec, "Column Projection".

import { type Batch, nullColumn } from '../columns/column.js';
import { importRows } from '../convert/from-arrow.js';
import { ValueError } from '../convert/value-error.js';
import { ChronopartError, corruptFile } from '../errors.js';
import { type Field, isFloating, isNested, isTimestamp, type PrimitiveType } from '../schema/types.js';
import { type Scalar, valueFromBytes } from '../schema/values.js';
import { quoted } from '../text.js';
import { UTC } from '../time/zone.js';
import type { ParquetFile, SchemaNode } from './open-file.js';
import { BATCH_ROWS, readRowGroup } from './read-row-group.js';
import { CONVERTED, type ColumnMetaData, PHYSICAL, REPETITION, type SchemaElement } from './thrift.js';

/** Iceberg's name mapping, which gives ids to the columns of files that were written without any. */
export interface MappedField {
  readonly 'field-id'?: number;
  readonly names: readonly string[];
  readonly fields?: readonly MappedField[];
}

/** The nodes of a list's element or of a map's key and value, in today's layout or the older two-level one. */
function membersOf(node: SchemaNode, kind: 'list' | 'map'): readonly SchemaNode[] {
  const [repeated] = node.element.repetition_type === REPETITION.repeated ? [node] : node.children;
  if (!repeated || kind === 'map') return repeated?.children ?? [];
  const isWrapper =
    repeated !== node &&
    repeated.children.length === 1 &&
    repeated.name !== 'array' &&
    repeated.name !== `${node.name}_tuple`;
  return isWrapper ? repeated.children : [repeated];
}

/** A name that no column has, for fields that the file lacks. */
const ABSENT = '\0';

/** The fields under the names that they have in the file. `found` receives the node of each id. */
function renamed(
  fields: readonly Field[],
  nodes: readonly SchemaNode[],
  mapping: readonly MappedField[] | undefined,
  found: Map<number, SchemaNode>,
  byPosition = false,
): Field[] {
  return fields.map((field, position) => {
    const mapped = mapping?.find((entry) => entry['field-id'] === field.id);
    const node = byPosition
      ? nodes[position]
      : nodes.find(({ element, name }) =>
          element.field_id === null ? mapped?.names.includes(name) : element.field_id === field.id,
        );
    if (!node && field.hasInitialDefault) {
      const message = `The column ${quoted(field.name)} has an initial-default, which belongs to Iceberg format 3 and is not supported.`;
      throw new ChronopartError('UNSUPPORTED', message, { column: field.name });
    }
    if (!node) return { ...field, name: ABSENT };
    found.set(field.id, node);
    const { type } = field;
    if (!isNested(type)) return { ...field, name: node.name };
    const members = type.kind === 'struct' ? node.children : membersOf(node, type.kind);
    return {
      ...field,
      name: node.name,
      type: { ...type, fields: renamed(type.fields, members, mapped?.fields, found, type.kind !== 'struct') },
    };
  });
}

function isMicros({ logicalType, converted_type: converted }: SchemaElement): boolean {
  const clock = logicalType?.TIMESTAMP ?? logicalType?.TIME;
  return clock
    ? Boolean(clock.unit.MICROS)
    : converted === CONVERTED.timestampMicros || converted === CONVERTED.timeMicros;
}

function statistic(
  bytes: Uint8Array | null | undefined,
  element: SchemaElement,
  type: PrimitiveType,
): Scalar | undefined {
  if (!bytes || ((isTimestamp(type) || type.kind === 'time') && !isMicros(element))) return undefined;
  if (type.kind === 'decimal' && element.scale !== type.scale) return undefined;
  const isInteger = element.type === PHYSICAL.int32 || element.type === PHYSICAL.int64;
  const value = valueFromBytes(bytes, type.kind === 'decimal' && isInteger ? { kind: 'long' } : type);
  return isFloating(type) && Number.isNaN(value) ? undefined : value;
}

export interface ChunkStatistics {
  readonly entries: number;
  readonly nulls?: number;
  readonly min?: Scalar;
  readonly max?: Scalar;
}

/** The converted types UINT_32 and UINT_64, whose statistics are in another order than our signed integers. */
const UNSIGNED = [13, 14];

export class Projection {
  readonly file: ParquetFile;
  readonly #fields: readonly Field[];
  readonly #nodes = new Map<number, SchemaNode>();

  constructor(file: ParquetFile, fields: readonly Field[], mapping?: readonly MappedField[]) {
    const { name } = file.source;
    if (!mapping && file.columns.every(({ element }) => element.field_id === null)) {
      throw new ChronopartError(
        'UNSUPPORTED',
        `${name} has no field ids, and the table has no schema.name-mapping.default.`,
        { file: name },
      );
    }
    this.file = file;
    this.#fields = renamed(fields, file.columns, mapping, this.#nodes);
  }

  has(field: Field): boolean {
    return this.#nodes.has(field.id);
  }

  /** What the footer says of a field that is in no list or map. */
  statistics(rowGroup: number, { id, type }: Field): ChunkStatistics | undefined {
    const node = this.#nodes.get(id);
    const chunk: ColumnMetaData | null | undefined =
      node && this.file.metadata.row_groups[rowGroup].columns[node.leaves[0]]?.meta_data;
    if (!node || !chunk?.statistics || isNested(type)) return undefined;
    const { null_count: nulls, min_value: min, max_value: max } = chunk.statistics;
    const ordered = !UNSIGNED.includes(node.element.converted_type ?? 0);
    const [low, high] = ordered ? [min, max].map((bytes) => statistic(bytes, node.element, type)) : [];
    return { entries: chunk.num_values, nulls: nulls ?? undefined, min: low, max: high };
  }

  /** One row group, with a column for each of `wanted`, which are among this projection's fields. */
  async *read(rowGroup: number, wanted: readonly Field[]): AsyncGenerator<Batch> {
    const { file } = this;
    // A missing column reads as null here, even a required one: the caller may know it from the partition.
    const fields = wanted
      .flatMap(({ id }) => this.#fields.filter((field) => field.id === id))
      .map((field) => ({ ...field, required: false }));
    const columns = file.columns.filter((node) => fields.some(({ id }) => this.#nodes.get(id) === node));
    if (columns.length === 0) {
      for (let rest = file.metadata.row_groups[rowGroup].num_rows; rest > 0; rest -= BATCH_ROWS) {
        const length = Math.min(rest, BATCH_ROWS);
        yield { length, columns: fields.map((field) => nullColumn(field.type, length)) };
      }
      return;
    }
    const find = (among: readonly Field[], name: string) => among.find((field) => field.name === name);
    for await (const { data } of readRowGroup(file, rowGroup, columns)) {
      let batch: Batch;
      try {
        batch = importRows(data, fields, { zone: UTC, naiveZone: UTC, trusted: true, ignoreUnknown: true, find });
      } catch (error) {
        throw error instanceof ValueError
          ? corruptFile(file.source.name, `in column ${error.column}, ${error.shown} ${error.message}`)
          : error;
      }
      yield batch;
    }
  }
}
