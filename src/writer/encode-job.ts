// The job that a writer hands to a worker: join each partition's slices of the sorted runs, then encode them or spill
// them.

import { type LeafColumn, sliceColumn } from '../columns/column.js';
import type { ColumnSettings } from '../iceberg/column-properties.js';
import { loadBloomHash } from '../parquet/bloom-filter.js';
import { type Codec, loadCodec } from '../parquet/codecs.js';
import type { Leaf } from '../parquet/schema-layout.js';
import type { LeafValues } from '../parquet/shred.js';
import { Sink } from '../parquet/sink.js';
import { type PageOptions, type RowGroupSummary, writeRowGroup } from '../parquet/write-row-group.js';
import { appendSpill, type Extent, readSpill, type SpillFile } from '../storage/spill.js';
import type { JobKind } from '../workers/protocol.js';
import { aligned, type RunRange, type RunTable } from './arena.js';
import { onePartition } from './scatter.js';
import { type RunSlice, runSize, SortedRun, writeRun } from './sorted-run.js';

export interface FileFormat extends PageOptions {
  readonly leaves: readonly Leaf[];
  readonly columns: readonly ColumnSettings[];
  readonly codec: Codec;
  readonly level: number | undefined;
  /** The most bytes of values in a row group, before encoding. */
  readonly rowGroupBytes: number;
}

/** One partition's rows: those that were spilled, then those in some runs. */
export interface EncodeTask extends RunRange {
  readonly id: number;
  readonly spilled: readonly Extent[];
  /** Whether to encode the rows, or to spill them as they are. */
  readonly encode: boolean;
}

export interface EncodeJob {
  readonly format: FileFormat;
  readonly runs: RunTable;
  readonly tasks: readonly EncodeTask[];
  readonly spill: SpillFile | undefined;
  /** Whether encoded row groups go to the spill file, because memory for them has run out. */
  readonly spillRowGroups: boolean;
}

export interface EncodedRowGroup extends RowGroupSummary {
  readonly content: Uint8Array | Extent;
}

/** The row groups that a task encoded, or where it spilled its rows. */
export interface EncodeResult {
  readonly rowGroups: readonly EncodedRowGroup[];
  readonly spilled?: Extent;
}

/** Scratch memory for one task. The next task reuses it, so that it stays in the cache and makes no garbage. */
let scratch = new Uint8Array(0);
let scratchUsed = 0;
const out = new Sink();

function allocate(size: number): Uint8Array {
  if (scratchUsed + size > scratch.length) {
    scratch = new Uint8Array(aligned(Math.max(size, scratch.length) * 1.5));
    scratchUsed = 0;
  }
  scratchUsed += aligned(size);
  return scratch.subarray(scratchUsed - aligned(size), scratchUsed - aligned(size) + size);
}

function rowCount({ repetition, slots }: LeafValues): number {
  return repetition ? repetition.reduce((rows, level) => rows + (level === 0 ? 1 : 0), 0) : slots.length;
}

/** Takes the first `rows` rows off a leaf's entries. */
function cut(entries: LeafValues, rows: number): [head: LeafValues, rest: LeafValues] {
  const { slots, repetition, definition } = entries;
  let at = repetition ? 0 : rows;
  for (let begun = 0; repetition && at < slots.length; at++) if (repetition[at] === 0 && ++begun > rows) break;
  const part = (start: number, end: number): LeafValues => ({
    slots: sliceColumn(slots, start, end) as LeafColumn,
    repetition: repetition?.subarray(start, end) ?? null,
    definition: definition?.subarray(start, end) ?? null,
  });
  return [part(0, at), part(at, slots.length)];
}

async function* encodePartitions({
  format,
  runs,
  tasks,
  spill,
  spillRowGroups,
}: EncodeJob): AsyncGenerator<EncodeResult> {
  const tools = {
    compress: await loadCodec(format.codec, format.level),
    hash: format.columns.some((column) => column.bloomFilter) ? await loadBloomHash() : undefined,
  };
  const { leaves } = format;
  const inMemory = Array.from({ length: runs.places.length / 2 }, (_, i) =>
    runs.places[2 * i] < 0
      ? undefined
      : new SortedRun(new Uint8Array(runs.buffers[runs.places[2 * i]], runs.places[2 * i + 1]), leaves),
  );
  // All are encoded in one go, since the scratch memory is shared with any other job on this thread.
  yield* tasks.map(({ id, first, last, spilled, encode }) => {
    scratchUsed = 0;
    const pieces: RunSlice[] = spilled.map((extent) => ({
      run: new SortedRun(readSpill(spill as SpillFile, extent, allocate(extent[1])), leaves),
      rank: 0,
    }));
    for (let number = first; number <= last; number++) {
      const run = inMemory[number - runs.first];
      const rank = run ? run.rankOf(id) : -1;
      if (run && rank >= 0) pieces.push({ run, rank });
    }
    let entries = leaves.map((leaf, i) => SortedRun.gather(pieces, i, leaf, allocate));
    let rows = rowCount(entries[0]);
    if (!encode) {
      const bytes = allocate(runSize(entries, 1));
      const used = writeRun(bytes, entries, Int32Array.of(id), onePartition(rows));
      return { rowGroups: [], spilled: appendSpill(spill as SpillFile, bytes.subarray(0, used)) };
    }
    const size = pieces.reduce((sum, { run, rank }) => sum + run.sizeOf(rank), 1);
    const rowGroups: EncodedRowGroup[] = [];
    for (let remaining = Math.min(rows, Math.ceil(size / format.rowGroupBytes)); remaining > 0; remaining--) {
      const count = Math.ceil(rows / remaining);
      const parts = entries.map((leaf) => cut(leaf, count));
      out.length = 0;
      const summary = writeRowGroup(
        out,
        count,
        parts.map(([head]) => head),
        leaves,
        format,
        tools,
      );
      rowGroups.push({
        ...summary,
        content: spill && spillRowGroups ? appendSpill(spill, out.written()) : out.written().slice(),
      });
      entries = parts.map(([, rest]) => rest);
      rows -= count;
    }
    return { rowGroups };
  });
}

/** It has an item for each task. */
export const ENCODE_JOB: JobKind<EncodeJob, EncodeResult> = { name: 'encode', run: encodePartitions };
