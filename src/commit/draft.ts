// Preparing the updates of one attempt to commit. In an object store, the files for it go up together.

import { isFarAway, type TableState, tableState } from '../iceberg/table-state.js';
import type { Update } from '../iceberg/updates.js';
import { withOverlappedWrites } from '../storage/remote.js';
import { removeQuietly, type Storage } from '../storage/storage.js';
import type { Operation } from './commit.js';

export interface Draft {
  /** The files that are written for this attempt alone. */
  readonly scratch: readonly string[];
  /** It resolves once those files are durable. */
  readonly updates: Promise<readonly Update[]>;
  /** Removes the files of a draft that will not be sent. */
  discard(): Promise<void>;
}

export function draft(operation: Operation, state: TableState): Draft {
  const scratch: string[] = [];
  const prepare = async (storage: Storage) => operation.prepare({ ...state, storage }, scratch);
  const updates = isFarAway(state) ? withOverlappedWrites(state.storage, prepare) : prepare(state.storage);
  const settled = updates.catch(() => {});
  return { scratch, updates, discard: () => settled.then(() => removeQuietly(state.storage, scratch)) };
}

/** A draft for the version that an operation began from, which is made while the newest is loaded. Mostly they are the same. */
export function draftEarly(operation: Operation, base: TableState): Draft | undefined {
  const { uncommitted, metadata, metadataLocation, storage } = base;
  if (metadataLocation === undefined || !isFarAway(base)) return undefined;
  return draft(operation, tableState(uncommitted?.from ?? metadata, metadataLocation, storage));
}
