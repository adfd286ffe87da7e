// What each kind of catalog must provide.
import { EMPTY_METADATA, type Properties, type SpecJson, type TableMetadata } from '../iceberg/metadata.js';
import type { SchemaJson } from '../iceberg/schema-json.js';
import type { TableStore } from '../iceberg/table-handle.js';
import type { TableState } from '../iceberg/table-state.js';
import type { TableName } from './names.js';

export interface NewTable {
  readonly schema: SchemaJson;
  readonly lastColumnId: number;
  readonly spec: SpecJson;
  readonly properties: Properties;
  /** The URI of its folder, if the catalog is not to choose. */
  readonly location?: string;
}

export function firstMetadata(
  { schema, lastColumnId, spec, properties }: NewTable,
  location: string,
  uuid: string,
): TableMetadata {
  return {
    'format-version': 2,
    'table-uuid': uuid,
    location,
    'last-updated-ms': Date.now() - 1,
    ...EMPTY_METADATA,
    'last-column-id': lastColumnId,
    schemas: [schema],
    'partition-specs': [spec],
    'last-partition-id': 999 + spec.fields.length,
    properties,
    refs: {},
  };
}

/** Where a catalog keeps its names. */
export interface Backend {
  /** If its tables cannot be changed, why not, as a clause. */
  readonly readOnlyReason?: string;
  /** The namespaces directly inside another, or at the top. */
  namespaces(parent: readonly string[]): Promise<(readonly string[])[]>;
  hasNamespace(namespace: readonly string[]): Promise<boolean>;
  /** False if it already existed. */
  createNamespace(namespace: readonly string[], location?: string): Promise<boolean>;
  /** The namespace must be empty. */
  dropNamespace(namespace: readonly string[]): Promise<void>;
  tables(namespace: readonly string[]): Promise<string[]>;
  /** False if there was no such table. A dry run only makes the checks. */
  dropTable(name: TableName, purge: boolean, dryRun?: boolean): Promise<boolean>;
  /** The table must exist, and the new name must be free. A dry run only checks that the catalog can rename. */
  renameTable(from: TableName, to: TableName, dryRun?: boolean): Promise<void>;
  /** A store for the name. Loading a table that does not exist is `NOT_FOUND`. */
  store(name: TableName): TableStore;
  /**
   * The state of a table that comes to exist with the first commit on it, or of one that just took the name. Undefined
   * if the catalog cannot stage a table.
   */
  stage(name: TableName, table: NewTable, dryRun?: boolean): Promise<TableState | undefined>;
  /** For a catalog that cannot stage: creates the table at once, with field ids of its own. Undefined if the name is taken. */
  create?(name: TableName, table: NewTable): Promise<TableState | undefined>;
}
