// Dropping old snapshots, then freeing the files that nothing needs any more.

import { checkCommittable, commit, type Fate } from '../../commit/commit.js';
import { withLedger } from '../../commit/idempotency.js';
import { forEachConcurrently } from '../../concurrency.js';
import { ChronopartError, hasCode, messageOf } from '../../errors.js';
import { instantOf, type TimeOptions, type TimestampInput } from '../../expr/session.js';
import { hasAdoptedFiles } from '../../iceberg/adopted-files.js';
import { findSnapshot } from '../../iceberg/metadata.js';
import { parseMetadata, versionOf } from '../../iceberg/metadata-file.js';
import { flagProperty, numberProperty } from '../../iceberg/properties.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import type { TableState } from '../../iceberg/table-state.js';
import type { Update } from '../../iceberg/updates.js';
import { sessionFor } from '../../scan/query.js';
import { isWithin, type Storage, type StoredFile } from '../../storage/storage.js';
import { option, plural } from '../../text.js';
import { checkOptions, TIME_OPTIONS } from '../check-options.js';
import { findOrphans, listFolders } from './orphans.js';
import { canonicalLocations, type FileSet, filesOf } from './reachable-files.js';
import { expirable, type Retention } from './retention.js';

/** The options of `table.expire()`. */
export interface ExpireOptions extends TimeOptions {
  /** Snapshots from before this time may go. By default five days ago, or as the table's properties say. */
  readonly olderThan?: TimestampInput;
  /** Each branch keeps at least this many snapshots. By default 1. */
  readonly retainLast?: number;
  /** Files that no snapshot ever had go if they are from before this time. By default three days ago; at least an hour. */
  readonly orphansOlderThan?: TimestampInput;
  /** False leaves orphans alone, and does not list the table's folder. */
  readonly orphans?: boolean;
  /** Only reports what would go. */
  readonly dryRun?: boolean;
}

/** What an expiry dropped and removed, or in a dry run would. */
export interface ExpireResult {
  readonly expiredSnapshots: readonly string[];
  /** The tags and branches that were past their `max-ref-age-ms`. */
  readonly expiredRefs: readonly string[];
  /** The files that only those snapshots used, and the orphans. Absolute paths or URIs. */
  readonly removedFiles: readonly string[];
  readonly removedOrphans: readonly string[];
  readonly freedBytes: number;
  /** Why files were left that might have gone, as sentences. */
  readonly notes: readonly string[];
}

const OPTIONS = ['olderThan', 'retainLast', 'orphansOlderThan', 'orphans', 'dryRun', ...TIME_OPTIONS];
const HOUR_MS = 3_600_000;

function limitsOf(
  handle: TableHandle,
  state: TableState,
  options: ExpireOptions,
): Retention & { readonly orphanCutoff: number } {
  const { properties } = state.metadata;
  const session = sessionFor(handle, state, options);
  const millis = (input: TimestampInput | undefined, role: string) =>
    input === undefined ? undefined : Number(instantOf(input, session.zone, option(role))) / 1000;
  const now = Number(session.now) / 1000;
  const { retainLast: keep = numberProperty(properties, 'history.expire.min-snapshots-to-keep') } = options;
  if (!(Number.isInteger(keep) && keep >= 1))
    throw new ChronopartError('INVALID_ARGUMENT', `${option('retainLast')} must be a whole number of at least 1.`);
  // By the real clock, whatever the session's says, since files are dated by it.
  const orphanCutoff = millis(options.orphansOlderThan, 'orphansOlderThan') ?? Date.now() - 72 * HOUR_MS;
  if (orphanCutoff > Date.now() - HOUR_MS) {
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      `${option('orphansOlderThan')} must be at least an hour ago: a younger file may belong to a write that is still running.`,
    );
  }
  const cutoff =
    millis(options.olderThan, 'olderThan') ?? now - numberProperty(properties, 'history.expire.max-snapshot-age-ms');
  return { now, cutoff, keep, maxRefAge: numberProperty(properties, 'history.expire.max-ref-age-ms'), orphanCutoff };
}

/** Removes the expired refs and snapshots from the metadata. Gives them, and the state that they were found in. */
async function expireSnapshots(handle: TableHandle, base: TableState, retention: Retention, dryRun: boolean) {
  let before = base;
  let expired = expirable(base.metadata, retention);
  const prepare = (state: TableState): readonly Update[] => {
    [before, expired] = [state, expirable(state.metadata, retention)];
    const ids = expired.snapshots.map((snapshot) => snapshot['snapshot-id']);
    const updates = expired.refs.map((name): Update => ({ action: 'remove-snapshot-ref', 'ref-name': name }));
    if (ids.length > 0) updates.push({ action: 'remove-snapshots', 'snapshot-ids': ids });
    return updates.length > 0 ? withLedger(state.metadata, updates) : [];
  };
  // Expiring twice does no harm, so whatever has not gone yet may be asked for again.
  const fateOf = (_: TableState, { metadata }: TableState): Fate =>
    expired.snapshots.some((snapshot) => findSnapshot(metadata, snapshot['snapshot-id'])) ||
    expired.refs.some((name) => Object.hasOwn(metadata.refs, name))
      ? 'pending'
      : 'landed';
  const committed = dryRun ? undefined : await commit(handle, base, { prepare, fateOf });
  const lostRefs = committed?.changed ? await refsLostInCommit(before, committed.state, expired.refs) : [];
  return { before, expired, lostRefs };
}

/**
 * A REST commit cannot require that no new tag or branch has appeared, and the catalog drops one along with its
 * snapshot. This finds such refs in the version that the commit was applied to, and describes them.
 */
