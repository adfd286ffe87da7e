// A file's partition as users see it.

import { humanValue } from '../transforms/partition-spec.js';
import type { ManifestEntry } from './data-file.js';
import { specOf, type TableState } from './table-state.js';

/** A partition's values by field name, as its folder names show them: `{ ts_day: '2024-03-15' }`. */
export type PartitionValues = Readonly<Record<string, string | null>>;

export function partitionValues(state: TableState, { specId, file }: ManifestEntry): PartitionValues {
  const { fields } = specOf(state, specId);
  return Object.fromEntries(
    fields.map((field, i) => [field.name, file.partition[i] === null ? null : humanValue(field, file.partition[i])]),
  );
}
