// A snapshot's list of manifests. Iceberg spec, "Manifest Lists". The numbers in the schema are the spec's field ids.

import { chunked } from '../arrays.js';
import { ChronopartError, corruptFile, decoding, hasCode, missingFile } from '../errors.js';
import { grouped } from '../text.js';
import { arrayOf, avroFile, encodeRecord, optional, readAvro, record, required } from './avro.js';
import { isCheckedList, isCheckedManifest } from './locations.js';
import type { Snapshot } from './metadata.js';
import {
  type BlockFilter,
  combine,
  encodeIndex,
  type FieldSummary,
  RECORDS_PER_BLOCK,
  SUMMARY_SCHEMA,
  selecting,
} from './partition-summaries.js';
import { manifestCompression } from './properties.js';
import { specOf, type TableState } from './table-state.js';

/** Format 1 leaves out the content and the sequence numbers, and may leave out the counts. */
export interface ManifestFile {
  readonly manifest_path: string;
  readonly manifest_length: number;
  readonly partition_spec_id: number;
  /** 0 for data files, 1 for delete files. */
  readonly content: number;
  readonly sequence_number: number;
  readonly min_sequence_number: number;
  readonly added_snapshot_id: bigint;
  readonly added_files_count: number | null;
  readonly existing_files_count: number | null;
  readonly deleted_files_count: number | null;
  readonly added_rows_count: number | null;
  readonly existing_rows_count: number | null;
  readonly deleted_rows_count: number | null;
  readonly partitions: readonly FieldSummary[] | null;
  readonly key_metadata?: Buffer | null;
  /** Whether its name says that we wrote or checked its derived partition values. */
  readonly isChecked: boolean;
}

const SCHEMA = JSON.stringify(
  record('manifest_file', [
    required(500, 'manifest_path', 'string'),
    required(501, 'manifest_length', 'long'),
    required(502, 'partition_spec_id', 'int'),
    required(517, 'content', 'int'),
    required(515, 'sequence_number', 'long'),
    required(516, 'min_sequence_number', 'long'),
    required(503, 'added_snapshot_id', 'long'),
    required(504, 'added_files_count', 'int'),
    required(505, 'existing_files_count', 'int'),
    required(506, 'deleted_files_count', 'int'),
    required(512, 'added_rows_count', 'long'),
    required(513, 'existing_rows_count', 'long'),
    required(514, 'deleted_rows_count', 'long'),
    optional(507, 'partitions', arrayOf(508, SUMMARY_SCHEMA)),
    optional(519, 'key_metadata', 'bytes'),
  ]),
);

export function manifestListBytes(
  state: TableState,
  snapshot: Snapshot,
  manifests: readonly ManifestFile[],
): Uint8Array {
  const metadata = {
    'snapshot-id': String(snapshot['snapshot-id']),
    'parent-snapshot-id': String(snapshot['parent-snapshot-id'] ?? null),
    'sequence-number': String(snapshot['sequence-number']),
    'format-version': '2',
  };
  const blocks = chunked(manifests, RECORDS_PER_BLOCK, (a, b) => a.partition_spec_id === b.partition_spec_id);
  const index = blocks.map((block) => {
    const [{ partition_spec_id }] = block;
    return {
      partition_spec_id,
      files: dataFilesIn(block),
      manifests: block.length,
      // A block that lists delete files is never skipped.
      partitions: block.some(({ content }) => content !== 0) ? null : combine(block, specOf(state, partition_spec_id)),
    };
  });
  return avroFile(
    SCHEMA,
    metadata,
    blocks.map((block) => block.map((manifest) => encodeRecord(SCHEMA, manifest))),
    encodeIndex(index),
    manifestCompression(state.metadata.properties),
  );
}

function dataFilesIn(manifests: readonly ManifestFile[]): number {
  return manifests.reduce((sum, manifest) => sum + (manifest.content === 0 ? (liveFiles(manifest) ?? Infinity) : 0), 0);
}

/** Older writers put `data` in the names of the file counts. */
type StoredManifest = Partial<ManifestFile> &
  Partial<Record<`${'added' | 'existing' | 'deleted'}_data_files_count`, number | null>>;

function normalize(stored: StoredManifest): ManifestFile {
  if (stored.content !== undefined && stored.added_files_count !== undefined) return stored as ManifestFile;
  return {
    content: 0,
    sequence_number: 0,
    min_sequence_number: 0,
    added_files_count: stored.added_data_files_count ?? null,
    existing_files_count: stored.existing_data_files_count ?? null,
    deleted_files_count: stored.deleted_data_files_count ?? null,
    added_rows_count: null,
    existing_rows_count: null,
    deleted_rows_count: null,
    partitions: null,
    ...stored,
  } as ManifestFile;
}

/** The number of live files, where the list records it. */
export function liveFiles({
  added_files_count: added,
  existing_files_count: existing,
}: ManifestFile): number | undefined {
  return added === null || existing === null ? undefined : added + existing;
}

/** Reads a file that the table's metadata names, so that its absence is damage. */
export async function readReferenced({ storage }: TableState, uri: string): Promise<Uint8Array> {
  try {
    return await storage.read(uri);
  } catch (error) {
    throw hasCode(error, 'NOT_FOUND') ? missingFile(storage.locate(uri)) : error;
  }
}

export async function readManifestList(
  state: TableState,
  snapshot: Snapshot | undefined,
  wanted?: BlockFilter,
): Promise<ManifestFile[]> {
  if (!snapshot) return [];
  const uri = snapshot['manifest-list'];
  if (uri === undefined) {
    throw new ChronopartError(
      'UNSUPPORTED',
      `Snapshot ${snapshot['snapshot-id']} has no manifest list, which is not supported.`,
    );
  }
  const file = state.storage.locate(uri);
  const bytes = await readReferenced(state, uri);
  let listed = 0;
  const counting: BlockFilter = (block) => {
    listed += block.files;
    // Version 0.1.0 combined other engines' UUID bounds as if they were in byte order.
    const hasUuids = specOf(state, block.partition_spec_id).fields.some(({ resultType }) => resultType.kind === 'uuid');
    return hasUuids || (wanted?.(block) ?? true);
  };
  const manifests = decoding(file, () =>
    readAvro<StoredManifest>(bytes, file, wanted && selecting(counting, isCheckedList(uri, state))).map((stored) => {
      const manifest = normalize(stored);
      const spec = state.specs.get(manifest.partition_spec_id);
      return Object.assign(manifest, {
        isChecked: spec !== undefined && isCheckedManifest(manifest.manifest_path, spec),
      });
    }),
  );
  // A list cut at a block's end is still good Avro.
  listed += dataFilesIn(manifests);
  const expected = Number(snapshot.summary?.['total-data-files']);
  if (listed === 0 && expected > 0)
    throw corruptFile(file, `it lists no files, but its snapshot has ${grouped(expected)}`);
  return manifests;
}
