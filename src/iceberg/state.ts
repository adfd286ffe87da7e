// One version of a table's metadata, with its schemas and partition specs resolved.

import { corruptFile, decoding } from '../errors.js';
import type { MappedField } from '../parquet/projection.js';
import { pathTo } from '../schema/fields.js';
import type { Field } from '../schema/types.js';
import type { Storage } from '../storage/storage.js';
import { UTC, type Zone } from '../time/zone.js';
import { findZone } from '../time/zone-ids.js';
import { type Derivation, type PartitionField, type PartitionSpec, resolveField } from '../transforms/spec.js';
import type { Properties, Snapshot, TableMetadata } from './metadata.js';
import { currentSnapshot } from './metadata-file.js';
import { fieldsFromJson } from './schema-json.js';

export interface TableState {
  readonly metadata: TableMetadata;
  /** The URI of the metadata file; absent for a table that is not yet committed. */
  readonly metadataLocation: string | undefined;
  readonly storage: Storage;
  /** Every column, derived ones too. */
  readonly fields: readonly Field[];
  /** The columns that users write and see. */
  readonly visible: readonly Field[];
  /** By the derived column's id. */
  readonly derivations: ReadonlyMap<number, Derivation>;
  readonly specs: ReadonlyMap<number, PartitionSpec>;
  readonly spec: PartitionSpec;
  /** The pinned zone, else UTC. */
  readonly zone: Zone;
  readonly snapshot: Snapshot | undefined;
  readonly nameMapping: readonly MappedField[] | undefined;
}

export const DERIVED_PREFIX = 'chronopart.derived.';
export const NAME_MAPPING = 'schema.name-mapping.default';

export function derivationProperty(id: number, { sourceId, transform, zone }: Derivation): Properties {
  return { [DERIVED_PREFIX + id]: JSON.stringify({ 'source-id': sourceId, transform, 'time-zone': zone }) };
}

function derivationsOf(properties: Properties): Map<number, Derivation> {
  const keys = Object.keys(properties).filter((key) => key.startsWith(DERIVED_PREFIX));
  return new Map(
    keys.map((key) => {
      const json = JSON.parse(properties[key]) as { 'source-id': number; transform: string; 'time-zone'?: string };
      return [
        Number(key.slice(DERIVED_PREFIX.length)),
        { sourceId: json['source-id'], transform: json.transform, zone: json['time-zone'] },
      ];
    }),
  );
}

function schemaFields(metadata: TableMetadata, id: number): Field[] {
  const schema = metadata.schemas.find((candidate) => candidate['schema-id'] === id);
  if (!schema) throw new Error(`it has no schema ${id}`);
  return fieldsFromJson(schema.fields);
}

function resolve(metadata: TableMetadata, metadataLocation: string | undefined, storage: Storage): TableState {
  const fields = schemaFields(metadata, metadata['current-schema-id']);
  const derivations = derivationsOf(metadata.properties);
  const locate = (id: number) =>
    pathTo(fields, id) ?? metadata.schemas.map((schema) => pathTo(fieldsFromJson(schema.fields), id)).findLast(Boolean);
  const specs = new Map<number, PartitionSpec>();
  for (const { 'spec-id': id, fields: stored } of metadata['partition-specs']) {
    const resolved = stored.map(({ name, transform, 'field-id': id, 'source-id': sourceId }) =>
      resolveField({ id, name, sourceId, transform }, locate, derivations),
    );
    specs.set(id, { id, fields: resolved });
  }
  const spec = specs.get(metadata['default-spec-id']);
  if (!spec) throw new Error(`it has no partition spec ${metadata['default-spec-id']}`);
  // The current spec's zone, else the one that was pinned last.
  const pinned = [...specs.values(), spec]
    .map((each) => each.fields.find((field) => field.origin?.zone)?.origin?.zone)
    .findLast(Boolean);
  const mapping = metadata.properties[NAME_MAPPING];
  return {
    metadata,
    metadataLocation,
    storage,
    fields,
    visible: fields.filter((field) => !derivations.has(field.id)),
    derivations,
    specs,
    spec,
    zone: (pinned && findZone(pinned)) || UTC,
    snapshot: currentSnapshot(metadata),
    nameMapping: mapping === undefined ? undefined : JSON.parse(mapping),
  };
}

export function tableState(
  metadata: TableMetadata,
  metadataLocation: string | undefined,
  storage: Storage,
): TableState {
  return decoding(storage.locate(metadataLocation ?? metadata.location), () =>
    resolve(metadata, metadataLocation, storage),
  );
}

/** The table as it was at a snapshot, with the schema that it had then. */
export function stateAt(state: TableState, snapshot: Snapshot): TableState {
  const schemaId = snapshot['schema-id'] ?? state.metadata['current-schema-id'];
  const metadata = { ...state.metadata, 'current-snapshot-id': snapshot['snapshot-id'], 'current-schema-id': schemaId };
  return tableState(metadata, state.metadataLocation, state.storage);
}

export function specOf(state: TableState, id: number): PartitionSpec {
  const spec = state.specs.get(id);
  if (spec) return spec;
  throw corruptFile(
    state.storage.locate(state.metadataLocation ?? state.metadata.location),
    `it has no partition spec ${id}`,
  );
}

/** How a derived column is computed, by the partition field of any spec that uses it. */
export function originOf({ specs }: TableState, id: number): PartitionField['origin'] {
  return [...specs.values()].flatMap((spec) => spec.fields).find((field) => field.origin && field.sourceId === id)
    ?.origin;
}
