// Opening any Iceberg table for reading, by the location of its folder or of one metadata file.

import { readOnlyError } from '../commit/commit.js';
import { ChronopartError } from '../errors.js';
import type { TimeOptions } from '../expr/session.js';
import { currentSnapshot, isMetadataFile, parseMetadata, versionOf } from '../iceberg/metadata-file.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { type TableState, tableState } from '../iceberg/table-state.js';
import { patienceOf } from '../outage.js';
import { relocated } from '../storage/redirect.js';
import { patientStorage } from '../storage/remote.js';
import type { S3Options } from '../storage/s3-options.js';
import { folderUri } from '../storage/schemes.js';
import type { Storage } from '../storage/storage.js';
import { Table } from '../table/table.js';
import { getZone } from '../time/zone-ids.js';
import { ownStorage } from './context.js';

export const OPENED_BY_LOCATION = 'it was opened by its location, and not through its catalog';

/** The options of `openTable()`. */
export interface OpenTableOptions extends TimeOptions {
  readonly s3?: S3Options;
  /** How long a request to S3 is tried again while that is down. By default 90 seconds. */
  readonly outageTimeoutMs?: number;
}

/** Hadoop layout names a version `v3.metadata.json`, and other catalogs `00003-<uuid>.metadata.json`. */
async function newestMetadata(storage: Storage, folder: string): Promise<string | undefined> {
  const numberOf = (name: string) => Number(/^v?(\d+)[-.]/.exec(name)?.[1] ?? -1);
  const names = (await storage.names(folder)).filter((name) => isMetadataFile(name) && numberOf(name) >= 0);
  const [newest, next] = names.sort((a, b) => numberOf(b) - numberOf(a));
  const rival =
    names.find((name) => !versionOf(name) !== !versionOf(newest)) ??
    (next && numberOf(next) === numberOf(newest) && next);
  if (!rival) return newest && `${folder}/${newest}`;
  const message = `${storage.locate(folder)} has both ${newest} and ${rival}, and only the table's catalog knows which is current. Give the path of that file.`;
  throw new ChronopartError('AMBIGUOUS_INPUT', message);
}

async function metadataUri(storage: Storage, uri: string): Promise<string> {
  const found = /\.json(\.gz)?$/.test(uri)
    ? uri
    : ((await newestMetadata(storage, `${uri}/metadata`)) ?? (await newestMetadata(storage, uri)));
  if (found) return found;
  throw new ChronopartError(
    'NOT_FOUND',
    `There is no Iceberg table in ${storage.locate(uri)}. To make one of Parquet files, use add-files.`,
  );
}

async function loadState(storage: Storage, uri: string): Promise<TableState> {
  const metadata = parseMetadata(await storage.read(uri), storage.locate(uri));
  const folder = uri.replace(/\/metadata\/[^/]*$/, '');
  const moved = folder === uri ? storage : relocated(storage, metadata.location, folder);
  // A table that was copied still names its old folder. It counts as a copy if its manifest list came along.
  const list = currentSnapshot(metadata)?.['manifest-list'];
  const isCopy = moved !== storage && list !== undefined && (await moved.stat(list)) !== undefined;
  return tableState(metadata, uri, isCopy ? moved : storage);
}

export function readOnlyHandle(
  location: string,
  { s3, timeZone, now, outageTimeoutMs }: OpenTableOptions,
): TableHandle {
  getZone(timeZone);
  const patience = patienceOf(outageTimeoutMs);
  const [storage, uri] = [ownStorage(s3, patience), folderUri(location)];
  const name = storage.locate(uri);
  return {
    name,
    readOnlyReason: OPENED_BY_LOCATION,
    patience,
    defaults: () => ({ timeZone, now }),
    neighbours: async () => [],
    store: {
      async load(own = patience) {
        const patient = patientStorage(storage, own);
        return loadState(patient, await metadataUri(patient, uri));
      },
      commit: () => Promise.reject(readOnlyError(name, OPENED_BY_LOCATION)),
    },
  };
}

/**
 * Opens any Iceberg table read-only, with no catalog. `location` is a path or an `s3://` URI. A metadata file gives that
 * one version, and the table's folder gives the newest version in it at each read.
 *
 * @throws `NOT_FOUND` if there is no table there, and `AMBIGUOUS_INPUT` if the folder does not show which version is current.
 * @example
 * const orders = await openTable('./lake/sales/orders');
 */
export async function openTable<Row = unknown>(location: string, options: OpenTableOptions = {}): Promise<Table<Row>> {
  const handle = readOnlyHandle(location, options);
  await handle.store.load();
  return new Table(handle);
}
