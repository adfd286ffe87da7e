// Idempotency keys. A snapshot records its key, and when the snapshot expires a digest of the key outlives it.
import { createHash } from 'node:crypto';
import { ChronopartError } from '../errors.js';
import { ancestry, type Snapshot, type TableMetadata } from '../iceberg/metadata.js';
import type { Update } from '../iceberg/updates.js';

export const KEY_FIELD = 'chronopart.idempotency-key';
export const EXPIRED_KEYS = 'chronopart.expired-idempotency-keys';
const MAX_EXPIRED_KEYS = 1000;
const MAX_KEY_LENGTH = 1024;

function digestOf(key: string): string {
  return createHash('sha256').update(key).digest('base64url').slice(0, 16);
}

/** Only the current snapshot's ancestors count, so a write that was rolled back can be made again. */
export function wasWritten(metadata: TableMetadata, key: string | undefined): boolean {
  if (key === undefined) return false;
  if (typeof key !== 'string' || key === '' || key.length > MAX_KEY_LENGTH) {
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `An idempotency key must be text of 1 to ${MAX_KEY_LENGTH} characters.`,
    );
  }
  if (metadata.properties[EXPIRED_KEYS]?.split(',').includes(digestOf(key))) return true;
  return ancestry(metadata, metadata['current-snapshot-id']).some((snapshot) => snapshot.summary?.[KEY_FIELD] === key);
}

/** Keeps the keys of the ancestors that expiry takes away, or cuts off from the current snapshot. */
export function keepKeys(metadata: TableMetadata, expired: ReadonlySet<Snapshot>): Update[] {
  const line = ancestry(metadata, metadata['current-snapshot-id']);
  const cut = line.findIndex((snapshot) => expired.has(snapshot));
  const keys = line.slice(cut < 0 ? line.length : cut).flatMap((snapshot) => snapshot.summary?.[KEY_FIELD] ?? []);
  const digests = [...keys.map(digestOf), ...(metadata.properties[EXPIRED_KEYS]?.split(',') ?? [])];
  return keys.length === 0
    ? []
    : [{ action: 'set-properties', updates: { [EXPIRED_KEYS]: digests.slice(0, MAX_EXPIRED_KEYS).join(',') } }];
}
