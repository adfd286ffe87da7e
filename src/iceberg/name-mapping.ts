// The name mapping, which gives field ids to the columns of files that were written without any.
// Iceberg spec, "Column Projection" and Appendix C, "Name Mapping Serialization".
import type { MappedField } from '../parquet/projection.js';
import { type Field, isNested } from '../schema/types.js';

export const NAME_MAPPING = 'schema.name-mapping.default';

function isMapping(json: unknown): json is MappedField[] {
  return (
    Array.isArray(json) &&
    json.every((entry) => Array.isArray(entry?.names) && ((entry.fields ?? null) === null || isMapping(entry.fields)))
  );
}

/** Undefined if the text is no name mapping. */
export function parseNameMapping(text: string | undefined): MappedField[] | undefined {
  try {
    const json: unknown = text === undefined ? undefined : JSON.parse(text);
    return isMapping(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

const childrenOf = (field: Field | undefined) => (field && isNested(field.type) ? field.type.fields : []);

/**
 * The mapping after a schema change. A new column gets an entry, and a renamed one keeps its old names too. A name that
 * either of them takes is removed from any other entry, as in Java. With `namesStay` it remains with that entry instead,
 * because files that have it still mean that column.
 */
export function evolveNameMapping(
  mapping: readonly MappedField[],
  before: readonly Field[],
  after: readonly Field[],
  namesStay = false,
): MappedField[] {
  const withId = (fields: readonly Field[], id: number | undefined) => fields.find((field) => field.id === id);
  const named = after.filter((field) => withId(before, field.id)?.name !== field.name);
  const missing = named.filter((field) => !mapping.some((entry) => entry['field-id'] === field.id));
  return [...mapping, ...missing.map((field): MappedField => ({ 'field-id': field.id, names: [] }))].map((entry) => {
    const id = entry['field-id'];
    const field = withId(after, id);
    const names = entry.names.filter((name) => namesStay || !named.some((other) => other.name === name));
    const gainsName =
      field && named.includes(field) && !(namesStay && mapping.some((other) => other.names.includes(field.name)));
    const inner = evolveNameMapping(entry.fields ?? [], childrenOf(withId(before, id)), childrenOf(field), namesStay);
    return {
      ...entry,
      names: gainsName ? [...names, field.name] : names,
      ...(inner.length > 0 && { fields: inner }),
    };
  });
}
