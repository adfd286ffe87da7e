// Finding out what became of a snapshot whose commit was not confirmed. Not finding it proves nothing, because another
// writer may have expired it already, and some catalogs show only the current snapshot.
import { hasCode } from '../errors.js';
import { readManifestList } from '../iceberg/manifest-list.js';
import { ancestry } from '../iceberg/metadata.js';
import type { TableState } from '../iceberg/table-state.js';
import type { Fate } from './commit.js';
import { ledgerShows } from './idempotency.js';

/** Whether the current history can be followed back to where the request started, so that it would be seen there. */
function reachesBackTo(sentFrom: TableState, { metadata, snapshot }: TableState): boolean {
  const parent = sentFrom.snapshot?.['snapshot-id'];
  if (snapshot?.['snapshot-id'] === parent) return true;
  // Without a parent there is nothing to follow, and the sequence number has to settle it.
  return (
    parent === undefined ||
    ancestry(metadata, snapshot?.['snapshot-id']).some((ancestor) => ancestor['parent-snapshot-id'] === parent)
  );
}

async function leftAManifest(id: bigint, now: TableState): Promise<boolean> {
  try {
    return (await readManifestList(now, now.snapshot)).some((manifest) => manifest.added_snapshot_id === id);
  } catch (error) {
    // A later expiry may have removed the list.
    if (hasCode(error, 'CORRUPT_FILE')) return false;
    throw error;
  }
}

/** The request was made from `sentFrom`, and gave the snapshot `id` the next sequence number, which only one can have. */
export async function snapshotFate(
  id: bigint,
  idempotencyKey: string | undefined,
  sentFrom: TableState,
  now: TableState,
): Promise<Fate> {
  const { metadata } = now;
  const sequence = sentFrom.metadata['last-sequence-number'] + 1;
  const isNamed =
    metadata.snapshots.some((snapshot) => snapshot['snapshot-id'] === id || snapshot['parent-snapshot-id'] === id) ||
    metadata['snapshot-log'].some((entry) => entry['snapshot-id'] === id);
  if (isNamed) return 'landed';
  const isNewTable = sentFrom.metadataLocation === undefined;
  // Whoever else created the table took the name from this request.
  if (metadata['table-uuid'] !== sentFrom.metadata['table-uuid']) return isNewTable ? 'refused' : 'unknown';
  if (reachesBackTo(sentFrom, now)) {
    if (metadata['last-sequence-number'] < sequence) return 'pending';
    if (metadata.snapshots.some((snapshot) => snapshot['sequence-number'] === sequence)) return 'refused';
  }
  const hasTrace =
    (idempotencyKey !== undefined && ledgerShows(metadata, idempotencyKey, sequence)) || (await leftAManifest(id, now));
  return hasTrace ? 'landed' : 'unknown';
}
