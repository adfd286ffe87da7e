// An open catalog's state, and finding and creating tables in it.

import { commit, type Fate } from '../commit/commit.js';
import { ChronopartError, hasCode } from '../errors.js';
import type { TimeOptions } from '../expr/session.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { TableState } from '../iceberg/table-state.js';
import type { TableSyntax } from '../sql/statement-parser.js';
import { s3Storage } from '../storage/s3.js';
import type { S3Options } from '../storage/s3-options.js';
import { anyStorage, folderUri } from '../storage/schemes.js';
import type { Storage } from '../storage/storage.js';
import { didYouMean } from '../text.js';
import { getZone } from '../time/zone-ids.js';
import type { Backend } from './backend.js';
import { fieldOf, newTable } from './ddl/new-table.js';
import { DryBackend } from './dry-backend.js';
import { FolderBackend } from './folder/folder-backend.js';
import { neighboursOf } from './listing.js';
import { DEFAULT_NAMESPACE, displayName, type TableName } from './names.js';
import { RestBackend } from './rest/rest-backend.js';
import { RestClient, type RestOptions } from './rest/rest-client.js';

/** Where a catalog is, how to sign in to it, and the time zone and clock of its session. */
export interface CatalogOptions extends TimeOptions, RestOptions {
  /** The folder or `s3://` URI that holds the tables, by default `./warehouse`. With `uri`, the warehouse to ask the catalog for. */
  readonly warehouse?: string;
  readonly s3?: S3Options;
}

export interface CatalogContext {
  readonly backend: Backend;
  /** For files that belong to no table yet, with the user's own credentials. */
  readonly storage: Storage;
  /** SET TIME ZONE changes these. */
  settings: TimeOptions;
  /** The namespace of unqualified names. */
  namespace: readonly string[];
}

export function ownStorage(s3: S3Options = {}): Storage {
  const bucket = s3Storage(s3);
  return anyStorage(() => bucket);
}

export async function openContext({ warehouse, uri, s3 = {}, ...options }: CatalogOptions): Promise<CatalogContext> {
  const { timeZone, now } = options;
  getZone(timeZone);
  const storage = ownStorage(s3);
  const backend =
    uri === undefined
      ? new FolderBackend(storage, folderUri(warehouse ?? './warehouse'))
      : new RestBackend(await RestClient.open(uri, warehouse, options), s3);
  return { backend, storage, settings: { timeZone, now }, namespace: DEFAULT_NAMESPACE };
}

/** The same catalog for a dry run: nothing that is done in it reaches the real one. */
export function dryContext(context: CatalogContext): CatalogContext {
  return { ...context, backend: new DryBackend(context.backend) };
}

async function orMissing(loading: Promise<TableState>): Promise<TableState | undefined> {
  return loading.catch((error) => {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  });
}

export async function noSuchTable({ backend }: CatalogContext, name: TableName, advice = ''): Promise<never> {
  const hint = didYouMean(name.table, await backend.tables(name.namespace).catch(() => []));
  throw new ChronopartError('NOT_FOUND', `The table ${displayName(name)} does not exist.${hint || advice}`);
}

/** With `staged`, the handle stands for that new table for as long as none exists under the name. */
export function handleFor(context: CatalogContext, name: TableName, staged?: TableState): TableHandle {
  const store = context.backend.store(name);
  return {
    name: displayName(name),
    defaults: () => context.settings,
    neighbours: () => neighboursOf(context.backend, name),
    store: {
      load: async () => (await orMissing(store.load())) ?? staged ?? noSuchTable(context, name),
      commit: (base, updates) => store.commit(base, updates),
    },
  };
}

export function findTable({ backend }: CatalogContext, name: TableName): Promise<TableState | undefined> {
  return orMissing(backend.store(name).load());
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
    const staged = await context.backend.stage(name, {
      ...table,
      location: location === undefined ? undefined : folderUri(location),
    });
    const isOurs = ({ metadata, metadataLocation }: TableState) =>
      staged.metadataLocation === undefined &&
      metadataLocation !== undefined &&
      metadata['table-uuid'] === staged.metadata['table-uuid'];
    const fateOf = (_: TableState, now: TableState): Fate =>
      isOurs(now) ? 'landed' : now.metadataLocation === undefined ? 'pending' : 'refused';
    try {
      const { state } = await commit(handleFor(context, name, staged), staged, { prepare: () => [], fateOf });
      if (isOurs(state)) return true;
    } catch (error) {
      if (!hasCode(error, 'COMMIT_CONFLICT')) throw error;
    }
  }
  if (ifNotExists) return false;
  throw new ChronopartError('ALREADY_EXISTS', `The table ${displayName(name)} already exists.`);
}

export async function renameTable(context: CatalogContext, from: TableName, to: TableName): Promise<void> {
  await handleFor(context, from).store.load();
  const isSameName = displayName(from).toLowerCase() === displayName(to).toLowerCase();
  if (!isSameName && (await findTable(context, to)))
    throw new ChronopartError('ALREADY_EXISTS', `The table ${displayName(to)} already exists.`);
  await context.backend.renameTable(from, to);
}
