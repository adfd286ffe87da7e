// Manifests: Avro files that list data or delete files of one partition spec. Iceberg spec, "Manifests". The numbers in
// the schema are the spec's field ids.

import { chunked } from '../arrays.js';
import { decoding } from '../errors.js';
import { pathTo } from '../schema/fields.js';
import type { PartitionSpec } from '../transforms/partition-spec.js';
import { arrayOf, avroFile, encodeRecord, optional, readAvro, readAvroHeader, record, required } from './avro.js';
import { type DataFile, type ManifestEntry, STATUS } from './data-file.js';
import { toJson } from './exact-json.js';
import { isCheckedManifest } from './locations.js';
import { liveFiles, type ManifestFile, readReferenced } from './manifest-list.js';
import { partitionFromAvro, partitionSchema, partitionToAvro } from './partition-avro.js';
import {
  type BlockFilter,
  encodeIndex,
  type FieldSummary,
  RECORDS_PER_BLOCK,
  selecting,
  summarizeValues,
} from './partition-summaries.js';
import { manifestCompression } from './properties.js';
import { fieldsFromJson } from './schema-json.js';
import { specOf, type TableState } from './table-state.js';

function byId(id: number, name: string, keyId: number, values: string): object {
  const items = record(`k${keyId}_v${keyId + 1}`, [
    required(keyId, 'key', 'int'),
    required(keyId + 1, 'value', values),
  ]);
  return optional(id, name, { type: 'array', logicalType: 'map', items });
}

function entrySchema(partitionType: unknown): string {
  const file = record('r2', [
    required(134, 'content', 'int'),
    required(100, 'file_path', 'string'),
    required(101, 'file_format', 'string'),
    required(102, 'partition', partitionType),
    required(103, 'record_count', 'long'),
    required(104, 'file_size_in_bytes', 'long'),
    byId(108, 'column_sizes', 117, 'long'),
    byId(109, 'value_counts', 119, 'long'),
    byId(110, 'null_value_counts', 121, 'long'),
    byId(137, 'nan_value_counts', 138, 'long'),
    byId(125, 'lower_bounds', 126, 'bytes'),
    byId(128, 'upper_bounds', 129, 'bytes'),
    optional(131, 'key_metadata', 'bytes'),
    optional(132, 'split_offsets', arrayOf(133, 'long')),
    optional(135, 'equality_ids', arrayOf(136, 'int')),
    optional(140, 'sort_order_id', 'int'),
    optional(143, 'referenced_data_file', 'string'),
  ]);
  return JSON.stringify(
    record('manifest_entry', [
      required(0, 'status', 'int'),
      optional(1, 'snapshot_id', 'long'),
      optional(3, 'sequence_number', 'long'),
      optional(4, 'file_sequence_number', 'long'),
      required(2, 'data_file', file),
    ]),
  );
}

interface StoredEntry {
  readonly status: number;
  readonly snapshot_id: bigint | null;
  readonly sequence_number?: number | null;
  readonly file_sequence_number?: number | null;
  readonly data_file: Omit<DataFile, 'partition' | 'content'> & { partition: object; content?: number };
}

/** The live files of a manifest. */
export async function readManifest(state: TableState, manifest: ManifestFile): Promise<ManifestEntry[]> {
  return parseManifest(state, manifest, await readReferenced(state, manifest.manifest_path));
}

export function parseManifest(
  state: TableState,
  manifest: ManifestFile,
  bytes: Uint8Array,
  wanted?: BlockFilter,
): ManifestEntry[] {
  const { manifest_path: uri, partition_spec_id: specId, sequence_number: inherited, isChecked } = manifest;
  const spec = specOf(state, specId);
  const name = state.storage.locate(uri);
  return decoding(name, () => {
    const entries: ManifestEntry[] = [];
    let skipped = 0;
    const counting: BlockFilter = (block) => {
      const isWanted = wanted?.(block) ?? true;
      if (!isWanted) skipped += block.files;
      return isWanted;
    };
    for (const stored of readAvro<StoredEntry>(bytes, name, wanted && selecting(counting, isChecked))) {
      if (stored.status === STATUS.deleted) continue;
      const file = stored.data_file;
      file.partition = partitionFromAvro(file.partition, spec);
      file.content ??= 0;
      entries.push({
        status: stored.status,
        snapshotId: stored.snapshot_id ?? manifest.added_snapshot_id,
        sequence: stored.sequence_number ?? inherited,
        fileSequence: stored.file_sequence_number ?? stored.sequence_number ?? inherited,
        specId,
        isChecked,
        file: file as DataFile,
      });
    }
    const expected = liveFiles(manifest);
    if (expected === undefined ? bytes.length < manifest.manifest_length : entries.length + skipped !== expected) {
      throw new Error('it does not hold the files that the manifest list says');
    }
    return entries;
  });
}

