// Sorting a batch on a worker. The calling thread only copies the rows into shared memory, which is three times quicker.

import { bytesOf, wordsOf } from '../columns/column.js';
import type { Leaf } from '../parquet/schema-layout.js';
import type { LeafValues } from '../parquet/shred.js';
import { copyInto } from '../wasm/workspace.js';
import type { JobKind } from '../workers/protocol.js';
import { type Arena, aligned } from './arena.js';
import { onePartition, sortOrderOf } from './scatter.js';
import { runSize, SortedRun, writeRun } from './sorted-run.js';

/** All the arrays but `ids` are views of shared memory. */
export interface SortJob {
  readonly leaves: readonly Leaf[];
  readonly ids: Int32Array;
  readonly ranks: Int32Array;
  /** The rows, as a run of one partition. */
  readonly unsorted: Uint8Array;
  readonly target: Uint8Array;
}

/** Returns the job's input, and its number in the staging arena. */
export function stage(
  staging: Arena,
  entries: readonly LeafValues[],
  ranks: Int32Array,
): Pick<SortJob, 'ranks' | 'unsorted'> & { readonly run: number } {
  const start = aligned(ranks.byteLength);
  const { run, bytes } = staging.allocate(start + runSize(entries, 1));
  copyInto(bytes, 0, bytesOf(ranks));
  writeRun(bytes.subarray(start), entries, Int32Array.of(0), onePartition(ranks.length));
  return { run, ranks: wordsOf(bytes).subarray(0, ranks.length), unsorted: bytes.subarray(start) };
}

function sortStagedBatch({ leaves, ids, ranks, unsorted, target }: SortJob): [] {
  const pieces = [{ run: new SortedRun(unsorted, leaves), rank: 0 }];
  const entries = leaves.map((leaf, i) => SortedRun.gather(pieces, i, leaf, (size) => new Uint8Array(size)));
  writeRun(target, entries, ids, sortOrderOf(ranks, ids.length, true));
  return [];
}

/** It has no items: its result is in the target. */
export const SORT_JOB: JobKind<SortJob, never> = { name: 'sort', run: sortStagedBatch };
