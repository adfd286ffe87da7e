// The flags that several commands share, and opening what they name.

import { type CatalogContext, handleFor, openContext } from '../catalog/context.js';
import { splitName, tableName } from '../catalog/names.js';
import { readOnlyHandle } from '../catalog/open-table.js';
import { isMetadataFile } from '../iceberg/metadata-file.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { QueryOptions } from '../scan/query.js';

export interface GlobalOptions {
  readonly warehouse?: string;
  readonly uri?: string;
  readonly timeZone?: string;
  readonly json?: boolean;
}

/** Secrets come from the environment, because arguments show in the process list. */
export function contextFrom({ warehouse, uri, timeZone }: GlobalOptions): Promise<CatalogContext> {
  const [token, credential, scope, oauthUri] = ['TOKEN', 'CREDENTIAL', 'SCOPE', 'OAUTH_URI'].map(
    (name) => process.env[`CHRONOPART_${name}`] || undefined,
  );
  return openContext({ warehouse, uri, timeZone, token, credential, scope, oauthUri });
}

/** A name cannot hold a slash, so what does is the location of a table. */
export async function handleFrom(name: string, options: GlobalOptions): Promise<TableHandle> {
  if (name.includes('/') || isMetadataFile(name)) return readOnlyHandle(name, options);
  return handleFor(await contextFrom(options), tableName(splitName(name)));
}

export interface VersionFlags {
  readonly snapshot?: string;
  readonly asOf?: string;
}

export interface FilterFlags extends VersionFlags {
  readonly where?: string;
  readonly sinceSnapshot?: string;
  readonly param?: Readonly<Record<string, string>>;
}

export function queryOptions({ where, param, snapshot, asOf, sinceSnapshot }: FilterFlags): QueryOptions {
  return { where, params: param, snapshotId: snapshot, asOf, sinceSnapshot };
}

/** Splits at commas outside backticks. */
export function columnNames(list: string): string[] {
  return [...`${list},`.matchAll(/\s*`((?:[^`]|``)*)`\s*,|([^,]*),/g)].map(
    ([, inBackticks, bare]) => inBackticks?.replaceAll('``', '`') ?? bare.trim(),
  );
}
