// A change of schema as updates, and the state of a table whose new schema is to be committed along with rows.

import { withRealIds } from '../schema/evolution.js';
import { checkFields, checkFullNames } from '../schema/fields.js';
import type { Field } from '../schema/types.js';
import { hasAdoptedFiles } from './adopted-files.js';
import { evolveColumnProperties } from './column-properties.js';
import { toJson } from './exact-json.js';
import type { Properties, TableMetadata } from './metadata.js';
import { evolveNameMapping, NAME_MAPPING } from './name-mapping.js';
import { type SchemaJson, schemaToJson } from './schema-json.js';
import { type TableState, tableState } from './table-state.js';
import { applyUpdates, type Update } from './updates.js';

export function currentSchema(metadata: TableMetadata): SchemaJson | undefined {
  return metadata.schemas.find((schema) => schema['schema-id'] === metadata['current-schema-id']);
}

export function identifierIds(metadata: TableMetadata): readonly number[] {
  return currentSchema(metadata)?.['identifier-field-ids'] ?? [];
}

/** None if the table has this schema already. */
export function schemaUpdates(
  { metadata, fields: before }: TableState,
  fields: readonly Field[],
  lastColumnId: number,
  identifiers = identifierIds(metadata),
): Update[] {
  const keepsIdentifiers = String(identifiers) === String(identifierIds(metadata));
  if (keepsIdentifiers && toJson(schemaToJson(fields, 0)) === toJson(schemaToJson(before, 0))) return [];
  const id = Math.max(...metadata.schemas.map((schema) => schema['schema-id'])) + 1;
  const schema = {
    ...schemaToJson(fields, id, currentSchema(metadata)),
    ...(!keepsIdentifiers && { 'identifier-field-ids': identifiers }),
  };
  return [
    { action: 'add-schema', schema, 'last-column-id': lastColumnId },
    { action: 'set-current-schema', 'schema-id': -1 },
  ];
}

/** The properties that name columns follow the schema. */
export function propertiesAfter(
  { metadata, fields: before, nameMapping }: TableState,
  fields: readonly Field[],
): Record<string, string> {
  const mapping =
    nameMapping && JSON.stringify(evolveNameMapping(nameMapping, before, fields, hasAdoptedFiles(metadata)));
  return {
    ...evolveColumnProperties(metadata.properties, before, fields),
    ...(mapping && mapping !== JSON.stringify(nameMapping) && { [NAME_MAPPING]: mapping }),
  };
}

export function propertyUpdates(before: Properties, after: Properties): Update[] {
  const changed = Object.entries(after).filter(([key, value]) => before[key] !== value);
  const removals = Object.keys(before).filter((key) => !Object.hasOwn(after, key));
  const updates: Update[] =
    changed.length > 0 ? [{ action: 'set-properties', updates: Object.fromEntries(changed) }] : [];
  return removals.length > 0 ? [...updates, { action: 'remove-properties', removals }] : updates;
}

/** In lower case, the names that a new column may not take although no visible column has them. */
export function reservedNames({ metadata, fields, derivations }: TableState): Set<string> {
  const ofPartitions = metadata['partition-specs'].flatMap((spec) => spec.fields);
  return new Set(
    [...ofPartitions, ...fields.filter(({ id }) => derivations.has(id))].map(({ name }) => name.toLowerCase()),
  );
}

/**
 * The state with these visible fields, which are its own, perhaps grown, and then any new ones. Files can be written
 * under it, and the commit of those files also commits the schema.
 */
export function withGrownSchema(state: TableState, visible: readonly Field[]): TableState {
  const { metadata, metadataLocation, storage } = state;
  const grown = new Map(state.visible.map(({ id }, i) => [id, visible[i]]));
  const all = [...state.fields.map((field) => grown.get(field.id) ?? field), ...visible.slice(state.visible.length)];
  const { fields, lastId } = withRealIds(all, metadata['last-column-id']);
  const ofSchema = schemaUpdates(state, fields, lastId);
  if (ofSchema.length === 0) return state;
  checkFields(fields);
  checkFullNames(fields);
  const updates = [...ofSchema, ...propertyUpdates(metadata.properties, propertiesAfter(state, fields))];
  return {
    ...tableState(applyUpdates(metadata, updates), metadataLocation, storage),
    uncommitted: { from: metadata, updates },
  };
}
