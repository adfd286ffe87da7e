import { type CatalogContext, handleFor, openContext } from '../catalog/context.js';
import { splitName, tableName } from '../catalog/names.js';
import type { TableHandle } from '../table/handle.js';
import type { QueryOptions } from '../table/query.js';

export interface GlobalOptions {
  readonly warehouse?: string;
  readonly timeZone?: string;
  readonly json?: boolean;
}

export function contextFrom({ warehouse, timeZone }: GlobalOptions): Promise<CatalogContext> {
  return openContext({ warehouse, timeZone });
}

export async function openTable(name: string, options: GlobalOptions): Promise<TableHandle> {
  return handleFor(await contextFrom(options), tableName(splitName(name)));
}

export interface VersionFlags {
  readonly snapshot?: string;
  readonly asOf?: string;
}

export interface FilterFlags extends VersionFlags {
  readonly where?: string;
  readonly param?: Readonly<Record<string, string>>;
}

export function queryOptions({ where, param, snapshot, asOf }: FilterFlags): QueryOptions {
  return { where, params: param, snapshotId: snapshot, asOf };
}

/** Splits at commas outside backticks. */
export function columnNames(list: string): string[] {
  return [...`${list},`.matchAll(/\s*`((?:[^`]|``)*)`\s*,|([^,]*),/g)].map(
    ([, inBackticks, bare]) => inBackticks?.replaceAll('``', '`') ?? bare.trim(),
  );
}
