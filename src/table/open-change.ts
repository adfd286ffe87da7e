// What every change to a table's rows begins with.

import { checkCommittable } from '../commit/commit.js';
import { withGrownSchema } from '../iceberg/schema-change.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { isFarAway, type TableState } from '../iceberg/table-state.js';
import { type FilterOptions, openQuery, type Query } from '../scan/query.js';
import type { Field } from '../schema/types.js';
import { withPrefetched } from '../storage/remote.js';
import type { Storage } from '../storage/storage.js';
import type { DryRunOption } from './check-options.js';

/** The query that a change begins from, which is always on the newest state. `growSchema` gives the fields that it is to have. */
export async function openChange(
  handle: TableHandle,
  options: FilterOptions & DryRunOption,
  growSchema?: (state: TableState) => readonly Field[],
): Promise<Query> {
  const { state, filter } = await openQuery(
    handle,
    options,
    growSchema && ((newest) => withGrownSchema(newest, growSchema(newest))),
  );
  checkCommittable(handle, state);
  // A dry run does all the work of the real one, on a storage that keeps nothing.
  const storage: Storage = { ...state.storage, write: async () => {}, remove: async () => {} };
  if (options.dryRun) return { state: { ...state, storage }, filter };
  // The commit will need the manifest list, which can come while the rows go up.
  const list = isFarAway(state) ? state.snapshot?.['manifest-list'] : undefined;
  return { state: list ? { ...state, storage: withPrefetched(state.storage, list) } : state, filter };
}
