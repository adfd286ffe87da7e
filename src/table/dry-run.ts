// What a write would make, found by running the writer on a storage that keeps nothing.
import { compareEntries, STATUS } from '../iceberg/data-file.js';
import type { TableState } from '../iceberg/state.js';
import { abortable } from '../input/abortable.js';
import type { FileTask } from '../planner/select.js';
import type { Storage } from '../storage/storage.js';
import { writeFiles } from '../writer/writer.js';
import type { TableHandle } from './handle.js';
import { openChange } from './query.js';
import type { Input, OverwriteOptions } from './write.js';

/** Far above the usual limit, so that a dry run can show how far a write would pass it. */
const MAX_PARTITIONS = 200_000;

export async function dryWrite(
  handle: TableHandle,
  input: Input,
  options: OverwriteOptions,
): Promise<{ readonly state: TableState; readonly tasks: FileTask[] }> {
  const { state, filter } = await openChange(handle, options);
  const storage: Storage = { ...state.storage, write: async () => {}, remove: async () => {} };
  const batches = abortable(input(state.visible, filter.session.zone), options.signal);
  const files = await writeFiles(
    batches,
    { ...state, storage },
    { ...options, maxPartitions: Math.max(MAX_PARTITIONS, options.maxPartitions ?? 0) },
  );
  const entries = files.map((file) => ({
    status: STATUS.added,
    snapshotId: 0n,
    sequence: null,
    fileSequence: null,
    specId: state.spec.id,
    file,
  }));
  return { state, tasks: entries.sort(compareEntries).map((entry) => ({ entry, manifest: '', allRowsMatch: true })) };
}