async function refsLostInCommit(before: TableState, after: TableState, expired: readonly string[]): Promise<string[]> {
  const previous = after.metadata['metadata-log'].at(-1)?.['metadata-file'];
  if (previous === undefined || previous === before.metadataLocation) return [];
  const bytes = await after.storage.read(previous).catch(() => undefined);
  const shown = after.storage.locate(previous);
  return Object.entries(bytes ? parseMetadata(bytes, shown).refs : {})
    .filter(([name, ref]) => !expired.includes(name) && !findSnapshot(after.metadata, ref['snapshot-id']))
    .map(
      ([name, { type }]) =>
        `the catalog dropped the ${type} ${name}, which was made meanwhile. Its rows can still be read through ${shown}`,
    );
}

/** Of the files that only expired snapshots name, those that are surely this table's to remove. */
async function removable({ storage, metadata }: TableState, unneeded: FileSet, needed: FileSet, notes: string[]) {
  if (unneeded.size === 0) return [];
  const stillNeeded = new Set((await canonicalLocations(storage, needed.values())).values());
  // An adopted file may lie in the table's folder, but never under data/ or metadata/.
  const folders = [...(hasAdoptedFiles(metadata) ? [] : ['']), '/data', '/metadata'].map(
    (folder) => metadata.location + folder,
  );
  const roots = [...(await canonicalLocations(storage, folders)).values()];
  const files: StoredFile[] = [];
  const outside: string[] = [];
  await forEachConcurrently(await canonicalLocations(storage, unneeded.values()), async ([uri, location]) => {
    if (stillNeeded.has(location)) return;
    if (!roots.some((root) => isWithin(location, root))) return void outside.push(location);
    const file = await storage.stat(uri);
    if (file) files.push(file);
  });
  if (outside.length > 0) {
    const count = plural(outside.length, 'file');
    notes.push(
      `Expiry left ${count} outside the table's ${hasAdoptedFiles(metadata) ? 'own folders' : 'folder'}, where others may use them, such as ${outside.sort()[0]}.`,
    );
  }
  return files;
}

export async function removeAll(storage: Storage, files: readonly StoredFile[]): Promise<void> {
  const uris = files.map((file) => file.uri);
  await forEachConcurrently(
    uris.filter((uri) => !versionOf(uri)),
    (uri) => storage.remove(uri),
  );
  // The folder catalog relies on old versions going oldest first.
  for (const uri of uris.filter(versionOf).sort((a, b) => versionOf(a) - versionOf(b))) await storage.remove(uri);
}

function checkGarbageCollection(name: string, { metadata }: TableState): void {
  if (flagProperty(metadata.properties, 'gc.enabled')) return;
  throw new ChronopartError(
    'UNSUPPORTED',
    `${name} has gc.enabled set to false, so its files may belong to another table and none can be removed.`,
  );
}

/** `remove` is for a caller that wants to remove some of the files later. */
export async function expire(handle: TableHandle, options: ExpireOptions, remove = removeAll): Promise<ExpireResult> {
  checkOptions('expire', options, OPTIONS);
  const { dryRun = false } = options;
  const base = await handle.store.load();
  const { storage } = base;
  checkCommittable(handle, base);
  checkGarbageCollection(handle.name, base);
  const limits = limitsOf(handle, base, options);
  const { before, expired, lostRefs } = await expireSnapshots(handle, base, limits, dryRun);
  const expiredIds = new Set(expired.snapshots.map((snapshot) => snapshot['snapshot-id']));
  const result = { expiredSnapshots: [...expiredIds].map(String), expiredRefs: expired.refs };
  const bar = lostRefs[0] ?? storage.removalBar(`${base.metadata.location}/`);
  if (bar) {
    const notes = [`No file was removed, because ${bar}.`];
    return { ...result, removedFiles: [], removedOrphans: [], freedBytes: 0, notes };
  }

  const notes: string[] = [];
  const unlisted = (error: unknown) => {
    if (!hasCode(error, 'STORAGE_ERROR')) throw error;
    return void notes.push(
      `Orphans were not looked for, because the table's folder cannot be listed. ${messageOf(error)}`,
    );
  };
  const listing = options.orphans === false ? undefined : await listFolders(base).catch(unlisted);
  const after = await handle.store.load();
  if (
    after.metadata['table-uuid'] !== base.metadata['table-uuid'] ||
    after.metadata.location !== base.metadata.location
  )
    throw new ChronopartError(
      'COMMIT_CONFLICT',
      `${handle.name} was replaced or moved meanwhile, so no file was removed.`,
    );
  checkGarbageCollection(handle.name, after);
  // Nothing is removed unless all that stays could be read.
  const staying = after.metadata.snapshots.filter((snapshot) => !dryRun || !expiredIds.has(snapshot['snapshot-id']));
  const needed = await filesOf(after, staying);
  const leaving = await filesOf(before, expired.snapshots, needed);
  const freed = await removable(after, leaving, needed, notes);
  const orphans =
    listing && (await findOrphans(handle, after, listing, { needed, leaving, cutoff: limits.orphanCutoff }));
  if (orphans?.note) notes.push(orphans.note);
  const removed = [...freed, ...(orphans?.files ?? [])];
  if (!dryRun) await remove(storage, removed);
  const locations = (files: readonly StoredFile[] = []) => files.map((file) => storage.locate(file.uri)).sort();
  return {
    ...result,
    removedFiles: locations(freed),
    removedOrphans: locations(orphans?.files),
    freedBytes: removed.reduce((sum, file) => sum + file.bytes, 0),
    notes,
  };
}
