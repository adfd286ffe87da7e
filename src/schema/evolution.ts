// Growing a schema as Iceberg allows: adding optional fields, and widening types. Iceberg spec, "Schema Evolution".
// A field that no table has yet has a negative id, which only tells it from the others until it is given a real one.

import { allFields, findField } from './fields.js';
import { type Field, isNested, type Type, typeSql } from './types.js';

let lastProvisionalId = 0;

export const isProvisional = (field: Field) => field.id < 0;

/** An optional field of this type. It and every field inside it get provisional ids. */
export function provisionalField(name: string, type: Type): Field {
  const renumbered = (field: Field): Field => ({
    ...field,
    id: --lastProvisionalId,
    type: isNested(field.type) ? { ...field.type, fields: field.type.fields.map(renumbered) } : field.type,
  });
  return renumbered({ id: 0, name, type, required: false });
}

/** Whether a column of one type may become the other without its files changing. */
export function widens(from: Type, to: Type): boolean {
  if (from.kind === 'decimal' && to.kind === 'decimal')
    return to.scale === from.scale && to.precision >= from.precision;
  return (
    (!isNested(from) && typeSql(from) === typeSql(to)) ||
    ['int long', 'float double'].includes(`${from.kind} ${to.kind}`)
  );
}

/** Gives the same field if the type is its own, so that a caller can tell that nothing changed. */
export function withType(field: Field, type: Type): Field {
  return type === field.type ? field : { ...field, type };
}

/** Gives the same type if these are its own fields. */
export function withFields(type: Type, fields: readonly Field[]): Type {
  return !isNested(type) || isSame(type.fields, fields) ? type : { ...type, fields };
}

export function isSame(a: readonly Field[], b: readonly Field[]): boolean {
  return a.length === b.length && a.every((field, i) => field === b[i]);
}

export interface Reconciled {
  /** The table's fields, widened, and then the new ones. */
  readonly fields: readonly Field[];
  /** The wanted fields, each with the id of the one among `fields` that is to hold its values. */
  readonly sources: readonly Field[];
}

/**
 * Fits the fields that some rows want to those that a table has now. A provisional field is found by its name, and any
 * other by its id. With `renamesClashes`, one whose namesake has another type is added under a name like `size_2`.
 */
export function reconcile(
  table: readonly Field[],
  wanted: readonly Field[],
  renamesClashes = false,
  inStruct = true,
): Reconciled {
  const fields = [...table];
  const positions = new Map(table.map(({ id }, i) => [id, i]));
  const sources = wanted.map((field, position): Field => {
    let { name } = field;
    let own = !inStruct
      ? fields[position]
      : isProvisional(field)
        ? findField(fields, name)
        : fields[positions.get(field.id) ?? -1];
    for (
      let number = 2;
      renamesClashes && own && inStruct && isProvisional(field) && !fits(own.type, field.type);
      number++
    ) {
      name = `${field.name}_${number}`;
      own = findField(fields, name);
    }
    // A column that was dropped meanwhile stays dropped.
    if (!own && isProvisional(field)) fields.push({ ...field, name });
    if (!own) return field;
    const at = positions.get(own.id) ?? fields.indexOf(own);
    if (!isNested(own.type) || !isNested(field.type) || own.type.kind !== field.type.kind) {
      if (widens(own.type, field.type) && !widens(field.type, own.type)) fields[at] = withType(own, field.type);
      return { ...field, id: own.id };
    }
    const inner = reconcile(own.type.fields, field.type.fields, renamesClashes, own.type.kind === 'struct');
    fields[at] = withType(own, withFields(own.type, inner.fields));
    return { ...field, id: own.id, type: { ...field.type, fields: inner.sources } };
  });
  return { fields, sources };
}

/** A struct can always gain fields, but what a list or a map holds must agree. */
function fits(own: Type, wanted: Type): boolean {
  if (!isNested(own) || !isNested(wanted)) return widens(own, wanted) || widens(wanted, own);
  return (
    own.kind === wanted.kind &&
    (own.kind === 'struct' || own.fields.every(({ type }, i) => fits(type, wanted.fields[i].type)))
  );
}

/** Gives the provisional fields real ids above `lastId`. */
export function withRealIds(fields: readonly Field[], lastId: number): { fields: Field[]; lastId: number } {
  let id = lastId;
  const number = (field: Field): Field => {
    const numbered = isProvisional(field) ? { ...field, id: ++id } : field;
    return isNested(field.type) ? withType(numbered, withFields(field.type, field.type.fields.map(number))) : numbered;
  };
  return { fields: fields.map(number), lastId: id };
}

/** The columns and the fields of structs. What a list or a map holds is no column of its own. */
export function columnCount(fields: readonly Field[]): number {
  return allFields(fields).reduce(
    (sum, { type }) => sum + (type.kind === 'struct' ? type.fields.length : 0),
    fields.length,
  );
}
