// ALTER TABLE, as a function from a table's state to the updates that make the change.

import { lastOf } from '../../arrays.js';
import { commit, type Fate } from '../../commit/commit.js';
import { checkColumnProperties } from '../../iceberg/column-properties.js';
import { DERIVED_PREFIX } from '../../iceberg/derivations.js';
import { toJson } from '../../iceberg/exact-json.js';
import type { TableMetadata } from '../../iceberg/metadata.js';
import { checkedProperties } from '../../iceberg/properties.js';
import { identifierIds, propertiesAfter, propertyUpdates, schemaUpdates } from '../../iceberg/schema-change.js';
import { fieldsFromJson } from '../../iceberg/schema-json.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import type { TableState } from '../../iceberg/table-state.js';
import { applyUpdates, type Update } from '../../iceberg/updates.js';
import { sessionFor } from '../../scan/query.js';
import { checkFields, checkFullNames, resolvePath } from '../../schema/fields.js';
import { isFloating, isNested } from '../../schema/types.js';
import type { Alteration } from '../../sql/alteration-parser.js';
import { quoted } from '../../text.js';
import type { Zone } from '../../time/zone.js';
import { alterColumns, checkPartitionNames } from './alter-columns.js';
import { checkSettable, userProperties } from './new-table.js';
import { addPartitionField, badDefinition, dropPartitionField, type TableDraft } from './partition-fields.js';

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
function propertyChanges(state: TableState, draft: TableDraft, unset: readonly string[]): Update[] {
  const after = { ...propertiesAfter(state, draft.fields), ...draft.properties };
  for (const key of unset) delete after[key];
  checkColumnProperties(draft.properties, draft.fields);
  // Some properties are valid only together.
  if (Object.keys(draft.properties).some((key) => key.includes('compression-'))) checkedProperties(after);
  return propertyUpdates(state.metadata.properties, after);
}

/** Iceberg spec, "Identifier Field IDs". */
function identifierId({ fields }: TableDraft, name: readonly string[]): number {
  const path = resolvePath(fields, name, 'INVALID_DEFINITION');
  const { id, type } = lastOf(path);
  if (path.every((field) => field.required) && !isNested(type) && !isFloating(type)) return id;
  throw badDefinition(
    `${quoted(name.join('.'))} cannot be an identifier field, which must be NOT NULL and neither nested nor floating.`,
  );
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
  const sortOrder = metadata['sort-orders'].find((order) => order['order-id'] === metadata['default-sort-order-id']);
  const references = {
    identifiers: identifierIds(metadata),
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
    else if (change.kind === 'identifiers') {
      const ids = change.columns.map((column) => identifierId(draft, column));
      references.identifiers = change.isDrop
        ? references.identifiers.filter((id) => !ids.includes(id))
        : [...new Set(ids)];
    } else if (change.kind !== 'partition-field') alterColumns(draft, change, references);
    else {
      const index = change.drop && dropPartitionField(draft, change.drop);
      if (change.add) addPartitionField(draft, change.add, zone, index);
    }
  }
  const schema = schemaUpdates(state, draft.fields, draft.lastColumnId, references.identifiers);
  if (schema.length > 0) {
    checkFields(draft.fields);
    checkFields(draft.fields.filter((field) => !draft.derivations.has(field.id)));
    checkFullNames(draft.fields);
    checkPartitionNames(draft, state.fields);
  }
  return [...schema, ...specUpdates(state, draft), ...propertyChanges(state, draft, removals)];
}

function definitionOf({ properties, schemas, ...metadata }: TableMetadata): string {
  const { fields, 'identifier-field-ids': ids = [] } =
    schemas.find((each) => each['schema-id'] === metadata['current-schema-id']) ?? {};
  const spec = metadata['partition-specs'].find((each) => each['spec-id'] === metadata['default-spec-id']);
  const partitioning = spec?.fields.map((field) => [field['source-id'], field.transform, field.name]);
  return toJson([fieldsFromJson(fields ?? []), ids, partitioning, Object.entries(properties).sort()]);
}

export async function alterTable(handle: TableHandle, alterations: readonly Alteration[]): Promise<void> {
  const prepare = (state: TableState) => updatesFor(state, alterations, sessionFor(handle, state, {}).zone);
  // An alteration leaves no mark of its own, so it is known by its result. After a refusal, that may be a rival's work.
  function fateOf(sentFrom: TableState, now: TableState, wasRefused: boolean): Fate {
    if (now.metadataLocation === sentFrom.metadataLocation) return 'pending';
    const isAsWanted = definitionOf(now.metadata) === definitionOf(applyUpdates(sentFrom.metadata, prepare(sentFrom)));
    return isAsWanted && !wasRefused ? 'landed' : 'unknown';
  }
  await commit(handle, await handle.store.load(), { prepare, fateOf });
}
