// ALTER TABLE, as a function from a table's state to the updates that make the change.

import { commit } from '../../commit/commit.js';
import { checkColumnProperties, evolveColumnProperties } from '../../iceberg/column-properties.js';
import { DERIVED_PREFIX } from '../../iceberg/derivations.js';
import { toJson } from '../../iceberg/exact-json.js';
import { evolveNameMapping, NAME_MAPPING } from '../../iceberg/name-mapping.js';
import { checkedProperties } from '../../iceberg/properties.js';
import { type SchemaJson, schemaToJson } from '../../iceberg/schema-json.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import type { TableState } from '../../iceberg/table-state.js';
import type { Update } from '../../iceberg/updates.js';
import { sessionFor } from '../../scan/query.js';
import { checkFields, checkFullNames } from '../../schema/fields.js';
import type { Alteration } from '../../sql/alteration-parser.js';
import type { Zone } from '../../time/zone.js';
import { alterColumns, checkPartitionNames } from './alter-columns.js';
import { checkSettable, userProperties } from './new-table.js';
import { addPartitionField, dropPartitionField, type TableDraft } from './partition-fields.js';

function schemaUpdates({ metadata, fields }: TableState, draft: TableDraft, current: SchemaJson | undefined): Update[] {
  if (toJson(schemaToJson(draft.fields, 0)) === toJson(schemaToJson(fields, 0))) return [];
  const id = Math.max(...metadata.schemas.map((schema) => schema['schema-id'])) + 1;
  const schema = schemaToJson(draft.fields, id, current);
  return [
    { action: 'add-schema', schema, 'last-column-id': draft.lastColumnId },
    { action: 'set-current-schema', 'schema-id': -1 },
  ];
}

function specUpdates({ metadata, spec }: TableState, { partitionFields: fields }: TableDraft): Update[] {
  const specs = metadata['partition-specs'];
  const text = (some: typeof fields) =>
    toJson(some.map((field) => [field.name, field.transform, field['source-id'], field['field-id']]));
  const same = specs.filter((stored) => text(stored.fields) === text(fields)).map((stored) => stored['spec-id']);
  if (same.length > 0) return same.includes(spec.id) ? [] : [{ action: 'set-default-spec', 'spec-id': same[0] }];
  const id = Math.max(...specs.map((stored) => stored['spec-id'])) + 1;
  return [
    { action: 'add-spec', spec: { 'spec-id': id, fields } },
    { action: 'set-default-spec', 'spec-id': -1 },
  ];
}

/** Besides the properties that were set or unset, those that name columns follow the schema. */
function propertyUpdates(
  { metadata, fields, nameMapping }: TableState,
  draft: TableDraft,
  unset: readonly string[],
): Update[] {
  const before = metadata.properties;
  const mapping = nameMapping && JSON.stringify(evolveNameMapping(nameMapping, fields, draft.fields));
  const after: Record<string, string> = {
    ...evolveColumnProperties(before, fields, draft.fields),
    ...(mapping && mapping !== JSON.stringify(nameMapping) && { [NAME_MAPPING]: mapping }),
    ...draft.properties,
  };
  for (const key of unset) delete after[key];
  checkColumnProperties(draft.properties, draft.fields);
  // Some properties are valid only together.
  if (Object.keys(draft.properties).some((key) => key.includes('compression-'))) checkedProperties(after);
  const changed = Object.entries(after).filter(([key, value]) => before[key] !== value);
  const removals = Object.keys(before).filter((key) => !Object.hasOwn(after, key));
  const updates: Update[] =
    changed.length > 0 ? [{ action: 'set-properties', updates: Object.fromEntries(changed) }] : [];
  return removals.length > 0 ? [...updates, { action: 'remove-properties', removals }] : updates;
}

function updatesFor(state: TableState, alterations: readonly Alteration[], zone: Zone): Update[] {
  const { metadata } = state;
  const draft: TableDraft = {
    fields: state.fields,
    lastColumnId: metadata['last-column-id'],
    partitionFields: metadata['partition-specs'].find((spec) => spec['spec-id'] === state.spec.id)?.fields ?? [],
    lastPartitionId: metadata['last-partition-id'],
    derivations: new Map(state.derivations),
    properties: {},
    history: metadata['partition-specs'].flatMap((spec) => spec.fields),
  };
  const current = metadata.schemas.find((schema) => schema['schema-id'] === metadata['current-schema-id']);
  const sortOrder = metadata['sort-orders'].find((order) => order['order-id'] === metadata['default-sort-order-id']);
  const references = {
    identifiers: current?.['identifier-field-ids'] ?? [],
    sorted: sortOrder?.fields.map((field) => field['source-id']) ?? [],
  };
  // The property of a derivation that fits no column, as a clone may have, can be removed.
  const isInUse = (key: string) => state.derivations.has(Number(key.slice(DERIVED_PREFIX.length)));
  const removals: string[] = [];
  for (const change of alterations) {
    if (change.kind === 'set-properties')
      draft.properties = { ...draft.properties, ...userProperties(change.properties) };
    else if (change.kind === 'unset-properties')
      removals.push(...change.keys.map((key) => (isInUse(key) ? checkSettable(key) : key)));
    else if (change.kind !== 'partition-field') alterColumns(draft, change, references);
    else {
      const index = change.drop && dropPartitionField(draft, change.drop);
      if (change.add) addPartitionField(draft, change.add, zone, index);
    }
  }
  const schema = schemaUpdates(state, draft, current);
  if (schema.length > 0) {
    checkFields(draft.fields);
    checkFields(draft.fields.filter((field) => !draft.derivations.has(field.id)));
    checkFullNames(draft.fields);
    checkPartitionNames(draft, state.fields);
  }
  return [...schema, ...specUpdates(state, draft), ...propertyUpdates(state, draft, removals)];
}

export async function alterTable(handle: TableHandle, alterations: readonly Alteration[]): Promise<void> {
  const base = await handle.store.load();
  await commit(handle, base, {
    prepare: (state) => updatesFor(state, alterations, sessionFor(handle, state, {}).zone),
  });
}
