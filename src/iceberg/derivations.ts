// The table properties that say how a derived column follows from its source. They name columns by field id, and
// another engine may copy them to a table whose ids mean other columns. So each is checked against the schema.
import { lastOf } from '../arrays.js';
import { fullNames, pathTo } from '../schema/fields.js';
import { type Field, isNested } from '../schema/types.js';
import type { Derivation } from '../transforms/partition-spec.js';
import { findTransform, type TransformDefinition } from '../transforms/registry.js';
import type { Properties } from './metadata.js';

export const DERIVED_PREFIX = 'chronopart.derived.';

export function derivationProperty(id: number, { sourceId, transform, zone }: Derivation): Properties {
  return { [DERIVED_PREFIX + id]: JSON.stringify({ 'source-id': sourceId, transform, 'time-zone': zone }) };
}

/** A derived column's comment. It is for people, and also shows that the column was made as a derived one. */
export function derivationComment({ transform, zone }: Derivation, source: string): string {
  return `Derived: ${transform}(${source})${zone ? ` in ${zone}` : ''}`;
}

function parseDerivation(text: string): Derivation | undefined {
  try {
    const { 'source-id': sourceId, transform, 'time-zone': zone } = JSON.parse(text);
    const isWellFormed =
      Number.isInteger(sourceId) && typeof transform === 'string' && (zone === undefined || typeof zone === 'string');
    return isWellFormed ? { sourceId, transform, zone } : undefined;
  } catch {
    return undefined;
  }
}

/** The name that a derived column starts with, such as `ts_local_day`. */
export function derivedColumnName(definition: TransformDefinition, source: string): string {
  const ending = definition.icebergName
    ? `local_${definition.suffix}`
    : `${definition.suffix}_${definition.derivedColumn?.icebergName === 'identity' ? 'value' : 'start'}`;
  return `${source.replaceAll('.', '_')}_${ending}`;
}

/** Whether, in this schema, the column has the name that this derivation would give it. */
function isNamedIn(fields: readonly Field[], id: number, { sourceId, transform }: Derivation): boolean {
  const definition = findTransform(transform);
  const source = fullNames(fields).find(([, field]) => field.id === sourceId)?.[0];
  const name = fields.find((field) => field.id === id)?.name;
  return definition !== undefined && source !== undefined && name === derivedColumnName(definition, source);
}

/** Whether, in this schema, the column has the comment of this derivation, and the comment names no other source. */
function isDeclaredIn(fields: readonly Field[], id: number, { sourceId, transform }: Derivation): boolean {
  const comment = fields.find((field) => field.id === id)?.doc ?? '';
  const [, named, sourceName] = /^Derived: (\w+)\((.*)\)(?: in \S+)?$/s.exec(comment) ?? [];
  const namesake = fullNames(fields).find(([name]) => name === sourceName)?.[1];
  return named === transform && (namesake?.id ?? sourceId) === sourceId;
}

/** `schemas` are all that the table has had, the current one first. */
function fits(id: number, derivation: Derivation, schemas: readonly (readonly Field[])[]): boolean {
  const [column, source] = [id, derivation.sourceId].map((each) => {
    for (const fields of schemas) {
      const path = pathTo(fields, each);
      if (path) return lastOf(path);
    }
    return undefined;
  });
  if (!column || column.required || column === source || (source && isNested(source.type))) return false;
  // A custom transform that this process has not registered says nothing of types.
  const definition = findTransform(derivation.transform);
  if (definition && definition.derivedColumn?.type.kind !== column.type.kind) return false;
  if (definition && source && !isNested(source.type) && !definition.accepts(source.type)) return false;
  return schemas.some((fields) => isDeclaredIn(fields, id, derivation) || isNamedIn(fields, id, derivation));
}

/** The derivations that fit their columns, by the derived column's id. Any other column is an ordinary one. */
export function readDerivations(
  properties: Properties,
  schemas: () => readonly (readonly Field[])[],
): Map<number, Derivation> {
  const found = new Map<number, Derivation>();
  for (const key of Object.keys(properties)) {
    const derivation = key.startsWith(DERIVED_PREFIX) ? parseDerivation(properties[key]) : undefined;
    const id = Number(key.slice(DERIVED_PREFIX.length));
    if (derivation && fits(id, derivation, schemas())) found.set(id, derivation);
  }
  return found;
}

/** The properties of a table whose fields have the same names `after` as `before`, but other ids. */
export function renumberDerivations(
  properties: Properties,
  before: readonly Field[],
  after: readonly Field[],
): Properties {
  const idsByName = new Map(fullNames(after).map(([name, { id }]) => [name, id]));
  const newIds = new Map(fullNames(before).map(([name, { id }]) => [id, idsByName.get(name) ?? id]));
  const renumbered = Object.entries(properties).flatMap(([key, text]) => {
    const derivation = key.startsWith(DERIVED_PREFIX) ? parseDerivation(text) : undefined;
    const [id, sourceId] = [Number(key.slice(DERIVED_PREFIX.length)), derivation?.sourceId ?? 0].map(
      (old) => newIds.get(old) ?? old,
    );
    return derivation ? Object.entries(derivationProperty(id, { ...derivation, sourceId })) : [[key, text]];
  });
  return Object.fromEntries(renumbered);
}
