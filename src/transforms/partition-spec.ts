// Partition specs: as metadata records them, and resolved against a schema and the registry.
import { createHash } from 'node:crypto';
import { lastOf } from '../arrays.js';
import { type Field, isNested, type PrimitiveType, quoteName, quoteString, STRING } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import { findZone } from '../time/zone-ids.js';
import { createTransform, findTransform, type TransformDefinition } from './registry.js';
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

/**
 * A transform bound to its source column. A part is absent if this process does not know the transform, or no schema
 * has the column.
 */
export interface BoundTransform {
  readonly path?: readonly Field[];
  readonly definition?: TransformDefinition;
  readonly transform?: Transform;
}

/** The user's column and transform behind a derived column. */
export interface BoundDerivation extends Derivation {
  readonly bound: BoundTransform;
}

export interface PartitionField extends StoredField {
  readonly bound: BoundTransform;
  readonly resultType: PrimitiveType;
  /** Present where the field's source is a derived column. */
  readonly derivation?: BoundDerivation;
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
export function asDefined({ derivation, bound }: PartitionField): BoundTransform {
  return derivation?.bound ?? bound;
}

export function splitTransformName(text: string): { readonly name: string; readonly size?: number } {
  const match = /^(\w+)\[(\d+)\]$/.exec(text);
  return match ? { name: match[1], size: Number(match[2]) } : { name: text };
}

function bindTransform(
  definition: TransformDefinition | undefined,
  path: readonly Field[] | undefined,
  size?: number,
  zoneId?: string,
): BoundTransform {
  const type = path && lastOf(path).type;
  const zone = zoneId === undefined ? undefined : findZone(zoneId);
  if (!definition || !type || isNested(type) || !definition.accepts(type) || zone === null) return { definition, path };
  return { definition, path, transform: createTransform(definition, type, { size, zone }, 'the column') };
}

function fieldSql(name: string, { definition, path }: BoundTransform, size?: number, zone?: string): string {
  const column = path?.map((field) => quoteName(field.name)).join('.') ?? '?';
  const args = [size, column, zone && quoteString(zone)].filter((arg) => arg !== undefined);
  return name === 'identity' ? column : `${definition?.name ?? name}(${args.join(', ')})`;
}

/**
 * What a derivation comes to when this Iceberg transform partitions its column. Another engine may choose a coarser
 * one than we did, as in `months(ts_local_day)`, or an unrelated one, whose values then say nothing of the source.
 */
function seenThrough(name: string, derivation: Derivation | undefined): Derivation | undefined {
  if (!derivation || name === 'void') return undefined;
  const definition = findTransform(derivation.transform);
  const ours = definition?.derivedColumn?.icebergName ?? name;
  if (name === ours || (name === 'identity' && ours === 'day')) return derivation;
  const isCoarser = TIME_TRANSFORMS.slice(0, Math.max(0, TIME_TRANSFORMS.indexOf(ours))).includes(name);
  return isCoarser && definition?.icebergName ? { ...derivation, transform: `${name}s` } : undefined;
}

/** `locate` finds a source column, in an older schema if the current one has dropped it. */
export function resolveField(
  stored: StoredField,
  locate: (id: number) => readonly Field[] | undefined,
  derivations: ReadonlyMap<number, Derivation>,
): PartitionField {
  const { name, size } = splitTransformName(stored.transform.toLowerCase());
  const definition = findTransform(name);
  const own = bindTransform(definition?.icebergName === name ? definition : undefined, locate(stored.sourceId), size);
  // Iceberg types the values of a transform that it does not know as strings.
  const field = { ...stored, bound: own, resultType: own.transform?.resultType ?? STRING };
  const derivation = seenThrough(name, derivations.get(stored.sourceId));
  if (!derivation) return { ...field, sql: fieldSql(name, own, size) };
  const source = bindDerivation(derivation, locate);
  return { ...field, derivation: source, sql: fieldSql(source.transform, source.bound, undefined, source.zone) };
}

export function bindDerivation(
  derivation: Derivation,
  locate: (id: number) => readonly Field[] | undefined,
): BoundDerivation {
  const { transform, sourceId, zone } = derivation;
  return { ...derivation, bound: bindTransform(findTransform(transform), locate(sourceId), undefined, zone) };
}

/** Part of stored file names, so it must never change for the same derivations. Undefined if no field is derived. */
export function derivationDigest(fields: readonly PartitionField[]): string | undefined {
  const parts = fields.flatMap(({ sourceId, derivation }) =>
    derivation ? [[sourceId, derivation.sourceId, derivation.transform, derivation.zone ?? null]] : [],
  );
  return parts.length === 0 ? undefined : createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 8);
}

export function humanValue(field: PartitionField, value: Value): string {
  return value === null ? 'null' : (field.bound.transform?.toHumanString(value as Scalar) ?? String(value));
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
