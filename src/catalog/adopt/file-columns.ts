// Whether a file's columns fit a table. Other engines will read the file as it is, so nothing may need converting.
// Iceberg spec, "Column Projection", and Appendix A, "Parquet".

import type { TableState } from '../../iceberg/table-state.js';
import { childrenOf, type StoredField, type StoredForm, type StoredLeaf } from '../../parquet/decode/stored-fields.js';
import type { Projection } from '../../parquet/projection.js';
import { widens } from '../../schema/evolution.js';
import { allFields, findField } from '../../schema/fields.js';
import { type Field, isNested, MAX_PRECISION, typeSql } from '../../schema/types.js';
import { option, quoted } from '../../text.js';
import { cannotAdopt } from './candidates.js';

/** What a column holds that Iceberg's readers would take for other values, or not read at all. */
function foreignValues({ form, isUnsigned, scale = 0 }: StoredLeaf): string | undefined {
  if (isUnsigned) return 'unsigned integers';
  if (scale > MAX_PRECISION) return `decimals of more than ${MAX_PRECISION} places`;
  return FOREIGN_FORMS[form];
}

const FOREIGN_FORMS: Partial<Record<StoredForm, string>> = {
  nanos: 'times in nanoseconds',
  half: '16-bit floats',
  nothing: 'nulls of no type',
};

/** A name mapping that can be added to. */
interface Mapped {
  readonly 'field-id'?: number;
  names: string[];
  fields?: Mapped[];
}

const membersOf = ({ type }: Field) => (isNested(type) ? type.fields : []);

/** Checks files against a table's columns, and gathers the name mapping under which all of them are read. */
export class ColumnMatcher {
  readonly mapping: Mapped[];
  readonly #state: TableState;

  constructor(state: TableState) {
    this.#state = state;
    this.mapping = structuredClone(state.nameMapping ?? []) as Mapped[];
    this.#complete(this.mapping, state.fields);
  }

  /** Throws unless the file fits. */
  check(file: string, stored: readonly StoredField[]): void {
    const hasIds = allFields(stored).some((field) => (field as StoredField).fieldId !== null);
    this.#checkMembers({ file, hasIds }, stored, this.#state.visible, this.mapping, '');
  }

  /** Gives every field an entry, with its own name unless an older column has that. */
  #complete(mapping: Mapped[], fields: readonly Field[]): void {
    for (const field of fields) {
      if (!mapping.some((entry) => entry['field-id'] === field.id)) mapping.push({ 'field-id': field.id, names: [] });
      const entry = mapping.find((each) => each['field-id'] === field.id) as Mapped;
      if (!mapping.some(({ names }) => names.includes(field.name))) entry.names.push(field.name);
      if (!isNested(field.type)) continue;
      entry.fields ??= [];
      this.#complete(entry.fields, field.type.fields);
    }
  }

  /** The table's field that a reader takes a stored one for. Undefined for a column that was dropped. */
  #fieldFor(
    { file, hasIds }: FileKind,
    own: StoredField,
    fields: readonly Field[],
    mapping: Mapped[],
    name: string,
  ): Field | undefined {
    const namesake = findField(fields, own.name);
    const mapped = mapping.find(({ names }) => names.includes(own.name))?.['field-id'];
    const id = mapped ?? namesake?.id;
    if (id === undefined || this.#state.derivations.has(id))
      throw cannotAdopt(
        file,
        `the table has no column ${quoted(name)}. To add it, give ${option('mergeSchema', true)}`,
      );
    if (hasIds && own.fieldId !== (namesake?.id ?? id))
      throw cannotAdopt(
        file,
        `readers go by its field ids, and its column ${quoted(name)} has ${own.fieldId ?? 'none'} where the table has ${namesake?.id ?? id}. ${COPY_IT}`,
      );
    if (!hasIds && namesake && namesake.id !== id)
      throw cannotAdopt(file, `in adopted files, ${quoted(name)} means an earlier column of that name. ${COPY_IT}`);
    // The name differs from the table's in letter case.
    if (mapped === undefined) mapping.find((entry) => entry['field-id'] === id)?.names.push(own.name);
    return hasIds && namesake ? namesake : fields.find((field) => field.id === id);
  }

  #checkMembers(
    kind: FileKind,
    stored: readonly StoredField[],
    fields: readonly Field[],
    mapping: Mapped[],
    prefix: string,
  ): void {
    const taken = new Set<Field>();
    for (const own of stored) {
      const name = prefix + own.name;
      const field = this.#fieldFor(kind, own, fields, mapping, name);
      if (!field) continue;
      if (taken.has(field)) throw cannotAdopt(kind.file, `two of its columns stand for ${quoted(prefix + field.name)}`);
      taken.add(field);
      checkType(kind.file, own, field, name);
      const inner = mapping.find((entry) => entry['field-id'] === field.id)?.fields ?? [];
      this.#checkMembers(kind, childrenOf(own), membersOf(field), inner, `${name}.`);
    }
  }
}

interface FileKind {
  readonly file: string;
  readonly hasIds: boolean;
}

export const COPY_IT = 'To copy its rows into the table instead, load it with write or importFiles';

function checkType(file: string, { type, leaf }: StoredField, field: Field, name: string): void {
  const foreign = leaf && foreignValues(leaf);
  if (foreign)
    throw cannotAdopt(file, `its column ${quoted(name)} holds ${foreign}, which Iceberg does not have. ${COPY_IT}`);
  const fits = isNested(type) ? type.kind === field.type.kind : widens(type, field.type);
  if (!fits)
    throw cannotAdopt(
      file,
      `its column ${quoted(name)} is ${typeSql(type)}, but the table's is ${typeSql(field.type)}. ${COPY_IT}`,
    );
}

/** Refuses a file that may have a null where the table allows none. `definition` is the level at which the parent is there. */
export function checkRequired(
  projection: Projection,
  fields: readonly Field[],
  hasNoNulls: (field: Field) => boolean,
  definition = 0,
): void {
  for (const field of fields) {
    const own = projection.stored(field);
    const isAlwaysThere = own && own.definition <= Math.max(definition, own.rows.minDefinition);
    if (field.required && !isAlwaysThere && !hasNoNulls(field))
      throw cannotAdopt(
        projection.file.source.name,
        `the column ${quoted(field.name)} is NOT NULL, and its footer does not show that it has no nulls`,
      );
    if (own) checkRequired(projection, membersOf(field), hasNoNulls, own.definition);
  }
}
