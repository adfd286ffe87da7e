// Dropping old snapshots, then freeing the files that nothing needs any more.
import { sep } from 'node:path';
import { ChronopartError } from '../errors.js';
import { instantOf, type TimeOptions, type TimestampInput } from '../expr/session.js';
import { findSnapshot, type Snapshot } from '../iceberg/metadata.js';
import { flagProperty, numberProperty } from '../iceberg/properties.js';
import type { TableState } from '../iceberg/state.js';
import type { Update } from '../iceberg/updates.js';
import { forEachConcurrently, type StoredFile } from '../storage/storage.js';
import { checkCommittable, commit } from './commit.js';
import type { TableHandle } from './handle.js';
import { keepKeys } from './idempotency.js';
import { sessionFor } from './query.js';
import { type FileSet, filesOf } from './reachable.js';
import { expirable, type Retention } from './retention.js';

export interface ExpireOptions extends TimeOptions {
  /** Snapshots from before this time may go. By default five days ago, or as the table's properties say. */
  readonly olderThan?: TimestampInput;
  /** Each branch keeps at least this many snapshots. By default 1. */
  readonly retainLast?: number;
  /** Files that no snapshot ever had go if they are from before this time. By default three days ago; at least an hour. */
  readonly orphansOlderThan?: TimestampInput;
  /** Only reports what would go. */
  readonly dryRun?: boolean;
}

export interface ExpireResult {
  readonly expiredSnapshots: readonly string[];
  /** The files that only those snapshots used, and the orphans. Absolute paths or URIs. */
  readonly removedFiles: readonly string[];
  readonly removedOrphans: readonly string[];
  readonly freedBytes: number;
}

const HOUR_MS = 3_600_000;

function limitsOf(
  handle: TableHandle,
  state: TableState,
  options: ExpireOptions,
): Retention & { readonly orphanCutoff: number } {
  const { properties } = state.metadata;
  const session = sessionFor(handle, state, options);
  const millis = (input: TimestampInput | undefined, role: string) =>
    input === undefined ? undefined : Number(instantOf(input, session.zone, role)) / 1000;
  const now = Number(session.now) / 1000;
  const { retainLast: keep = numberProperty(properties, 'history.expire.min-snapshots-to-keep') } = options;
  if (!(Number.isInteger(keep) && keep >= 1))
    throw new ChronopartError('INVALID_ARGUMENT', 'retainLast must be a whole number of at least 1.');
  // By the real clock, whatever the session's says, since files are dated by it.
  const orphanCutoff = millis(options.orphansOlderThan, 'orphansOlderThan') ?? Date.now() - 72 * HOUR_MS;
  if (orphanCutoff > Date.now() - HOUR_MS) {
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      'Orphans must be at least an hour old: a younger file may belong to a write that is still running.',
    );
  }
  const cutoff =
    millis(options.olderThan, 'olderThan') ?? now - numberProperty(properties, 'history.expire.max-snapshot-age-ms');
  return { now, cutoff, keep, orphanCutoff };
}

async function findOrphans(
  { storage, metadata, metadataLocation }: TableState,
  cutoff: number,
  accounted: readonly FileSet[],
): Promise<StoredFile[]> {
  const versions = [
    metadataLocation ?? '',
    `${metadata.location}/metadata/version-hint.text`,
    ...metadata['metadata-log'].map((entry) => entry['metadata-file']),
  ];
  const own = new Set(versions.map((uri) => storage.locate(uri)));
  const orphans: StoredFile[] = [];
  for (const folder of ['data', 'metadata']) {
    for await (const file of storage.walk(`${metadata.location}/${folder}`)) {
      const location = storage.locate(file.uri);
      if (file.modified < cutoff && !own.has(location) && !accounted.some((files) => files.has(location)))
        orphans.push(file);
    }
  }
  // The folder catalog relies on old versions going oldest first.
  return orphans.sort((a, b) => a.uri.length - b.uri.length || (a.uri < b.uri ? -1 : 1));
}

export async function expire(handle: TableHandle, options: ExpireOptions): Promise<ExpireResult> {
  const base = await handle.store.load();
  const { storage } = base;
  checkCommittable(handle.name, base);
  if (!flagProperty(base.metadata.properties, 'gc.enabled')) {
    throw new ChronopartError(
      'UNSUPPORTED',
      `${handle.name} has gc.enabled set to false, so its files may belong to another table and none can be removed.`,
    );
  }
  const limits = limitsOf(handle, base, options);
  let before = base;
  let expired: readonly Snapshot[] = [];
  const prepare = (state: TableState): Update[] => {
    [before, expired] = [state, expirable(state.metadata, limits)];
    const ids = expired.map((snapshot) => snapshot['snapshot-id']);
    return options.dryRun || ids.length === 0
      ? []
      : [{ action: 'remove-snapshots', 'snapshot-ids': ids }, ...keepKeys(state.metadata, new Set(expired))];
  };
  const landed = ({ metadata }: TableState) =>
    expired.length > 0 && expired.every((snapshot) => !findSnapshot(metadata, snapshot['snapshot-id']));
  const after = await commit(handle, base, { prepare, landed });

  // Nothing is removed unless all that stays could be read.
  const gone = new Set(expired);
  const needed = await filesOf(
    after,
    after.metadata.snapshots.filter((snapshot) => !gone.has(snapshot)),
  );
  const unneeded = await filesOf(before, expired, needed);
  const root = storage.locate(after.metadata.location);
  const freed: StoredFile[] = [];
  await forEachConcurrently(unneeded, async ([location, uri]) => {
    const file =
      location.startsWith(`${root}/`) || location.startsWith(root + sep) ? await storage.stat(uri) : undefined;
    if (file) freed.push(file);
  });
  const orphans = await findOrphans(after, limits.orphanCutoff, [needed, unneeded]);
  if (!options.dryRun) {
    const isVersion = (file: StoredFile) => file.uri.endsWith('.metadata.json');
    await forEachConcurrently([...freed, ...orphans.filter((file) => !isVersion(file))], (file) =>
      storage.remove(file.uri),
    );
    for (const file of orphans.filter(isVersion)) await storage.remove(file.uri);
  }
  const locations = (files: readonly StoredFile[]) => files.map((file) => storage.locate(file.uri)).sort();
  return {
    expiredSnapshots: expired.map((snapshot) => String(snapshot['snapshot-id'])),
    removedFiles: locations(freed),
    removedOrphans: locations(orphans),
    freedBytes: [...freed, ...orphans].reduce((sum, file) => sum + file.bytes, 0),
  };
}
