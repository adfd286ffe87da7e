// Walking a snapshot's manifests for the files that a selector wants.

import { chunked } from '../arrays.js';
import { readAhead } from '../concurrency.js';
import { CONTENT, compareEntries, comparePartitions, type ManifestEntry, STATUS } from '../iceberg/data-file.js';
import { parseManifest } from '../iceberg/manifest.js';
import { liveFiles, type ManifestFile, readManifestList, readReferenced } from '../iceberg/manifest-list.js';
import type { Snapshot } from '../iceberg/metadata.js';
import type { BlockFilter, Summarized } from '../iceberg/partition-summaries.js';
import type { TableState } from '../iceberg/table-state.js';
import { deleteFinder, readDeleteFiles } from './delete-files.js';
import type { RowsMatching } from './metrics-evaluator.js';

export interface FileTask {
  readonly entry: ManifestEntry;
  /** The manifest that lists it. */
  readonly manifest: string;
  readonly allRowsMatch: boolean;
  /** The delete files that apply to it, if any do. */
  readonly deletes?: readonly ManifestEntry[];
}

export interface SelectedFiles {
  /** By spec, partition and age. */
  readonly tasks: readonly FileTask[];
  readonly totalFiles: number;
  readonly manifestsRead: number;
  readonly totalManifests: number;
}

export interface FileSelector {
  /** False only if a manifest, or a block of one, holds no wanted row. */
  mightMatch(summary: Summarized): boolean;
  rowsMatching(entry: ManifestEntry): RowsMatching;
}

export const ALL_FILES: FileSelector = { mightMatch: () => true, rowsMatching: () => 'all' };

/** Is told of each manifest and file that is skipped. */
export interface SkipObserver {
  skippedManifest(manifest: ManifestFile): void;
  skippedFile(entry: ManifestEntry): void;
}

function without<T>(all: readonly T[], some: readonly T[], keyOf: (item: T) => string): T[] {
  const keys = new Set(some.map(keyOf));
  return all.filter((item) => !keys.has(keyOf(item)));
}

/** Each snapshot's own manifests list the files that it added, even if a compaction has replaced them since. */
async function selectAppended(
  state: TableState,
  appends: readonly Snapshot[],
  selector: FileSelector,
  observer?: SkipObserver,
): Promise<SelectedFiles> {
  const manifests: ManifestFile[] = [];
  for await (const [snapshot, listed] of readAhead(appends, (each) => readManifestList(state, each)))
    manifests.push(
      ...listed.filter(
        (each) =>
          each.content === CONTENT.data &&
          each.added_snapshot_id === snapshot['snapshot-id'] &&
          each.added_files_count !== 0,
      ),
    );
  let totalFiles = 0;
  const wanted = manifests.filter((manifest) => {
    if (typeof manifest.added_files_count !== 'number' || selector.mightMatch(manifest)) return true;
    totalFiles += manifest.added_files_count;
    observer?.skippedManifest(manifest);
    return false;
  });
  const tasks: FileTask[] = [];
  for await (const [manifest, bytes] of readAhead(wanted, (each) => readReferenced(state, each.manifest_path))) {
    for (const entry of parseManifest(state, manifest, bytes)) {
      if (entry.status !== STATUS.added || entry.snapshotId !== manifest.added_snapshot_id) continue;
      totalFiles++;
      judge(entry, manifest, selector, tasks, observer);
    }
  }
  tasks.sort((a, b) => compareEntries(a.entry, b.entry));
  return { tasks, totalFiles, manifestsRead: wanted.length, totalManifests: manifests.length };
}

function judge(
  entry: ManifestEntry,
  manifest: ManifestFile,
  selector: FileSelector,
  tasks: FileTask[],
  observer?: SkipObserver,
): void {
  const matching = entry.file.record_count === 0 ? 'none' : selector.rowsMatching(entry);
  if (matching === 'none') observer?.skippedFile(entry);
  else tasks.push({ entry, manifest: manifest.manifest_path, allRowsMatch: matching === 'all' });
}

export async function selectFiles(
  state: TableState,
  selector: FileSelector,
  observer?: SkipObserver,
): Promise<SelectedFiles> {
  if (state.appends) return selectAppended(state, state.appends, selector, observer);
  let [totalFiles, totalManifests] = [0, 0];
  const isWanted: BlockFilter = (block) => {
    if (selector.mightMatch(block)) return true;
    totalFiles += block.files;
    totalManifests += block.manifests;
    return false;
  };
  const manifests = await readManifestList(state, state.snapshot, isWanted);
  // What lies in skipped blocks is decoded only for an observer. The selector is not asked, so the plan stays the same.
  if (observer) {
    const all = await readManifestList(state, state.snapshot);
    for (const manifest of without(all, manifests, (each) => each.manifest_path)) observer.skippedManifest(manifest);
  }
  const wanted: ManifestFile[] = [];
  totalManifests += manifests.length;
  const ofDeletes = manifests.filter((manifest) => manifest.content !== CONTENT.data);
  for (const manifest of manifests) {
    if (manifest.content !== CONTENT.data) continue;
    const live = liveFiles(manifest);
    // A manifest that gives no counts has to be read, if only to count its files.
    if (live === undefined || (live > 0 && selector.mightMatch(manifest))) wanted.push(manifest);
    else {
      totalFiles += live;
      observer?.skippedManifest(manifest);
    }
  }
  const tasks: FileTask[] = [];
  // In order, because a selector's work budget runs out at the same file only if it is asked in the same order.
  for await (const [manifest, bytes] of readAhead(wanted, (each) => readReferenced(state, each.manifest_path))) {
    const entries = parseManifest(state, manifest, bytes, isWanted);
    if (observer) {
      const all = parseManifest(state, manifest, bytes);
      for (const entry of without(all, entries, ({ file }) => file.file_path)) observer.skippedFile(entry);
    }
    for (const entry of entries) {
      totalFiles++;
      judge(entry, manifest, selector, tasks, observer);
    }
  }
  tasks.sort((a, b) => compareEntries(a.entry, b.entry));
  if (ofDeletes.length === 0 || tasks.length === 0)
    return { tasks, totalFiles, manifestsRead: wanted.length, totalManifests };
  const deletesOf = deleteFinder(state, await readDeleteFiles(state, ofDeletes));
  const withDeletes = (task: FileTask) => {
    const deletes = deletesOf(task.entry);
    return deletes.length > 0 ? { ...task, deletes } : task;
  };
  return { tasks: tasks.map(withDeletes), totalFiles, manifestsRead: wanted.length + ofDeletes.length, totalManifests };
}

/** Sorted tasks, a list for each partition of each spec. */
export function byPartition(tasks: readonly FileTask[]): FileTask[][] {
  return chunked(
    tasks,
    Infinity,
    ({ entry: a }, { entry: b }) =>
      a.specId === b.specId && comparePartitions(a.file.partition, b.file.partition) === 0,
  );
}
