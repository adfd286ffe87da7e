// An open catalog's state, and finding tables in it.

import { ChronopartError, hasCode } from '../errors.js';
import type { TimeOptions } from '../expr/session.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { type TableState, withPatience } from '../iceberg/table-state.js';
import { type Patience, patienceOf, rideOut, silenceLimitOf } from '../outage.js';
import { patientStorage } from '../storage/remote.js';
import { s3Storage } from '../storage/s3.js';
import type { S3Options } from '../storage/s3-options.js';
import { anyStorage, folderUri } from '../storage/schemes.js';
import type { Storage } from '../storage/storage.js';
import { didYouMean } from '../text.js';
import { getZone } from '../time/zone-ids.js';
import type { Backend } from './backend.js';
import { DryBackend } from './dry-backend.js';
import { FolderBackend } from './folder/folder-backend.js';
import { neighboursOf } from './listing.js';
import { DEFAULT_NAMESPACE, displayName, type TableName } from './names.js';
import { RestBackend } from './rest/rest-backend.js';
import { RestClient } from './rest/rest-client.js';
import type { RestOptions } from './rest/rest-options.js';

/** Where a catalog is, how to sign in to it, and the time zone and clock of its session. */
export interface CatalogOptions extends TimeOptions, RestOptions {
  /** The folder or `s3://` URI that holds the tables, by default `./warehouse`. With `uri`, the warehouse to ask the catalog for. */
  readonly warehouse?: string;
  readonly s3?: S3Options;
  /** How long a request to a REST catalog or to S3 is tried again while that is down. By default 90 seconds. */
  readonly outageTimeoutMs?: number;
}

export interface CatalogContext {
  readonly backend: Backend;
  /** For files that belong to no table yet, with the user's own credentials. */
  readonly storage: Storage;
  readonly patience: Patience;
  /** SET TIME ZONE changes these. */
  settings: TimeOptions;
  /** The namespace of unqualified names. */
  namespace: readonly string[];
}

export function ownStorage(s3: S3Options | undefined, patience: Patience): Storage {
  const bucket = s3Storage({ ...s3, silenceMs: silenceLimitOf(patience) });
  return anyStorage(() => bucket);
}

export async function openContext(
  { warehouse, uri, s3 = {}, ...options }: CatalogOptions,
  onOutage?: Patience['onOutage'],
): Promise<CatalogContext> {
  const { timeZone, now } = options;
  getZone(timeZone);
  const patience = { ...patienceOf(options.outageTimeoutMs), onOutage };
  const storage = ownStorage(s3, patience);
  const sigv4 = options.sigv4 && { ...options.sigv4, credentials: options.sigv4.credentials ?? s3.credentials };
  const backend =
    uri === undefined
      ? new FolderBackend(storage, folderUri(warehouse ?? './warehouse'))
      : new RestBackend(await RestClient.open(uri, warehouse, { ...options, sigv4 }, patience), {
          ...s3,
          credentials: s3.credentials ?? sigv4?.credentials,
          silenceMs: silenceLimitOf(patience),
        });
  return {
    backend,
    storage: patientStorage(storage, patience),
    patience,
    settings: { timeZone, now },
    namespace: DEFAULT_NAMESPACE,
  };
}

/** The same catalog for a dry run: nothing that is done in it reaches the real one. */
export function dryContext(context: CatalogContext): CatalogContext {
  return { ...context, backend: new DryBackend(context.backend) };
}

/** The same catalog for one operation, whose signal ends the waits for it. */
export function abortable(context: CatalogContext, signal: AbortSignal | undefined): CatalogContext {
  return { ...context, patience: { ...context.patience, signal } };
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
  const load = async (patience = context.patience) => {
    const state =
      (await orMissing(rideOut(patience, () => store.load()))) ?? staged ?? (await noSuchTable(context, name));
    return withPatience(state, patience);
  };
  return {
    name: displayName(name),
    readOnlyReason: context.backend.readOnlyReason,
    patience: context.patience,
    defaults: () => context.settings,
    neighbours: () => neighboursOf(context.backend, name),
    store: { load, commit: (base, updates) => store.commit(base, updates) },
  };
}

export async function findTable(
  { backend, patience }: CatalogContext,
  name: TableName,
): Promise<TableState | undefined> {
  const store = backend.store(name);
  const state = await orMissing(rideOut(patience, () => store.load()));
  return state && withPatience(state, patience);
}

export async function renameTable(context: CatalogContext, from: TableName, to: TableName): Promise<void> {
  await handleFor(context, from).store.load();
  const isSameName = displayName(from).toLowerCase() === displayName(to).toLowerCase();
  if (!isSameName && (await findTable(context, to)))
    throw new ChronopartError('ALREADY_EXISTS', `The table ${displayName(to)} already exists.`);
  await context.backend.renameTable(from, to);
}
