// The body of a commit: what the catalog must find unchanged, and what it is to change.
import { toJson } from '../../iceberg/exact-json.js';
import type { TableMetadata } from '../../iceberg/metadata.js';
import type { TableState } from '../../iceberg/table-state.js';
import type { Update } from '../../iceberg/updates.js';

function requirementsOf(metadata: TableMetadata, update: Update): object[] {
  const ref = (name: string) => ({
    type: 'assert-ref-snapshot-id',
    ref: name,
    'snapshot-id': metadata.refs[name]?.['snapshot-id'] ?? null,
  });
  const unchanged = (key: 'current-schema-id' | 'default-spec-id') => ({ type: `assert-${key}`, [key]: metadata[key] });
  // Each of the schema and the spec is checked against the other, so a change to either needs both.
  const layout = [unchanged('current-schema-id'), unchanged('default-spec-id')];
  switch (update.action) {
    case 'add-schema':
      return [{ type: 'assert-last-assigned-field-id', 'last-assigned-field-id': metadata['last-column-id'] }];
    case 'add-spec':
      return [
        { type: 'assert-last-assigned-partition-id', 'last-assigned-partition-id': metadata['last-partition-id'] },
      ];
    case 'set-current-schema':
    case 'set-default-spec':
      return layout;
    case 'set-snapshot-ref':
    case 'remove-snapshot-ref':
      return [ref(update['ref-name'])];
    case 'remove-snapshots':
      // A branch that moved may now need one of them.
      return Object.keys(metadata.refs).map(ref);
    default:
      return [];
  }
}

function creation(metadata: TableMetadata): object[] {
  return [
    { action: 'assign-uuid', uuid: metadata['table-uuid'] },
    { action: 'upgrade-format-version', 'format-version': 2 },
    { action: 'add-schema', schema: metadata.schemas[0], 'last-column-id': metadata['last-column-id'] },
    { action: 'set-current-schema', 'schema-id': -1 },
    { action: 'add-spec', spec: metadata['partition-specs'][0] },
    { action: 'set-default-spec', 'spec-id': -1 },
    { action: 'add-sort-order', 'sort-order': { 'order-id': 0, fields: [] } },
    { action: 'set-default-sort-order', 'sort-order-id': -1 },
    { action: 'set-location', location: metadata.location },
    { action: 'set-properties', updates: metadata.properties },
  ];
}

export function commitRequest({ metadata, metadataLocation }: TableState, updates: readonly Update[]) {
  if (metadataLocation === undefined)
    return { requirements: [{ type: 'assert-create' }], updates: [...creation(metadata), ...updates] };
  const requirements = [
    { type: 'assert-table-uuid', uuid: metadata['table-uuid'] },
    ...updates.flatMap((update) => requirementsOf(metadata, update)),
  ];
  return { requirements: [...new Map(requirements.map((each) => [toJson(each), each])).values()], updates };
}
