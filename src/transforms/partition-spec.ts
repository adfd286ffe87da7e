// Partition specs: as metadata records them, and resolved against a schema and the registry.
import { createHash } from 'node:crypto';
import { lastOf } from '../arrays.js';
import { type Field, isNested, type PrimitiveType, quoteName, quoteString, STRING } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import { findZone } from '../time/zone-ids.js';
import { createTransform, type Entry, findEntry } from './registry.js';
import type { Transform } from './transform.js';

export interface StoredField {
  readonly id: number;
  readonly name: string;
  readonly sourceId: number;
  /** As Iceberg writes it: `day`, `bucket[16]`. */
  readonly transform: string;
}

/** How a derived column follows from its source. */
export interface Derivation {
  readonly sourceId: number;
  readonly transform: string;
  readonly zone?: string;
}

/** A transform of a column. Either part is absent if this process or the current schema does not have it. */
export interface Applied {
  readonly path?: readonly Field[];
  readonly entry?: Entry;
  readonly transform?: Transform;
}

/** The user's column and transform behind a derived column. */
export interface Origin extends Derivation {
  readonly applied: Applied;
}

export interface PartitionField extends StoredField {
  readonly applied: Applied;
  readonly resultType: PrimitiveType;
  /** Present where the field's source is a derived column. */
  readonly origin?: Origin;
  /** The field as PARTITIONED BY spells it. */
  readonly sql: string;
}

export interface PartitionSpec {
  readonly id: number;
  readonly fields: readonly PartitionField[];
  /** Stands for how its derived fields are computed. Absent if it has none. */
  readonly derivationDigest?: string;
}

/** Iceberg's names for its time transforms. */
export const TIME_TRANSFORMS = ['year', 'month', 'day', 'hour'];

/** The column and the transform as the user defined them, behind any derived column. */
export function asDefined({ origin, applied }: PartitionField): Applied {
  return origin?.applied ?? applied;
}

export function splitTransformName(text: string): { readonly name: string; readonly size?: number } {
  const match = /^(\w+)\[(\d+)\]$/.exec(text);
  return match ? { name: match[1], size: Number(match[2]) } : { name: text };
}

function applied(
  entry: Entry | undefined,
  path: readonly Field[] | undefined,
  size?: number,
  zoneId?: string,
): Applied {
  const type = path && lastOf(path).type;
  const zone = zoneId === undefined ? undefined : findZone(zoneId);
  if (!entry || !type || isNested(type) || !entry.accepts(type) || zone === null) return { entry, path };
  return { entry, path, transform: createTransform(entry, type, { size, zone }, 'the column') };
}

function fieldSql(name: string, { entry, path }: Applied, size?: number, zone?: string): string {
  const column = path?.map((field) => quoteName(field.name)).join('.') ?? '?';
  const args = [size, column, zone && quoteString(zone)].filter((arg) => arg !== undefined);
  return name === 'identity' ? column : `${entry?.name ?? name}(${args.join(', ')})`;
}

/** `locate` finds a source column, in an older schema if the current one has dropped it. */
export function resolveField(
  stored: StoredField,
  locate: (id: number) => readonly Field[] | undefined,
  derivations: ReadonlyMap<number, Derivation>,
): PartitionField {
  const { name, size } = splitTransformName(stored.transform.toLowerCase());
  const entry = findEntry(name);
  const own = applied(entry?.standard === name ? entry : undefined, locate(stored.sourceId), size);
  // Iceberg types the values of a transform that it does not know as strings.
  const field = { ...stored, applied: own, resultType: own.transform?.resultType ?? STRING };
  const derivation = derivations.get(stored.sourceId);
  if (!derivation || name === 'void') return { ...field, sql: fieldSql(name, own, size) };
  const origin = resolveOrigin(derivation, locate);
  return { ...field, origin, sql: fieldSql(origin.transform, origin.applied, undefined, origin.zone) };
}

export function resolveOrigin(derivation: Derivation, locate: (id: number) => readonly Field[] | undefined): Origin {
  const { transform, sourceId, zone } = derivation;
  return { ...derivation, applied: applied(findEntry(transform), locate(sourceId), undefined, zone) };
}

/** Part of stored file names, so it must never change for the same derivations. Undefined if no field is derived. */
export function derivationDigest(fields: readonly PartitionField[]): string | undefined {
  const parts = fields.flatMap(({ sourceId, origin }) =>
    origin ? [[sourceId, origin.sourceId, origin.transform, origin.zone ?? null]] : [],
  );
  return parts.length === 0 ? undefined : createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 8);
}

export function humanValue(field: PartitionField, value: Value): string {
  return value === null ? 'null' : (field.applied.transform?.human(value as Scalar) ?? String(value));
}

const MAX_SEGMENT = 120;

/** Form encoding, as Java does it. A very long text is cut and ends in a digest, to stay a legal and distinct name. */
function pathText(text: string): string {
  const encoded = new URLSearchParams([['', text]]).toString().slice(1).replaceAll('*', '%2A');
  if (encoded.length <= MAX_SEGMENT) return encoded;
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 16);
  return `${encoded.slice(0, MAX_SEGMENT - 17).replace(/%.?$/, '')}~${digest}`;
}

/** The folders of a partition, such as `ts_day=2024-03-15/id_bucket=3`. Readers go by the manifests, not by these. */
export function partitionFolders(spec: PartitionSpec, values: readonly Value[]): string[] {
  return spec.fields.map((field, i) => {
    // The word null gets an escaped letter, to keep it apart from a null.
    const text = values[i] === 'null' ? '%6Eull' : pathText(humanValue(field, values[i]));
    return `${pathText(field.name)}=${text}`;
  });
}
