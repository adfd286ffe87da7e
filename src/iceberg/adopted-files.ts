// The record of the files that a table has adopted. Manifests forget a file once it has been compacted or deleted and
// its snapshots have expired, and adopting it again would then double its rows or bring deleted ones back.

import { randomUUID } from 'node:crypto';
import { ChronopartError, decoding, hasCode } from '../errors.js';
import { avroFile, encodeRecord, readAvro } from './avro.js';
import { metadataFolder } from './locations.js';
import { ancestry, type Properties, type TableMetadata } from './metadata.js';
import type { TableState } from './table-state.js';

/** The table property that holds the URI of the record. */
export const ADOPTED_FILES = 'chronopart.adopted-files';

export interface AdoptedFile {
  readonly uri: string;
  readonly bytes: number;
  readonly modified_ms: number;
  /** A hash of the file's end, which holds its footer. It is compared only if the time differs. */
  readonly fingerprint: string;
}

/** A file, and the commit that adopted it. */
export interface Adoption extends AdoptedFile {
  readonly sequence_number: number;
}

/** It is Avro because some table buckets take only the kinds of file that Iceberg itself writes. */
const SCHEMA = JSON.stringify({
  type: 'record',
  name: 'adopted_file',
  fields: [
    { name: 'sequence_number', type: 'long' },
    { name: 'uri', type: 'string' },
    { name: 'bytes', type: 'long' },
    { name: 'modified_ms', type: 'double' },
    { name: 'fingerprint', type: 'string' },
  ],
});

export function hasAdoptedFiles({ properties }: TableMetadata): boolean {
  return ADOPTED_FILES in properties;
}

/** Whether the table is known to have gone back to before the commit with this sequence number. */
function wasRolledBack(metadata: TableMetadata, sequenceNumber: number): boolean {
  const numbers = ancestry(metadata, metadata['current-snapshot-id']).map((each) => each['sequence-number'] ?? 0);
  return !numbers.includes(sequenceNumber) && numbers.some((number) => number < sequenceNumber);
}

/** Every adoption that is recorded, and those of them that are part of the table's present history. */
export async function readAdoptions({
  metadata,
  storage,
}: TableState): Promise<{ all: Adoption[]; standing: Adoption[] }> {
  const uri = metadata.properties[ADOPTED_FILES];
  if (uri === undefined) return { all: [], standing: [] };
  const file = storage.locate(uri);
  const bytes = await storage.read(uri).catch((error) => {
    if (!hasCode(error, 'NOT_FOUND')) throw error;
    const message = `${file} is missing, so it is not known which files were added before. To count only those that the table has now, unset its property ${ADOPTED_FILES}.`;
    throw new ChronopartError('CORRUPT_FILE', message, { file });
  });
  const all = decoding(file, () => readAvro<Adoption>(bytes, file));
  const undone = new Set(
    [...new Set(all.map((each) => each.sequence_number))].filter((number) => wasRolledBack(metadata, number)),
  );
  return { all, standing: all.filter((each) => !undone.has(each.sequence_number)) };
}

/** Writes a new record, and gives the property that points to it. Its URI goes into `scratch` first. */
export async function writeAdoptions(
  { metadata, storage }: TableState,
  adoptions: readonly Adoption[],
  scratch: string[],
): Promise<Properties> {
  // When Spark removes orphans, it passes over names that start with an underscore.
  const uri = `${metadataFolder(metadata)}/_adopted-${randomUUID()}.avro`;
  scratch.push(uri);
  const records = adoptions.map((adoption) => encodeRecord(SCHEMA, adoption));
  await storage.write(uri, [avroFile(SCHEMA, {}, [records], Buffer.alloc(0), { codec: 'deflate' })]);
  return { [ADOPTED_FILES]: uri };
}
