// The record of the files that a table has adopted. Manifests forget a file once it has been compacted or deleted and
// its snapshots have expired, and adopting it again would then double its rows or bring deleted ones back.

import { randomUUID } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { ChronopartError, decoding, hasCode } from '../errors.js';
import { metadataFolder } from './locations.js';
import { ancestry, type Properties, type TableMetadata } from './metadata.js';
import type { TableState } from './table-state.js';

/** The table property that holds the URI of the record. */
export const ADOPTED_FILES = 'chronopart.adopted-files';

/** The fingerprint is a hash of the file's end, which holds its footer. It is compared only if the time differs. */
export type AdoptedFile = readonly [uri: string, bytes: number, modifiedMs: number, fingerprint: string];

/** The files of one commit. */
export interface Adoption {
  readonly sequenceNumber: number;
  readonly files: readonly AdoptedFile[];
}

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
  const all = decoding(file, (): Adoption[] => [...JSON.parse(gunzipSync(bytes).toString()).adoptions]);
  return { all, standing: all.filter(({ sequenceNumber }) => !wasRolledBack(metadata, sequenceNumber)) };
}

/** Writes a new record, and gives the property that points to it. Its URI goes into `scratch` first. */
export async function writeAdoptions(
  { metadata, storage }: TableState,
  adoptions: readonly Adoption[],
  scratch: string[],
): Promise<Properties> {
  // When Spark removes orphans, it passes over names that start with an underscore.
  const uri = `${metadataFolder(metadata)}/_adopted-${randomUUID()}.json.gz`;
  scratch.push(uri);
  await storage.write(uri, [gzipSync(JSON.stringify({ adoptions }))]);
  return { [ADOPTED_FILES]: uri };
}
