// Changes to table metadata, in the vocabulary of Iceberg's REST protocol. A REST catalog is sent them; the folder
// catalog applies them here.
import type { Properties, Snapshot, SnapshotRef, SpecJson, TableMetadata } from './metadata.js';
import type { SchemaJson } from './schema-json.js';

export type Update =
  | { readonly action: 'add-schema'; readonly schema: SchemaJson; readonly 'last-column-id': number }
  | { readonly action: 'set-current-schema'; readonly 'schema-id': number }
  | { readonly action: 'add-spec'; readonly spec: SpecJson }
  | { readonly action: 'set-default-spec'; readonly 'spec-id': number }
  | { readonly action: 'add-snapshot'; readonly snapshot: Snapshot }
  | ({ readonly action: 'set-snapshot-ref'; readonly 'ref-name': string } & SnapshotRef)
  | { readonly action: 'remove-snapshot-ref'; readonly 'ref-name': string }
  | { readonly action: 'remove-snapshots'; readonly 'snapshot-ids': readonly bigint[] }
  | { readonly action: 'set-properties'; readonly updates: Properties }
  | { readonly action: 'remove-properties'; readonly removals: readonly string[] };

function removeSnapshots(metadata: TableMetadata, ids: ReadonlySet<bigint>): Partial<TableMetadata> {
  const stays = (item: { readonly 'snapshot-id': bigint }) => !ids.has(item['snapshot-id']);
  const log = metadata['snapshot-log'];
  return {
    snapshots: metadata.snapshots.filter(stays),
    statistics: metadata.statistics?.filter(stays),
    'partition-statistics': metadata['partition-statistics']?.filter(stays),
    // A log with a hole would give the wrong snapshot for the times in it, so all before the hole goes too.
    'snapshot-log': log.slice(log.findLastIndex((entry) => !stays(entry)) + 1),
  };
}

function changedBy(metadata: TableMetadata, update: Update, now: number): Partial<TableMetadata> {
  switch (update.action) {
    case 'add-schema':
      return { schemas: [...metadata.schemas, update.schema], 'last-column-id': update['last-column-id'] };
    case 'set-current-schema':
      return {
        'current-schema-id': update['schema-id'] < 0 ? metadata.schemas.at(-1)?.['schema-id'] : update['schema-id'],
      };
    case 'add-spec':
      return {
        'partition-specs': [...metadata['partition-specs'], update.spec],
        'last-partition-id': Math.max(
          metadata['last-partition-id'],
          ...update.spec.fields.map((field) => field['field-id']),
        ),
      };
    case 'set-default-spec':
      return {
        'default-spec-id': update['spec-id'] < 0 ? metadata['partition-specs'].at(-1)?.['spec-id'] : update['spec-id'],
      };
    case 'add-snapshot':
      return {
        snapshots: [...metadata.snapshots, update.snapshot],
        'last-sequence-number': update.snapshot['sequence-number'],
      };
    case 'set-snapshot-ref': {
      const { action: _, 'ref-name': name, ...ref } = update;
      const refs = { ...metadata.refs, [name]: ref };
      if (name !== 'main') return { refs };
      const entry = { 'timestamp-ms': now, 'snapshot-id': ref['snapshot-id'] };
      return { refs, 'current-snapshot-id': ref['snapshot-id'], 'snapshot-log': [...metadata['snapshot-log'], entry] };
    }
    case 'remove-snapshot-ref':
      return {
        refs: Object.fromEntries(Object.entries(metadata.refs).filter(([name]) => name !== update['ref-name'])),
      };
    case 'remove-snapshots':
      return removeSnapshots(metadata, new Set(update['snapshot-ids']));
    case 'set-properties':
      return { properties: { ...metadata.properties, ...update.updates } };
    case 'remove-properties':
      return {
        properties: Object.fromEntries(
          Object.entries(metadata.properties).filter(([key]) => !update.removals.includes(key)),
        ),
      };
  }
}

/** A time for the next change. It is after the last even if the clock is not, so that each snapshot has its own. */
export function nextTimestamp(metadata: TableMetadata): number {
  return Math.max(Date.now(), metadata['last-updated-ms'] + 1);
}

export function applyUpdates(metadata: TableMetadata, updates: readonly Update[]): TableMetadata {
  const added = updates.find((update) => update.action === 'add-snapshot');
  const now = added?.snapshot['timestamp-ms'] ?? nextTimestamp(metadata);
  const result = { ...metadata, 'last-updated-ms': now };
  for (const update of updates) Object.assign(result, changedBy(result, update, now));
  return result;
}

/** Moves the main branch, keeping its retention settings. */
export function moveMain(metadata: TableMetadata, id: bigint): Update {
  return { ...metadata.refs.main, action: 'set-snapshot-ref', 'ref-name': 'main', type: 'branch', 'snapshot-id': id };
}
