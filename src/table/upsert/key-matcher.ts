// Matching new rows with each other and with a table's rows by key. If the keys do not fit in memory together, they are
// divided by a hash and taken a share at a time. What is found is kept as one bit for each row.

import { type Batch, byteSize, columnAt } from '../../columns/column.js';
import { filterBatch } from '../../columns/take.js';
import { throwIfAborted } from '../../errors.js';
import type { TableState } from '../../iceberg/table-state.js';
import type { ColumnStats } from '../../planner/column-stats.js';
import { type FileSelector, type FileTask, selectFiles } from '../../planner/select-files.js';
import { StatsReader } from '../../planner/stats-reader.js';
import { readAllRows } from '../../scan/read-tasks.js';
import type { Field } from '../../schema/types.js';
import type { RowSelection } from '../copy-on-write/row-selection.js';
import { type Key, type KeyColumns, KeySet, keyReader } from './key-set.js';

/** Roughly what a key takes in a KeySet, besides three copies of its own bytes. */
const KEY_OVERHEAD = 160;

class RowMarks {
  count = 0;
  readonly #bits: Uint8Array;

  constructor(rows: number) {
    this.#bits = new Uint8Array(Math.ceil(rows / 8));
  }

  has(row: number): boolean {
    return (this.#bits[Math.floor(row / 8)] & (1 << (row & 7))) !== 0;
  }

  add(row: number): void {
    if (!this.has(row)) this.count++;
    this.#bits[Math.floor(row / 8)] |= 1 << (row & 7);
  }

  async *others(batches: Iterable<Batch> | AsyncIterable<Batch>): AsyncGenerator<Batch> {
    let first = 0;
    for await (const batch of batches) {
      yield this.count === 0 ? batch : filterBatch(batch, (row) => !this.has(first + row));
      first += batch.length;
    }
  }
}

/** FNV-1a. */
function shareOf(key: Key, shares: number): number {
  const text = String(key);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 8) % shares;
}

export interface KeyedInput {
  readonly fields: readonly Field[];
  readonly columns: KeyColumns;
  /** Gives the same batches each time. */
  batches(): Iterable<Batch>;
}

export class KeyMatcher implements RowSelection {
  readonly #input: KeyedInput;
  readonly #signal: AbortSignal | undefined;
  readonly #shares: number;
  /** The new rows whose key a later one has too. */
  readonly #superseded: RowMarks;
  /** By path, the rows of each file that a new row replaces. */
  readonly #replaced = new Map<string, RowMarks | undefined>();
  /** All the keys, if they fit in memory. */
  readonly #all: KeySet | undefined;

  constructor(input: KeyedInput, memory: number, signal?: AbortSignal) {
    let [rows, bytes] = [0, 0];
    for (const batch of input.batches()) {
      rows += batch.length;
      for (const path of input.columns) bytes += byteSize(columnAt(batch, input.fields, path));
    }
    this.#input = input;
    this.#signal = signal;
    this.#shares = Math.max(1, Math.ceil((rows * KEY_OVERHEAD + 3 * bytes) / memory));
    this.#superseded = new RowMarks(rows);
    this.#all = this.#shares === 1 ? this.#keysOf(0) : undefined;
  }

  /** Finds all that the new rows replace in this state. It must come before the rest. */
  async match(state: TableState): Promise<void> {
    await this.#markFiles(state, (await selectFiles(state, this.selector(state))).tasks);
  }

  /** The last new row for each key. */
  winners(): AsyncGenerator<Batch> {
    return this.#superseded.others(this.#input.batches());
  }

  selector(state: TableState): FileSelector {
    const stats = new StatsReader(state, this.#input.columns);
    const mayOverlap = (columns: () => ColumnStats[]) => this.#all?.mayOverlap(columns()) ?? true;
    return {
      mightMatch: (summary) => mayOverlap(() => stats.ofManifest(summary)),
      rowsMatching: (entry) => (mayOverlap(() => stats.ofFile(entry)) ? 'some' : 'none'),
    };
  }

  async count(state: TableState, task: FileTask): Promise<number> {
    const path = task.entry.file.file_path;
    if (!this.#replaced.has(path)) await this.#markFiles(state, [task]);
    return this.#replaced.get(path)?.count ?? 0;
  }

  async *remainingRows(state: TableState, tasks: readonly FileTask[]): AsyncGenerator<Batch> {
    for (const task of tasks)
      yield* (this.#replaced.get(task.entry.file.file_path) as RowMarks).others(
        readAllRows(state, [task], state.visible),
      );
  }

  #keysOf(share: number): KeySet {
    const { fields, columns } = this.#input;
    const keys = new KeySet();
    let first = 0;
    for (const batch of this.#input.batches()) {
      const { keyAt, valuesAt } = keyReader(batch, fields, columns);
      for (let row = 0; row < batch.length; row++) {
        const key = keyAt(row);
        if (this.#shares > 1 && shareOf(key, this.#shares) !== share) continue;
        const earlier = keys.add(key, first + row, () => valuesAt(row));
        if (earlier !== undefined) this.#superseded.add(earlier);
      }
      first += batch.length;
    }
    return keys;
  }

  async #markFiles(state: TableState, tasks: readonly FileTask[]): Promise<void> {
    const { columns } = this.#input;
    const stats = new StatsReader(state, columns);
    const fields = [...new Set(columns.map(([top]) => top))];
    for (const { entry } of tasks) this.#replaced.set(entry.file.file_path, undefined);
    for (let share = 0; share < this.#shares; share++) {
      const keys = this.#all ?? this.#keysOf(share);
      for (const task of tasks.filter(({ entry }) => keys.mayOverlap(stats.ofFile(entry)))) {
        throwIfAborted(this.#signal);
        const { file_path: path, record_count: rows } = task.entry.file;
        const marks = this.#replaced.get(path) ?? new RowMarks(rows);
        let first = 0;
        for await (const batch of readAllRows(state, [task], fields)) {
          const { keyAt } = keyReader(batch, fields, columns);
          for (let row = 0; row < batch.length; row++) if (keys.has(keyAt(row))) marks.add(first + row);
          first += batch.length;
        }
        if (marks.count > 0) this.#replaced.set(path, marks);
      }
    }
  }
}
