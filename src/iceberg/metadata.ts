// Table metadata as plain data, under the spec's own names. Iceberg spec, "Table Metadata".
import { ChronopartError, decoding } from '../errors.js';
import type { SchemaJson } from './schema-json.js';

export type Properties = Readonly<Record<string, string>>;

export interface SpecJson {
  readonly 'spec-id': number;
  readonly fields: readonly {
    readonly name: string;
    readonly transform: string;
    readonly 'source-id': number;
    readonly 'field-id': number;
  }[];
}

export interface Snapshot {
  readonly 'snapshot-id': bigint;
  readonly 'parent-snapshot-id'?: bigint;
  readonly 'sequence-number'?: number;
  readonly 'timestamp-ms': number;
  readonly 'manifest-list'?: string;
  readonly summary?: Properties;
  readonly 'schema-id'?: number;
}

export interface SnapshotRef {
  readonly 'snapshot-id': bigint;
  readonly type: 'branch' | 'tag';
  readonly 'min-snapshots-to-keep'?: number;
  readonly 'max-snapshot-age-ms'?: number;
  readonly 'max-ref-age-ms'?: number;
}

interface StatisticsFile {
  readonly 'snapshot-id': bigint;
  readonly 'statistics-path': string;
}

export interface TableMetadata {
  readonly 'format-version': number;
  readonly 'table-uuid': string;
  readonly location: string;
  readonly 'last-sequence-number': number;
  readonly 'last-updated-ms': number;
  readonly 'last-column-id': number;
  readonly 'current-schema-id': number;
  readonly schemas: readonly SchemaJson[];
  readonly 'default-spec-id': number;
  readonly 'partition-specs': readonly SpecJson[];
  readonly 'last-partition-id': number;
  readonly 'default-sort-order-id': number;
  readonly 'sort-orders': readonly {
    readonly 'order-id': number;
    readonly fields: readonly { readonly 'source-id': number }[];
  }[];
  readonly properties: Properties;
  readonly 'current-snapshot-id'?: bigint;
  readonly refs: Readonly<Record<string, SnapshotRef>>;
  readonly snapshots: readonly Snapshot[];
  readonly statistics?: readonly StatisticsFile[];
  readonly 'partition-statistics'?: readonly StatisticsFile[];
  readonly 'snapshot-log': readonly { readonly 'timestamp-ms': number; readonly 'snapshot-id': bigint }[];
  readonly 'metadata-log': readonly { readonly 'timestamp-ms': number; readonly 'metadata-file': string }[];
}

/** What format 1 may have in place of lists of schemas and specs. */
interface LegacyFields {
  readonly schema?: SchemaJson;
  readonly 'partition-spec'?: SpecJson['fields'];
}

/** The fields that may be left out, or that a table without any updates has. */
export const EMPTY_METADATA = {
  'last-sequence-number': 0,
  'last-column-id': 0,
  'current-schema-id': 0,
  'default-spec-id': 0,
  'last-partition-id': 999,
  'default-sort-order-id': 0,
  'sort-orders': [{ 'order-id': 0, fields: [] }],
  properties: {},
  snapshots: [],
  'snapshot-log': [],
  'metadata-log': [],
} satisfies Partial<TableMetadata>;

const REQUIRED = ['location', 'last-updated-ms', 'last-column-id'];
const REQUIRED_IN_V2 = [
  ...REQUIRED,
  'table-uuid',
  'last-sequence-number',
  'schemas',
  'current-schema-id',
  'partition-specs',
  'default-spec-id',
];

const NULL_MEANS_ABSENT = new Set([
  ...REQUIRED_IN_V2,
  ...Object.keys(EMPTY_METADATA),
  'format-version',
  'current-snapshot-id',
  'refs',
]);

/** Version 0.1.0 could store the id of a ref named `summary` or `properties` as a string. */
function withNumericIds(refs: TableMetadata['refs'] = {}): TableMetadata['refs'] {
  return Object.fromEntries(
    Object.entries(refs).map(([name, ref]) => [name, { ...ref, 'snapshot-id': BigInt(ref['snapshot-id']) }]),
  );
}

function unsupported(file: string, what: string): ChronopartError {
  return new ChronopartError('UNSUPPORTED', `The table at ${file} uses ${what}, which is not supported.`, { file });
}

/** Checks parsed metadata, and fills in what older or other writers leave out. `file` is for messages. */
export function checkMetadata(json: unknown, file: string): TableMetadata {
  return decoding(file, () => {
    const given = Object.fromEntries(
      Object.entries(json as object).filter(([key, value]) => value !== null || !NULL_MEANS_ABSENT.has(key)),
    ) as Partial<TableMetadata> & LegacyFields;
    const version = given['format-version'];
    if (typeof version === 'number' && version > 2)
      throw unsupported(file, `Iceberg format version ${version} (v${version})`);
    const missing = ['format-version', ...(version === 2 ? REQUIRED_IN_V2 : REQUIRED)].find((key) => !(key in given));
    if (missing) throw new Error(`it has no ${missing}`);
    if (given.properties?.['encryption.key-id'] !== undefined) throw unsupported(file, 'encryption');
    const current =
      given['current-snapshot-id'] === -1n
        ? undefined
        : (given['current-snapshot-id'] ?? given.refs?.main?.['snapshot-id']);
    const specs = given['partition-specs'] ?? [{ 'spec-id': 0, fields: given['partition-spec'] ?? [] }];
    const refs = withNumericIds(given.refs);
    const metadata = {
      ...given,
      ...EMPTY_METADATA,
      ...given,
      location: given.location?.replace(/\/+$/, ''),
      schemas: given.schemas ?? [{ ...given.schema, 'schema-id': 0 }],
      'partition-specs': specs.map((spec) => ({
        ...spec,
        fields: spec.fields.map((field, i) => ({ ...field, 'field-id': field['field-id'] ?? 1000 + i })),
      })),
      'current-snapshot-id': current,
      refs: current === undefined || refs.main ? refs : { ...refs, main: { 'snapshot-id': current, type: 'branch' } },
    } as TableMetadata;
    if (metadata.refs.main?.['snapshot-id'] !== current)
      throw new Error('its main branch is not at its current snapshot');
    if (current !== undefined && !findSnapshot(metadata, current))
      throw new Error(`its current snapshot ${current} is not among its snapshots`);
    return metadata;
  });
}

export function findSnapshot(metadata: TableMetadata, id: bigint | undefined): Snapshot | undefined {
  return id === undefined ? undefined : metadata.snapshots.findLast((snapshot) => snapshot['snapshot-id'] === id);
}

/** A snapshot, its parent, and so on for as long as they have not expired. */
export function ancestry(metadata: TableMetadata, id: bigint | undefined): Snapshot[] {
  const byId = new Map(metadata.snapshots.map((snapshot) => [snapshot['snapshot-id'] as bigint | undefined, snapshot]));
  const line: Snapshot[] = [];
  for (
    let snapshot = byId.get(id);
    snapshot && line.length < byId.size;
    snapshot = byId.get(snapshot['parent-snapshot-id'])
  )
    line.push(snapshot);
  return line;
}
