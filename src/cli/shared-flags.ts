// The flags that several commands share, and opening what they name.

import { type CatalogContext, type CatalogOptions, handleFor, openContext } from '../catalog/context.js';
import { splitName, type TableName, tableName } from '../catalog/names.js';
import { OPENED_BY_LOCATION, readOnlyHandle } from '../catalog/open-table.js';
import { readOnlyError } from '../commit/commit.js';
import { ChronopartError } from '../errors.js';
import { isMetadataFile } from '../iceberg/metadata-file.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import type { QueryOptions } from '../scan/query.js';
import type { S3Encryption, S3Options } from '../storage/s3-options.js';
import { note, printable } from './terminal.js';

export interface GlobalOptions {
  readonly warehouse?: string;
  readonly uri?: string;
  readonly timeZone?: string;
  readonly json?: boolean;
  readonly sigv4?: string;
  readonly region?: string;
  readonly header?: readonly string[];
  readonly accessDelegation?: CatalogOptions['accessDelegation'];
  readonly s3Endpoint?: string;
  readonly s3Checksum?: S3Options['checksum'];
  readonly s3Encryption?: S3Encryption['type'];
  readonly outageTimeout?: number;
}

/** The line is never shown, since it may hold a secret. */
function headerIn(line: string): [string, string] {
  const [, name, value] = /^\s*([^=:\s]+)\s*[=:](.*)$/s.exec(line) ?? [];
  if (name) return [name, value];
  throw new ChronopartError('INVALID_ARGUMENT', "A header must have the form name=value, or 'Name: value'.");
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
  const headers = [...headerLines.split(/\r?\n/).filter((line) => line.trim()), ...(flags.header ?? [])].map(headerIn);
  return {
    ...{ warehouse, uri, timeZone, token, credential, scope, oauthUri, accessDelegation },
    sigv4: service ? { service, region } : undefined,
    headers: Object.fromEntries(headers),
    s3: {
      endpoint: flags.s3Endpoint || undefined,
      region,
      checksum: flags.s3Checksum,
      encryption: type && { type, key },
    },
    outageTimeoutMs: flags.outageTimeout,
  };
}

const OUTAGE_WARNING_MS = 15_000;

export function contextFrom(flags: GlobalOptions): Promise<CatalogContext> {
  let warnedAt = -Infinity;
  return openContext(catalogOptions(flags), ({ message }) => {
    if (flags.json || Date.now() - warnedAt < OUTAGE_WARNING_MS) return;
    warnedAt = Date.now();
    note(`warning: Trying again: ${printable(message)}`);
  });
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
