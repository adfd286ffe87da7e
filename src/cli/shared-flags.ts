// The flags that several commands share, and opening what they name.

import { type CatalogContext, type CatalogOptions, handleFor, openContext } from '../catalog/context.js';
import { splitName, type TableName, tableName } from '../catalog/names.js';
import { OPENED_BY_LOCATION, readOnlyHandle } from '../catalog/open-table.js';
import { readOnlyError } from '../commit/commit.js';
import { isMetadataFile } from '../iceberg/metadata-file.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { QueryOptions } from '../scan/query.js';
import type { S3Encryption, S3Options } from '../storage/s3-options.js';

export interface GlobalOptions {
  readonly warehouse?: string;
  readonly uri?: string;
  readonly timeZone?: string;
  readonly json?: boolean;
  readonly sigv4?: string;
  readonly region?: string;
  readonly header?: Readonly<Record<string, string>>;
  readonly accessDelegation?: CatalogOptions['accessDelegation'];
  readonly s3Endpoint?: string;
  readonly s3Checksum?: S3Options['checksum'];
  readonly s3Encryption?: S3Encryption['type'];
  readonly outageTimeout?: number;
}

/** Secrets come from the environment, because arguments show in the process list. */
function catalogOptions(flags: GlobalOptions): CatalogOptions {
  const { warehouse, uri, timeZone, sigv4: service, region, accessDelegation, s3Encryption: type } = flags;
  const [token, credential, scope, oauthUri, key, headerLines = ''] = [
    'TOKEN',
    'CREDENTIAL',
    'SCOPE',
    'OAUTH_URI',
    'S3_ENCRYPTION_KEY',
    'HEADERS',
  ].map((name) => process.env[`CHRONOPART_${name}`] || undefined);
  const headers = [...headerLines.matchAll(/^\s*([^=:\s]+)\s*[=:](.*)$/gm)].map(([, name, value]) => [name, value]);
  return {
    ...{ warehouse, uri, timeZone, token, credential, scope, oauthUri, accessDelegation },
    sigv4: service ? { service, region } : undefined,
    headers: { ...Object.fromEntries(headers), ...flags.header },
    s3: {
      endpoint: flags.s3Endpoint || undefined,
      region,
      checksum: flags.s3Checksum,
      encryption: type && { type, key },
    },
    outageTimeoutMs: flags.outageTimeout,
  };
}

export function contextFrom(flags: GlobalOptions): Promise<CatalogContext> {
  return openContext(catalogOptions(flags));
}

/** A name cannot hold a slash, so what does is the location of a table. */
const isLocation = (text: string) => /\/|^\.\.?$/.test(text) || isMetadataFile(text);

/** For a command that may create its table. */
export function nameFrom(text: string): TableName {
  if (isLocation(text)) throw readOnlyError(text, OPENED_BY_LOCATION);
  return tableName(splitName(text));
}

export async function handleFrom(name: string, flags: GlobalOptions): Promise<TableHandle> {
  if (isLocation(name)) return readOnlyHandle(name, catalogOptions(flags));
  return handleFor(await contextFrom(flags), tableName(splitName(name)));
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
