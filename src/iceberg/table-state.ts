// One version of a table's metadata, with its schemas and partition specs resolved.

import { corruptFile, decoding } from '../errors.js';
import type { Patience } from '../outage.js';
import type { MappedField } from '../parquet/projection.js';
import { pathTo } from '../schema/fields.js';
import type { Field } from '../schema/types.js';
import { isRemote, patientStorage } from '../storage/remote.js';
import type { Storage } from '../storage/storage.js';
import { UTC, type Zone } from '../time/zone.js';
import { findZone } from '../time/zone-ids.js';
import {
  type BoundDerivation,
  bindDerivation,
  derivationDigest,
  type PartitionSpec,
  resolveField,
} from '../transforms/partition-spec.js';
import { readDerivations } from './derivations.js';
import { dataFolder } from './locations.js';
import type { Snapshot, TableMetadata } from './metadata.js';
import { currentSnapshot } from './metadata-file.js';
import { NAME_MAPPING, parseNameMapping } from './name-mapping.js';
import { fieldsFromJson } from './schema-json.js';
import type { Update } from './updates.js';

export interface TableState {
  readonly metadata: TableMetadata;
  /** The URI of the metadata file; absent for a table that is not yet committed. */
  readonly metadataLocation: string | undefined;
  readonly storage: Storage;
  /** Every column, derived ones too. */
  readonly fields: readonly Field[];
  /** The columns that users write and see. */
  readonly visible: readonly Field[];
  /** The derived columns among `fields`, by id. */
  readonly derivations: ReadonlyMap<number, BoundDerivation>;
  readonly specs: ReadonlyMap<number, PartitionSpec>;
  readonly spec: PartitionSpec;
  /** The pinned zone, else UTC. */
  readonly zone: Zone;
  readonly snapshot: Snapshot | undefined;
  readonly nameMapping: readonly MappedField[] | undefined;
  /** If present, only the files that these snapshots added count as the table's. */
  readonly appends?: readonly Snapshot[];
  /** Present if the schema is not committed yet: the metadata that it grew from, and the updates that make it. */
  readonly uncommitted?: { readonly from: TableMetadata; readonly updates: readonly Update[] };
}

function schemaFields(metadata: TableMetadata, id: number): Field[] {
  const schema = metadata.schemas.find((candidate) => candidate['schema-id'] === id);
  if (!schema) throw new Error(`it has no schema ${id}`);
  return fieldsFromJson(schema.fields);
}

function resolve(metadata: TableMetadata, metadataLocation: string | undefined, storage: Storage): TableState {
  const fields = schemaFields(metadata, metadata['current-schema-id']);
  let parsed: Field[][] | undefined;
  const schemas = () => {
    parsed ??= [fields, ...metadata.schemas.map((schema) => fieldsFromJson(schema.fields)).reverse()];
    return parsed;
  };
  const locate = (id: number) =>
    pathTo(fields, id) ??
    schemas()
      .map((older) => pathTo(older, id))
      .find(Boolean);
  const derivations = readDerivations(metadata.properties, schemas);
  // If another engine drops the source of a column that still partitions the table, that column is all the time there is.
  const current = metadata['partition-specs'].find((stored) => stored['spec-id'] === metadata['default-spec-id']);
  for (const { 'source-id': id } of current?.fields ?? []) {
    const derivation = derivations.get(id);
    if (derivation && pathTo(fields, id) && !pathTo(fields, derivation.sourceId)) derivations.delete(id);
  }
  const specs = new Map<number, PartitionSpec>();
  for (const { 'spec-id': id, fields: stored } of metadata['partition-specs']) {
    const resolved = stored.map(({ name, transform, 'field-id': id, 'source-id': sourceId }) =>
      resolveField({ id, name, sourceId, transform }, locate, derivations),
    );
    specs.set(id, { id, fields: resolved, derivationDigest: derivationDigest(resolved) });
  }
  const spec = specs.get(metadata['default-spec-id']);
  if (!spec) throw new Error(`it has no partition spec ${metadata['default-spec-id']}`);
  // The current spec's zone, else the one that was pinned last.
  const pinned = [...specs.values(), spec]
    .map((each) => each.fields.find((field) => field.derivation?.zone)?.derivation?.zone)
    .findLast(Boolean);
  const inUse = fields.flatMap(({ id }) => {
    const derivation = derivations.get(id);
    return derivation ? [[id, bindDerivation(derivation, (sourceId) => pathTo(fields, sourceId))] as const] : [];
  });
  return {
    metadata,
    metadataLocation,
    storage,
    fields,
    visible: fields.filter((field) => !derivations.has(field.id)),
    derivations: new Map(inUse),
    specs,
    spec,
    zone: (pinned && findZone(pinned)) || UTC,
    snapshot: currentSnapshot(metadata),
    nameMapping: parseNameMapping(metadata.properties[NAME_MAPPING]),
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

/** The state for rewriting files. A derived column that cannot be computed here is copied like any other. */
export function forRewriting(state: TableState): TableState {
  return { ...state, visible: state.fields.filter(({ id }) => !state.derivations.get(id)?.bound.transform) };
}

/** The state with a storage that waits out outages. A local disk has none. */
export function withPatience(state: TableState, patience: Patience): TableState {
  return isFarAway(state) ? { ...state, storage: patientStorage(state.storage, patience) } : state;
}

/** Whether its files are in an object store, where each request takes long. */
export function isFarAway({ metadata, storage }: TableState): boolean {
  return [metadata.location, dataFolder(metadata)].some(
    (uri) => /^s3[an]?:/.test(uri) && isRemote(storage.locate(uri)),
  );
}
