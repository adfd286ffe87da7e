// Looking after a table while a writer adds to it: compacting its partitions, and expiring its old snapshots.

import { lastOf } from '../../arrays.js';
import { hasCode } from '../../errors.js';
import type { TimeOptions } from '../../expr/session.js';
import type { DataFile } from '../../iceberg/data-file.js';
import { flagProperty, numberProperty } from '../../iceberg/properties.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import type { TableState } from '../../iceberg/table-state.js';
import { PartitionSelector } from '../../planner/partition-selector.js';
import { ALL_FILES, byPartition, type FileTask, selectFiles } from '../../planner/select-files.js';
import { sessionFor } from '../../scan/query.js';
import { compare, type Scalar, tupleKey, type Value } from '../../schema/values.js';
import { removeQuietly, type Storage, type StoredFile } from '../../storage/storage.js';
import { UTC } from '../../time/zone.js';
import { asDefined } from '../../transforms/partition-spec.js';
import { needingCompaction, rewriteFiles, smallFiles } from '../compact.js';
import { expire, removeAll } from '../expire/expire.js';
import { expirable } from '../expire/retention.js';

/** A partition that is still open has its files merged once it has this many of about one size. */
const FILES_PER_TIER = 32;
/** The most that one round rewrites, unless a single partition has more. */
const ROUND_BYTES = 1 << 30;
/** The snapshots that are kept unless the table's properties say otherwise, and how many more make an expiry worth it. */
const KEPT_SNAPSHOTS = 50;
const SURPLUS_SNAPSHOTS = 20;
/** Data files outlive their snapshots by this long, for the scans that are still reading them. */
const READER_GRACE_MS = 600_000;
const ORPHAN_INTERVAL_MS = 86_400_000;
/** How often to look whether a partition has closed, when nothing is being written. */
const IDLE_INTERVAL_MS = 30_000;
/** After a round, this many times its length is left to the writer. */
const REST_FACTOR = 2;

export interface MaintenanceOptions extends TimeOptions {
  readonly memory: number;
  readonly maxDelayMs: number;
  onError(error: Error): void;
}

/** Gives a function that says whether a partition's time has passed. Without a time transform, none ever has. */
function closedTest({ spec }: TableState, now: bigint): (partition: readonly Value[]) => boolean {
  const at = spec.fields.findIndex((field) => asDefined(field).definition?.zoned);
  const { path, transform, definition } = at < 0 ? {} : asDefined(spec.fields[at]);
  if (!path || !transform) return () => false;
  const current = transform.apply(lastOf(path).type.kind === 'date' ? UTC.dateOf(now) : now) as Scalar;
  return ({ [at]: stored }) => {
    if (stored === null) return false;
    const result = spec.fields[at].derivation
      ? (definition?.derivedColumn?.resultOf(stored as Scalar) as Scalar)
      : (stored as Scalar);
    return transform.isMonotone ? compare(result, current) < 0 : compare(result, current) !== 0;
  };
}

/** Merging only files of about one size rewrites each row just a few times, however long a partition stays open. */
function crowdedTiers(state: TableState, partition: readonly FileTask[]): FileTask[] {
  const tiers: FileTask[][] = [];
  for (const task of smallFiles(state, partition)) {
    const tier = Math.floor(Math.log2(Math.max(1, task.entry.file.file_size_in_bytes / 16_384)) / 4);
    tiers[tier] ??= [];
    tiers[tier].push(task);
  }
  return tiers.filter((files) => files.length >= FILES_PER_TIER).flat();
}

export class Maintenance {
  readonly #handle: TableHandle;
  readonly #options: MaintenanceOptions;
  /** A closed partition is compacted once no row has come for it for this long. */
  readonly #quietMs: number;
  /** The partitions that may yet need compacting, and when each was last written to. */
  readonly #watched = new Map<string, { readonly partition: readonly Value[]; readonly writtenAt: number }>();
  /** The spec that those are of. Under any other, as at the start, the whole table is looked at. */
  #watchedSpec: number | undefined;
  #doomed: { readonly uris: readonly string[]; readonly after: number }[] = [];
  #orphansDue = Date.now() + READER_GRACE_MS;
  #round: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #nextRound = Infinity;
  #restsUntil = 0;
  #hasWritten = false;
  #isClosed = false;

  constructor(handle: TableHandle, options: MaintenanceOptions) {
    this.#handle = handle;
    this.#options = options;
    this.#quietMs = Math.min(IDLE_INTERVAL_MS, Math.max(200, 1.5 * options.maxDelayMs));
  }

  /** Is told of the files of each commit. */
  committed(files: readonly DataFile[]): void {
    for (const { partition } of files) this.#watched.set(tupleKey(partition), { partition, writtenAt: Date.now() });
    this.#hasWritten = true;
    this.#schedule(0);
  }

  /** Waits for a round that is under way. With `finishes`, it then makes a last one, for which every partition is quiet. */
  async close(finishes: boolean): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#round;
    if (finishes && this.#hasWritten) await this.#run();
  }

