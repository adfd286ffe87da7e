// Reading a table's fields from a data file, which knows them by id, whatever they were called when it was written.
// Iceberg spec, "Column Projection".

import { ChronopartError } from '../errors.js';
import { type Field, isNested, type NestedType } from '../schema/types.js';
import { quoted } from '../text.js';
import { type ChunkStatistics, chunkStatistics } from './chunk-statistics.js';
import { childrenOf, type StoredField, storedFields } from './decode/stored-fields.js';
import type { ParquetFile } from './open-file.js';

/** Iceberg's name mapping, which gives ids to the columns of files that were written without any. */
export interface MappedField {
  readonly 'field-id'?: number;
  readonly names: readonly string[];
  readonly fields?: readonly MappedField[];
}

/** Records, by id, where the file stores each of the fields and those inside them. */
function locate(
  fields: readonly Field[],
  stored: readonly StoredField[],
  mapping: readonly MappedField[] | undefined,
  found: Map<number, StoredField>,
  byPosition = false,
): void {
  const byId = new Map(stored.toReversed().map((each) => [each.fieldId, each]));
  for (const [position, field] of fields.entries()) {
    const mapped = mapping?.find((entry) => entry['field-id'] === field.id);
    const own = byPosition
      ? stored[position]
      : (byId.get(field.id) ??
        (mapped && stored.find(({ fieldId, name }) => fieldId === null && mapped.names.includes(name))));
    if (!own && field.hasInitialDefault) {
      const message = `The column ${quoted(field.name)} has an initial-default, which belongs to Iceberg format 3 and is not supported.`;
      throw new ChronopartError('UNSUPPORTED', message, { column: field.name });
    }
    if (!own) continue;
    found.set(field.id, own);
    const { type } = field;
    if (isNested(type)) locate(type.fields, childrenOf(own), mapped?.fields, found, type.kind !== 'struct');
  }
}

export class Projection {
  readonly file: ParquetFile;
  readonly #stored = new Map<number, StoredField>();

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
    locate(fields, storedFields(name, file.columns), mapping, this.#stored);
  }

  has(field: Field): boolean {
    return this.#stored.has(field.id);
  }

  /** Where the file stores a field, under its own name and type. */
  stored(field: Field): StoredField | undefined {
    return this.#stored.get(field.id);
  }

  /** What the footer says of a field that is in no list or map. */
  statistics(rowGroup: number, { id, type }: Field): ChunkStatistics | undefined {
    const leaf = this.#stored.get(id)?.leaf;
    return leaf && !isNested(type) ? chunkStatistics(this.file, rowGroup, leaf, type) : undefined;
  }

  /** What must be decoded for some of this projection's fields, or parts of them. It has the table's ids. */
  storedFields(wanted: readonly Field[]): StoredField[] {
    return wanted.flatMap(({ id, type }) => {
      const own = this.#stored.get(id);
      if (!own) return [];
      if (!isNested(type) || own.type.kind !== type.kind) return { ...own, id };
      const inner = this.storedFields(type.fields);
      // A struct that has none of the wanted fields still needs one, to show which of its rows are null.
      const fields = inner.length > 0 ? inner : childrenOf(own).slice(0, 1);
      return { ...own, id, type: { kind: type.kind, fields } as NestedType };
    });
  }
}