function summarizePartitions(entries: readonly ManifestEntry[], spec: PartitionSpec): FieldSummary[] {
  return spec.fields.map((field, i) =>
    summarizeValues(
      entries.map((entry) => entry.file.partition[i]),
      field,
    ),
  );
}

/** What a manifest says about its spec, besides the spec itself. */
export interface ManifestLayout {
  /** The table's schema, as JSON. Java binds the spec to it, so it must have the spec's source columns. */
  readonly tableSchema: string;
  readonly partitionType: unknown;
  /** The partition summaries, where they cannot be worked out from the files. */
  readonly partitions?: ManifestFile['partitions'];
}

/** Undefined if a transform is unknown, or if another engine has removed every schema that had the spec's columns. */
export function layoutOf({ metadata }: TableState, spec: PartitionSpec): ManifestLayout | undefined {
  const current = metadata.schemas.filter((schema) => schema['schema-id'] === metadata['current-schema-id']);
  const schema = [...current, ...metadata.schemas.toReversed()].find((candidate) => {
    const fields = fieldsFromJson(candidate.fields);
    return spec.fields.every((field) => field.bound.transform && pathTo(fields, field.sourceId));
  });
  return schema && { tableSchema: toJson(schema), partitionType: partitionSchema(spec) };
}

/** The layout of a stored manifest, for writing some of its files again. */
export async function storedLayout(state: TableState, manifest: ManifestFile): Promise<ManifestLayout> {
  return { ...readAvroHeader(await readReferenced(state, manifest.manifest_path)), partitions: manifest.partitions };
}

export interface NewManifest {
  readonly uri: string;
  readonly snapshotId: bigint;
  readonly sequenceNumber: number;
  readonly layout: ManifestLayout;
  /** They share a spec, and are all data files or all delete files. */
  readonly entries: readonly ManifestEntry[];
}

export async function writeManifest(
  state: TableState,
  { uri, snapshotId, sequenceNumber, layout, entries }: NewManifest,
): Promise<ManifestFile> {
  const { metadata } = state;
  const spec = specOf(state, entries[0].specId);
  const content = Math.min(entries[0].file.content, 1);
  const schema = entrySchema(layout.partitionType);
  const summarize = (some: readonly ManifestEntry[]) => ({
    partition_spec_id: spec.id,
    partitions: layout.partitions === undefined ? summarizePartitions(some, spec) : layout.partitions,
  });
  const records = entries.map(({ status, snapshotId: snapshot_id, sequence, fileSequence, file }) => {
    const data_file = { ...file, partition: partitionToAvro(file.partition, spec) };
    return encodeRecord(schema, {
      status,
      snapshot_id,
      sequence_number: sequence,
      file_sequence_number: fileSequence,
      data_file,
    });
  });
  const header = {
    schema: layout.tableSchema,
    'schema-id': /"schema-id"\s*:\s*(\d+)/.exec(layout.tableSchema)?.[1] ?? '0',
    'partition-spec': toJson(metadata['partition-specs'].find((stored) => stored['spec-id'] === spec.id)?.fields),
    'partition-spec-id': String(spec.id),
    'format-version': '2',
    content: content === 0 ? 'data' : 'deletes',
  };
  const index = chunked(entries, RECORDS_PER_BLOCK).map((block) => ({
    ...summarize(block),
    manifests: 0,
    files: block.filter((entry) => entry.status !== STATUS.deleted).length,
  }));
  const bytes = avroFile(
    schema,
    header,
    chunked(records, RECORDS_PER_BLOCK),
    encodeIndex(index),
    manifestCompression(metadata.properties),
  );
  await state.storage.write(uri, [bytes]);
  const [existing, added, deleted] = [STATUS.existing, STATUS.added, STATUS.deleted].map((status) =>
    entries.filter((entry) => entry.status === status),
  );
  const rows = (some: readonly ManifestEntry[]) => some.reduce((sum, entry) => sum + entry.file.record_count, 0);
  return {
    manifest_path: uri,
    manifest_length: bytes.length,
    ...summarize(entries),
    isChecked: isCheckedManifest(uri, spec),
    content,
    sequence_number: sequenceNumber,
    min_sequence_number: [...existing, ...added].reduce(
      (least, entry) => Math.min(least, entry.sequence ?? least),
      sequenceNumber,
    ),
    added_snapshot_id: snapshotId,
    added_files_count: added.length,
    existing_files_count: existing.length,
    deleted_files_count: deleted.length,
    added_rows_count: rows(added),
    existing_rows_count: rows(existing),
    deleted_rows_count: rows(deleted),
  };
}
