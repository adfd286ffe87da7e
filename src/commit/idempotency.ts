// Idempotency keys. A snapshot records its key in its summary. Any engine may expire that snapshot, and some catalogs show
// no history at all, so the same commit also records a digest of the key and its sequence number in a table property.

import { createHash } from 'node:crypto';
import { ChronopartError } from '../errors.js';
import type { Snapshot, TableMetadata } from '../iceberg/metadata.js';
import { applyUpdates, type Update } from '../iceberg/updates.js';
import { option } from '../text.js';
import { correctedCheckpoints } from './checkpoints.js';
import { sequenceOf, visibleHistory } from './visible-history.js';

export const KEY_FIELD = 'chronopart.idempotency-key';
/** The table's UUID, so that a copy of the property in a clone means nothing, then `digest:sequence` pairs. */
export const KEY_LEDGER = 'chronopart.idempotency-keys';
/** Where version 0.1.0 kept the digests of the keys that its own expiry removed. It is only read. */
export const EXPIRED_KEYS = 'chronopart.expired-idempotency-keys';

/** The ledger holds this many keys whose snapshots are gone, and as many whose snapshots are still there. */
const MAX_KEYS = 1000;
const MAX_KEY_LENGTH = 1024;

/** Digests by the sequence number of their commit. */
type Ledger = Map<number, string>;

function digestOf(key: string): string {
  return createHash('sha256').update(key).digest('base64url').slice(0, 16);
}

/** A snapshot that Spark cherry-picked has the key of the one that it repeats. */
function keyOf(metadata: TableMetadata, { summary }: Snapshot): string | undefined {
  const source = summary?.['source-snapshot-id'];
  const original = source && metadata.snapshots.find((snapshot) => String(snapshot['snapshot-id']) === source);
  return summary?.[KEY_FIELD] ?? (original ? original.summary?.[KEY_FIELD] : undefined);
}

function readLedger({ properties, 'table-uuid': uuid }: TableMetadata): Ledger {
  const [owner, ...pairs] = properties[KEY_LEDGER]?.split(',') ?? [];
  const entries = owner === uuid ? pairs.map((pair) => pair.split(':')) : [];
  return new Map(entries.map(([digest, sequence]) => [Number(sequence), digest]));
}

/** Only the current snapshot's history counts, so a write that was rolled back can be made again. */
export function wasWritten(metadata: TableMetadata, key: string | undefined): boolean {
  if (key === undefined) return false;
  if (typeof key !== 'string' || key === '' || key.length > MAX_KEY_LENGTH) {
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `${option('idempotencyKey')} must be text of 1 to ${MAX_KEY_LENGTH} characters.`,
    );
  }
  const { ancestors, mayInclude, hasHiddenPart } = visibleHistory(metadata);
  const digest = digestOf(key);
  return (
    ancestors.some((snapshot) => keyOf(metadata, snapshot) === key) ||
    [...readLedger(metadata)].some(([sequence, recorded]) => recorded === digest && mayInclude(sequence)) ||
    (hasHiddenPart && (metadata.properties[EXPIRED_KEYS]?.split(',').includes(digest) ?? false))
  );
}

/** Whether the commit with this sequence number had this key. */
export function ledgerShows(metadata: TableMetadata, key: string, sequence: number): boolean {
  return readLedger(metadata).get(sequence) === digestOf(key);
}

/** The updates, and those that keep the ledger and writers' checkpoints in step with the history. */
export function withLedger(metadata: TableMetadata, updates: readonly Update[]): readonly Update[] {
  const corrected = correctedCheckpoints(metadata, () => applyUpdates(metadata, updates));
  const first: Update[] = Object.keys(corrected).length > 0 ? [{ action: 'set-properties', updates: corrected }] : [];
  return [...first, ...withKeys(metadata, updates)];
}

/** The updates, and one more if the ledger must change with them. It drops the keys of commits that were rolled back. */
function withKeys(metadata: TableMetadata, updates: readonly Update[]): readonly Update[] {
  const isUnkeyedCommit = updates.some((each) => each.action === 'add-snapshot' && !each.snapshot.summary?.[KEY_FIELD]);
  if (isUnkeyedCommit && metadata.properties[KEY_LEDGER] === undefined) return updates;
  const [before, after] = [visibleHistory(metadata), visibleHistory(applyUpdates(metadata, updates))];
  const ledger = new Map([...readLedger(metadata)].filter(([sequence]) => before.mayInclude(sequence)));
  const keys = new Map<number, string>();
  for (const snapshot of [...before.ancestors, ...after.ancestors]) {
    const key = keyOf(metadata, snapshot);
    if (key !== undefined) keys.set(sequenceOf(snapshot), key);
  }
  const newestFirst = [...new Set([...ledger.keys(), ...keys.keys()])].filter(after.mayInclude).sort((a, b) => b - a);
  const pairs = [true, false]
    .flatMap((isVisible) => newestFirst.filter((each) => after.isVisible(each) === isVisible).slice(0, MAX_KEYS))
    .map((sequence) => `${ledger.get(sequence) ?? digestOf(keys.get(sequence) as string)}:${sequence}`);
  const text = pairs.length > 0 ? [metadata['table-uuid'], ...pairs].join(',') : undefined;
  if (text === metadata.properties[KEY_LEDGER]) return updates;
  return [
    ...updates,
    text === undefined
      ? { action: 'remove-properties', removals: [KEY_LEDGER] }
      : { action: 'set-properties', updates: { [KEY_LEDGER]: text } },
  ];
}
