// A table's definition and size, as users see them.
import { summaryCount } from '../iceberg/snapshot-summary.js';
import type { TableState } from '../iceberg/table-state.js';
import { type Field, typeSql } from '../schema/types.js';
import { derivedSql } from '../transforms/spark-sql.js';

/** A column of a table, as `describe()` gives it. */
export interface ColumnDescription {
  readonly name: string;
  /** The SQL type, such as `BIGINT` or `ARRAY<STRING>`. */
  readonly type: string;
  readonly required: boolean;
  readonly comment?: string;
}

/** A table's definition and size. */
export interface TableDescription {
  readonly name: string;
  readonly location: string;
  /** The current metadata file, which other engines can open. An absolute path or a URI. */
  readonly metadataLocation: string;
  readonly formatVersion: number;
  readonly columns: readonly ColumnDescription[];
  /** Each partition field's name, and its transform as PARTITIONED BY spells it. */
  readonly partitionBy: readonly { readonly name: string; readonly transform: string }[];
  /** The hidden columns that partitioning needs. Another engine that writes must fill them: `sparkSql` says how, unless the transform is custom. */
  readonly derivedColumns: readonly {
    readonly name: string;
    readonly type: string;
    readonly sparkSql: string | null;
  }[];
  /** The pinned zone, else UTC. */
  readonly timeZone: string;
  readonly properties: Readonly<Record<string, string>>;
  readonly snapshotId: string | null;
  /** As the current snapshot records them; null where another writer left them out. */
  readonly rows: number | null;
  readonly files: number | null;
  readonly bytes: number | null;
}

export function describeColumns(fields: readonly Field[]): ColumnDescription[] {
  return fields.map(({ name, type, required, doc }) => ({
    name,
    type: typeSql(type),
    required,
    ...(doc === undefined ? {} : { comment: doc }),
  }));
}

function derivedColumns(state: TableState): TableDescription['derivedColumns'] {
  return state.fields.flatMap(({ id, name, type }) => {
    const origin = state.derivations.get(id);
    return origin ? { name, type: typeSql(type), sparkSql: derivedSql(origin) } : [];
  });
}

export function describe(name: string, state: TableState): TableDescription {
  const { metadata, storage, snapshot } = state;
  const total = (key: string) => (snapshot ? summaryCount(snapshot, key) : 0);
  return {
    name,
    location: storage.locate(metadata.location),
    metadataLocation: storage.locate(state.metadataLocation ?? metadata.location),
    formatVersion: metadata['format-version'],
    columns: describeColumns(state.visible),
    partitionBy: state.spec.fields.map(({ name, sql }) => ({ name, transform: sql })),
    derivedColumns: derivedColumns(state),
    timeZone: state.zone.id,
    properties: { ...metadata.properties },
    snapshotId: snapshot ? String(snapshot['snapshot-id']) : null,
    rows: total('total-records'),
    files: total('total-data-files'),
    bytes: total('total-files-size'),
  };
}
