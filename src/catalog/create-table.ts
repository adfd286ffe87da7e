// Creating a table, with or without staging it first.

import { commit, type Fate } from '../commit/commit.js';
import { ChronopartError, hasCode } from '../errors.js';
import { renumberDerivations } from '../iceberg/derivations.js';
import { propertyUpdates } from '../iceberg/schema-change.js';
import { fieldsFromJson } from '../iceberg/schema-json.js';
import type { TableState } from '../iceberg/table-state.js';
import type { TableSyntax } from '../sql/statement-parser.js';
import { folderUri } from '../storage/schemes.js';
import { getZone } from '../time/zone-ids.js';
import type { NewTable } from './backend.js';
import { type CatalogContext, findTable, handleFor } from './context.js';
import { fieldOf, newTable } from './ddl/new-table.js';
import { displayName, type TableName } from './names.js';

/** For a catalog that cannot stage a table. Undefined if the name is taken. */
export async function createAtOnce(
  context: CatalogContext,
  name: TableName,
  table: NewTable,
): Promise<TableState | undefined> {
  const created = await context.backend.create?.(name, table);
  if (!created) return undefined;
  // The catalog numbers the fields itself, and a derived column's property names them by number.
  const properties = renumberDerivations(
    created.metadata.properties,
    fieldsFromJson(table.schema.fields),
    created.fields,
  );
  const prepare = () => propertyUpdates(created.metadata.properties, properties);
  if (prepare().length > 0) await commit(handleFor(context, name), created, { prepare, fateOf: () => 'pending' });
  return findTable(context, name);
}

/** False if another writer took the name first. */
async function commitStaged(context: CatalogContext, name: TableName, staged: TableState): Promise<boolean> {
  const isOurs = ({ metadata, metadataLocation }: TableState) =>
    staged.metadataLocation === undefined &&
    metadataLocation !== undefined &&
    metadata['table-uuid'] === staged.metadata['table-uuid'];
  const fateOf = (_: TableState, now: TableState): Fate =>
    isOurs(now) ? 'landed' : now.metadataLocation === undefined ? 'pending' : 'refused';
  try {
    return isOurs((await commit(handleFor(context, name, staged), staged, { prepare: () => [], fateOf })).state);
  } catch (error) {
    if (hasCode(error, 'COMMIT_CONFLICT')) return false;
    throw error;
  }
}

/** Says whether this call made the table. */
export async function createTable(
  context: CatalogContext,
  name: TableName,
  { columns, partitionBy, properties, location }: TableSyntax,
  ifNotExists: boolean,
): Promise<boolean> {
  const table = newTable(columns.map(fieldOf), partitionBy, properties, getZone(context.settings.timeZone));
  if (!(await findTable(context, name))) {
    const located = { ...table, location: location === undefined ? undefined : folderUri(location) };
    const staged = await context.backend.stage(name, located);
    if (staged ? await commitStaged(context, name, staged) : await createAtOnce(context, name, located)) return true;
  }
  if (ifNotExists) return false;
  throw new ChronopartError('ALREADY_EXISTS', `The table ${displayName(name)} already exists.`);
}
