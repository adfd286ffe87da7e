// Committing a grown schema along with rows, when another writer may have changed the schema meanwhile.

import { ChronopartError } from '../errors.js';
import { type TableState, tableState } from '../iceberg/table-state.js';
import { applyUpdates, type Update } from '../iceberg/updates.js';
import { widens } from '../schema/evolution.js';
import { fullNames } from '../schema/fields.js';
import { isNested } from '../schema/types.js';

/** The files have field ids that now mean other columns. Writing the same rows again will do. */
export class SchemaRace extends ChronopartError {
  constructor(table: string) {
    super(
      'COMMIT_CONFLICT',
      `Nothing was changed in ${table}, because other writers kept changing its columns. Run the operation again.`,
    );
  }
}

/** Whether each field that files were written with is in the table under the same id and name, and is wide enough. */
function hasAllFields(written: TableState, current: TableState): boolean {
  const now = new Map(fullNames(current.fields).map(([name, field]) => [field.id, { name, type: field.type }]));
  return fullNames(written.fields).every(([name, { id, type }]) => {
    const found = now.get(id);
    return (
      found?.name === name &&
      (isNested(type) ? found.type.kind === type.kind : widens(type, found.type) && widens(found.type, type))
    );
  });
}

/** The updates that give `current` the schema of `written`, and the state after them. */
export function adoptSchema(
  table: string,
  written: TableState,
  current: TableState,
): { state: TableState; updates: readonly Update[] } {
  if (!written.uncommitted) return { state: current, updates: [] };
  const { from, updates } = written.uncommitted;
  const { metadata, metadataLocation, storage } = current;
  const isUnchanged = (['current-schema-id', 'last-column-id'] as const).every((key) => metadata[key] === from[key]);
  if (isUnchanged && metadata.schemas.length === from.schemas.length)
    return { state: tableState(applyUpdates(metadata, updates), metadataLocation, storage), updates };
  if (hasAllFields(written, current)) return { state: current, updates: [] };
  throw new SchemaRace(table);
}
