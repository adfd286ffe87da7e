// Where new files go, and what the names of manifests say about them.
import { randomUUID } from 'node:crypto';
import type { Value } from '../schema/values.js';
import { hashBytes } from '../transforms/murmur3.js';
import { derivationDigest, type PartitionSpec, partitionFolders } from '../transforms/partition-spec.js';
import type { TableMetadata } from './metadata.js';
import { flagProperty } from './properties.js';
import type { TableState } from './table-state.js';

const withoutLastSlash = (folder: string) => folder.replace(/\/+$/, '');

export function dataFolder({ location, properties }: TableMetadata): string {
  // The last two are older names of the first.
  const chosen =
    properties['write.data.path'] ??
    (properties['write.object-storage.enabled']?.toLowerCase() === 'true'
      ? properties['write.object-storage.path']
      : undefined) ??
    properties['write.folder-storage.path'];
  return withoutLastSlash(chosen ?? `${location}/data`);
}

export function metadataFolder({ location, properties }: TableMetadata): string {
  return withoutLastSlash(properties['write.metadata.path'] ?? `${location}/metadata`);
}

/** Twenty bits of a hash as folders, such as `0101/0110/1001/10110010`, which spread requests over a bucket. */
function hashFolders(path: string): string {
  const bits = (hashBytes(Buffer.from(path)) & 0xfffff).toString(2).padStart(20, '0');
  return bits.replace(/^(.{4})(.{4})(.{4})/, '$1/$2/$3/');
}

/** The layouts are those of Iceberg's Java library. */
export function dataFileUri({ metadata, spec }: TableState, partition: readonly Value[], name: string): string {
  const { location, properties } = metadata;
  const folder = dataFolder(metadata);
  const inPartition = [...partitionFolders(spec, partition), name].join('/');
  if (!flagProperty(properties, 'write.object-storage.enabled')) return `${folder}/${inPartition}`;
  const showsPartition = flagProperty(properties, 'write.object-storage.partitioned-paths');
  const path = showsPartition ? inPartition : name;
  // Tables that share a data folder are told apart by their namespace and name.
  if (!folder.startsWith(location))
    return [folder, hashFolders(path), ...location.split('/').slice(-2), path].join('/');
  return `${folder}/${hashFolders(path)}${showsPartition ? '/' : '-'}${path}`;
}

// A derived partition value may be trusted only where we wrote or checked it. The planner has to know that before it
// opens a manifest, and other engines write the manifest list anew, so the manifest's own name says it.
const checkedEnding = (digest: string) => `-checked-${digest}-m0.avro`;
const UNCHECKED_ENDING = '-unchecked-m0.avro';

/** With `isChecked`, the derived partition values of all its files agree with their rows. */
export function newManifestUri({ metadata }: TableState, spec: PartitionSpec, isChecked: boolean): string {
  const { derivationDigest: digest } = spec;
  const ending = digest === undefined ? '-m0.avro' : isChecked ? checkedEnding(digest) : UNCHECKED_ENDING;
  return `${metadataFolder(metadata)}/${randomUUID()}${ending}`;
}

export function isCheckedManifest(uri: string, { derivationDigest: digest }: PartitionSpec): boolean {
  return digest === undefined || uri.endsWith(checkedEnding(digest));
}

/** Whether we have already tried to check this manifest's files, and could not. */
export function failedItsCheck(uri: string): boolean {
  return uri.endsWith(UNCHECKED_ENDING);
}

function listEnding({ specs }: TableState): string {
  const digest = derivationDigest([...specs.values()].flatMap((spec) => spec.fields));
  return digest === undefined ? '.avro' : `-checked-${digest}.avro`;
}

export function newManifestListUri(state: TableState, snapshotId: bigint): string {
  return `${metadataFolder(state.metadata)}/snap-${snapshotId}-${randomUUID()}${listEnding(state)}`;
}

/** Whether the block index of a manifest list gives derived bounds only for checked manifests. */
export function isCheckedList(uri: string, state: TableState): boolean {
  return uri.endsWith(listEnding(state));
}
