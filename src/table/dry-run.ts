// What a write would make, found by running the writer on a storage that keeps nothing.
import { addedEntries, compareEntries } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/state.js';
import type { FileTask } from '../planner/select.js';
import type { Storage } from '../storage/storage.js';
import type { TableHandle } from './handle.js';
import { openChange } from './query.js';
import { type Input, type OverwriteOptions, writeInput } from './write.js';

/** Far above the usual limit, so that a dry run can show how far a write would pass it. */
const MAX_PARTITIONS = 200_000;

export async function dryWrite(
  handle: TableHandle,
  input: Input,
  options: OverwriteOptions,
): Promise<{ readonly state: TableState; readonly tasks: FileTask[] }> {
  const { state, filter } = await openChange(handle, options);
  const storage: Storage = { ...state.storage, write: async () => {}, remove: async () => {} };
  const maxPartitions = Math.max(MAX_PARTITIONS, options.maxPartitions ?? 0);
  const files = await writeInput({ state: { ...state, storage }, filter }, input, { ...options, maxPartitions });
  const entries = addedEntries(files, state.spec.id, 0n);
  return { state, tasks: entries.sort(compareEntries).map((entry) => ({ entry, manifest: '', allRowsMatch: true })) };
}
