// Choosing the files that a filter can match: first whole manifests are judged, then each file in the others.

import type { BoundFilter } from '../expr/filter.js';
import { Judge } from '../expr/judge.js';
import type { Known } from '../expr/known.js';
import { CONTENT, compareEntries, type DataFile, type ManifestEntry } from '../iceberg/data-file.js';
import { readManifest } from '../iceberg/manifest.js';
import { liveFiles, type ManifestFile, readManifestList } from '../iceberg/manifest-list.js';
import type { TableState } from '../iceberg/state.js';
import { specOf } from '../iceberg/state.js';
import type { BlockFilter, Summarized } from '../iceberg/summaries.js';
import { forEachConcurrently } from '../storage/storage.js';
import { ColumnFacts } from './knowledge.js';

export interface FileTask {
  readonly entry: ManifestEntry;
  /** The manifest that lists it. */
  readonly manifest: string;
  readonly allRowsMatch: boolean;
}

export interface FilePlan {
  readonly tasks: readonly FileTask[];
  readonly pruner: Pruner;
  readonly totalFiles: number;
  readonly manifestsRead: number;
  readonly totalManifests: number;
}

/** Told of everything that a plan skips. */
export interface Observer {
  skippedManifest(manifest: ManifestFile): void;
  skippedFile(entry: ManifestEntry): void;
}

/** A filter's judge, fed from one table's metadata. */
export class Pruner {
  readonly judge: Judge;
  readonly #state: TableState;
  readonly #facts = new Map<number, readonly ColumnFacts[]>();

  constructor(state: TableState, filter: BoundFilter) {
    this.judge = new Judge(filter.expr, filter.session.zone);
    this.#state = state;
  }

  ofManifest({ partition_spec_id: specId, partitions }: Summarized): Known[] {
    return this.#factsFor(specId).map((facts) => facts.ofManifest(partitions));
  }

  ofFile(specId: number, file: DataFile): Known[] {
    return this.#factsFor(specId).map((facts) => facts.ofFile(file));
  }

  #factsFor(specId: number): readonly ColumnFacts[] {
    let facts = this.#facts.get(specId);
    if (!facts) {
      facts = this.judge.columns.map((path) => new ColumnFacts(path, specOf(this.#state, specId)));
      this.#facts.set(specId, facts);
    }
    return facts;
  }
}

export async function planFiles(state: TableState, filter: BoundFilter, observer?: Observer): Promise<FilePlan> {
  const pruner = new Pruner(state, filter);
  let [totalFiles, totalManifests] = [0, 0];
  const isWanted: BlockFilter = (block) => {
    if (pruner.judge.mayMatch(pruner.ofManifest(block))) return true;
    totalFiles += block.files;
    totalManifests += block.manifests;
    return false;
  };
  // An observer is told of each thing that is skipped, so for one every block is decoded.
  const blocks = observer || pruner.judge.columns.length === 0 ? undefined : isWanted;
  const manifests = await readManifestList(state, state.snapshot, blocks);
  const wanted: ManifestFile[] = [];
  totalManifests += manifests.length;
  for (const manifest of manifests) {
    const live = liveFiles(manifest);
    // A manifest that gives no counts has to be read, if only to count its files.
    if (live === undefined || (live > 0 && pruner.judge.mayMatch(pruner.ofManifest(manifest)))) wanted.push(manifest);
    else if (manifest.content === CONTENT.data) {
      totalFiles += live;
      observer?.skippedManifest(manifest);
    }
  }
  const found = wanted.map((): FileTask[] => []);
  await forEachConcurrently(wanted, async (manifest, index) => {
    for (const entry of await readManifest(state, manifest, blocks)) {
      totalFiles++;
      const verdict =
        entry.file.record_count === 0 ? 'none' : pruner.judge.verdict(pruner.ofFile(entry.specId, entry.file));
      if (verdict === 'none') observer?.skippedFile(entry);
      else found[index].push({ entry, manifest: manifest.manifest_path, allRowsMatch: verdict === 'all' });
    }
  });
  return {
    tasks: found.flat().sort((a, b) => compareEntries(a.entry, b.entry)),
    pruner,
    totalFiles,
    manifestsRead: wanted.length,
    totalManifests,
  };
}
