// ALTER TABLE, as a function from a table's state to the updates that make the change.
import { toJson } from '../iceberg/json.js';
import { checkedProperties } from '../iceberg/properties.js';
import { schemaToJson } from '../iceberg/schema-json.js';
import type { TableState } from '../iceberg/state.js';
import type { Update } from '../iceberg/updates.js';
import { checkFields } from '../schema/fields.js';
import type { Alteration } from '../sql/alterations.js';
import { commit } from '../table/commit.js';
import type { TableHandle } from '../table/handle.js';
import { sessionFor } from '../table/query.js';
import type { Zone } from '../time/zone.js';
import { alterColumns } from './columns.js';
import { checkSettable, userProperties } from './definition.js';
import { addPartitionField, type Draft, dropPartitionField } from './partitioning.js';

function schemaUpdates(
  { metadata, fields }: TableState,
  draft: Draft,
  identifiers: readonly number[] | undefined,
): Update[] {
  if (toJson(schemaToJson(draft.fields, 0)) === toJson(schemaToJson(fields, 0))) return [];
  const id = Math.max(...metadata.schemas.map((schema) => schema['schema-id'])) + 1;
  const schema = { ...schemaToJson(draft.fields, id), 'identifier-field-ids': identifiers };
  return [
    { action: 'add-schema', schema, 'last-column-id': draft.lastColumnId },
    { action: 'set-current-schema', 'schema-id': -1 },
  ];
}

function specUpdates({ metadata, spec }: TableState, { partitionFields: fields }: Draft): Update[] {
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

function updatesFor(state: TableState, alterations: readonly Alteration[], zone: Zone): Update[] {
  const { metadata } = state;
  const draft: Draft = {
    fields: state.fields,
    lastColumnId: metadata['last-column-id'],
    partitionFields: metadata['partition-specs'].find((spec) => spec['spec-id'] === state.spec.id)?.fields ?? [],
    lastPartitionId: metadata['last-partition-id'],
    derivations: new Map(state.derivations),
    properties: {},
    history: metadata['partition-specs'].flatMap((spec) => spec.fields),
  };
  const identifiers = metadata.schemas.find((schema) => schema['schema-id'] === metadata['current-schema-id'])?.[
    'identifier-field-ids'
  ];
  const sorted = metadata['sort-orders']
    .find((order) => order['order-id'] === metadata['default-sort-order-id'])
    ?.fields.map((field) => field['source-id']);
  const removals: string[] = [];
  for (const change of alterations) {
    if (change.kind === 'set-properties')
      draft.properties = { ...draft.properties, ...userProperties(change.properties) };
    else if (change.kind === 'unset-properties')
      removals.push(...change.keys.map(checkSettable).filter((key) => key in metadata.properties));
    else if (change.kind !== 'partition-field')
      alterColumns(draft, change, [...(identifiers ?? []), ...(sorted ?? [])]);
    else {
      const index = change.drop && dropPartitionField(draft, change.drop);
      if (change.add) addPartitionField(draft, change.add, zone, index);
    }
  }
  checkFields(draft.fields);
  checkFields(draft.fields.filter((field) => !draft.derivations.has(field.id)));
  const updates = [...schemaUpdates(state, draft, identifiers), ...specUpdates(state, draft)];
  if (Object.keys(draft.properties).length > 0) {
    // Some properties are valid only together.
    checkedProperties({ ...metadata.properties, ...draft.properties });
    updates.push({ action: 'set-properties', updates: draft.properties });
  }
  return removals.length > 0 ? [...updates, { action: 'remove-properties', removals }] : updates;
}

export async function alterTable(handle: TableHandle, alterations: readonly Alteration[]): Promise<void> {
  const base = await handle.store.load();
  await commit(handle, base, {
    prepare: (state) => updatesFor(state, alterations, sessionFor(handle, state, {}).zone),
  });
}
