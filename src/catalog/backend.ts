import type { Properties, SpecJson } from '../iceberg/metadata.js';
import type { SchemaJson } from '../iceberg/schema-json.js';
import type { TableState } from '../iceberg/state.js';
import type { TableStore } from '../table/handle.js';
import type { TableName } from './names.js';

export interface NewTable {
  readonly schema: SchemaJson;
  readonly lastColumnId: number;
  readonly spec: SpecJson;
  readonly properties: Properties;
}

/** Where a catalog keeps its names. */
export interface Backend {
  /** The namespaces directly inside another, or at the top. */
  namespaces(parent: readonly string[]): Promise<(readonly string[])[]>;
  tables(namespace: readonly string[]): Promise<string[]>;
  /** A store for the name. Loading a table that does not exist is `NOT_FOUND`. */
  store(name: TableName): TableStore;
  /** The state of a table that comes to exist with the first commit on it. */
  stage(name: TableName, table: NewTable): Promise<TableState>;
}