  #schedule(delay: number): void {
    const time = Math.max(Date.now() + delay, this.#restsUntil);
    if (this.#isClosed || time >= this.#nextRound) return;
    this.#nextRound = time;
    clearTimeout(this.#timer);
    if (!this.#round) this.#timer = setTimeout(() => this.#start(), time - Date.now()).unref();
  }

  #start(): void {
    const start = Date.now();
    this.#nextRound = Infinity;
    this.#round = this.#run().then(() => {
      const asked = this.#nextRound - Date.now();
      [this.#round, this.#nextRound] = [undefined, Infinity];
      this.#restsUntil = Date.now() + REST_FACTOR * (Date.now() - start);
      const isBusy = [...this.#watched.values()].some(({ writtenAt }) => writtenAt > start - this.#quietMs);
      if (this.#watched.size + this.#doomed.length > 0 || asked < Infinity || this.#watchedSpec === undefined)
        this.#schedule(Math.min(asked, isBusy ? this.#quietMs : IDLE_INTERVAL_MS, IDLE_INTERVAL_MS));
    });
  }

  async #run(): Promise<void> {
    for (const step of [this.#compact, this.#expire]) {
      await step.call(this).catch((error) => {
        // Another writer has compacted the same files, or changed their rows.
        if (!hasCode(error, 'COMMIT_CONFLICT')) this.#options.onError(error);
      });
    }
  }

  async #compact(): Promise<void> {
    const start = Date.now();
    const state = await this.#handle.store.load();
    const { spec } = state;
    const isClosed = closedTest(state, sessionFor(this.#handle, state, this.#options).now);
    const watched = [...this.#watched.values()].map(({ partition }) => partition);
    const looksAtAll = this.#watchedSpec !== spec.id;
    if (looksAtAll && this.#watchedSpec !== undefined) this.#watched.clear();
    const find = async (version: TableState) =>
      (await selectFiles(version, looksAtAll ? ALL_FILES : new PartitionSelector(version, spec, watched))).tasks;
    const chosen: FileTask[] = [];
    const finished: string[] = [];
    let bytes = 0;
    for (const files of byPartition((await find(state)).filter(({ entry }) => entry.specId === spec.id))) {
      const { partition } = files[0].entry.file;
      const key = tupleKey(partition);
      const { writtenAt = 0 } = this.#watched.get(key) ?? {};
      const isOver = isClosed(partition) && (this.#isClosed || writtenAt <= start - this.#quietMs);
      const some =
        bytes >= ROUND_BYTES ? undefined : isOver ? needingCompaction(state, files) : crowdedTiers(state, files);
      for (const task of some ?? []) bytes += task.entry.file.file_size_in_bytes;
      chosen.push(...(some ?? []));
      if (some && isOver) finished.push(key);
      else if (writtenAt === 0 && files.length > 1) this.#watched.set(key, { partition, writtenAt });
    }
    if (chosen.length > 0) await rewriteFiles(this.#handle, state, chosen, find, { memory: this.#options.memory });
    this.#watchedSpec = spec.id;
    for (const key of finished) if ((this.#watched.get(key)?.writtenAt ?? 0) < start) this.#watched.delete(key);
  }

  async #expire(): Promise<void> {
    const { metadata, storage } = await this.#handle.store.load();
    const { properties } = metadata;
    const due = this.#doomed.filter(({ after }) => after <= Date.now());
    this.#doomed = this.#doomed.slice(due.length);
    await removeQuietly(
      storage,
      due.flatMap(({ uris }) => uris),
    );
    if (!flagProperty(properties, 'gc.enabled')) return;
    const hasAge = 'history.expire.max-snapshot-age-ms' in properties;
    const hasCount = 'history.expire.min-snapshots-to-keep' in properties;
    const retainLast =
      hasAge || hasCount ? numberProperty(properties, 'history.expire.min-snapshots-to-keep') : KEPT_SNAPSHOTS;
    const olderThan = Date.now() - (hasAge ? numberProperty(properties, 'history.expire.max-snapshot-age-ms') : 0);
    const retention = { now: Date.now(), cutoff: olderThan, keep: retainLast, maxRefAge: Infinity };
    const orphans = Date.now() >= this.#orphansDue;
    if (expirable(metadata, retention).snapshots.length < (this.#isClosed ? 1 : SURPLUS_SNAPSHOTS) && !orphans) return;
    if (orphans) this.#orphansDue = Date.now() + ORPHAN_INTERVAL_MS;
    await expire(this.#handle, { olderThan, retainLast, orphans, now: Date.now() }, (...removal) =>
      this.#removeInTime(...removal),
    );
  }

  /** Data files that are still waiting when the writer closes are left as orphans, for a later expiry. */
  async #removeInTime(storage: Storage, files: readonly StoredFile[]): Promise<void> {
    const isData = ({ uri }: StoredFile) => uri.endsWith('.parquet');
    if (files.some(isData))
      this.#doomed.push({ uris: files.filter(isData).map(({ uri }) => uri), after: Date.now() + READER_GRACE_MS });
    await removeAll(
      storage,
      files.filter((file) => !isData(file)),
    );
  }
}
