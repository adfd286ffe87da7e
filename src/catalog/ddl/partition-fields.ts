// Turning PARTITIONED BY into partition fields, and into derived columns where Iceberg cannot compute a transform.

import { lastOf } from '../../arrays.js';
import { ChronopartError } from '../../errors.js';
import { derivationComment, derivationProperty, derivedColumnName } from '../../iceberg/derivations.js';
import type { Properties, SpecJson } from '../../iceberg/metadata.js';
import { fullNames, resolvePath } from '../../schema/fields.js';
import { type Field, isNested, type PrimitiveType } from '../../schema/types.js';
import type { PartitionSyntax } from '../../sql/syntax.js';
import { quoted } from '../../text.js';
import type { Zone } from '../../time/zone.js';
import { getZone } from '../../time/zone-ids.js';
import { type Derivation, TIME_TRANSFORMS } from '../../transforms/partition-spec.js';
import { createTransform, findTransform, getTransform, type TransformDefinition } from '../../transforms/registry.js';

type SpecField = SpecJson['fields'][number];

/** A table's columns and partition fields while a definition changes them. */
export interface TableDraft {
  fields: readonly Field[];
  lastColumnId: number;
  partitionFields: readonly SpecField[];
  lastPartitionId: number;
  readonly derivations: Map<number, Derivation>;
  /** The properties to set. */
  properties: Properties;
  /** The fields of earlier specs. An equivalent field keeps its id and name, and no other may take the name. */
  readonly history: readonly SpecField[];
}

/** A partition field as the user means it. */
interface RequestedField {
  readonly definition: TransformDefinition;
  readonly source: Field;
  /** The source's dotted name. */
  readonly column: string;
  /** Present if the results need a derived column. */
  readonly derivation?: Derivation;
  /** The Iceberg transform, of the source or of that derived column. */
  readonly transform: string;
}

export function badDefinition(message: string): ChronopartError {
  return new ChronopartError('INVALID_DEFINITION', message);
}

function resolveRequested(draft: TableDraft, syntax: PartitionSyntax, sessionZone: Zone): RequestedField {
  const definition = getTransform(syntax.transform);
  const path = resolvePath(
    draft.fields.filter((field) => !draft.derivations.has(field.id)),
    syntax.column,
    'INVALID_DEFINITION',
  );
  const source = lastOf(path);
  const column = path.map((field) => field.name).join('.');
  if (isNested(source.type))
    throw badDefinition(`A table cannot be partitioned by ${quoted(column)}, which is a ${source.type.kind}.`);
  createTransform(definition, source.type, { size: syntax.size }, `the column ${quoted(column)}`);
  const takesZone = definition.zoned === true && source.type.kind === 'timestamptz';
  if (syntax.zone !== undefined && !takesZone) {
    throw badDefinition(`${definition.name}(${column}) takes no time zone: only a time transform of a TIMESTAMP does.`);
  }
  const zone = takesZone ? (syntax.zone === undefined ? sessionZone : getZone(syntax.zone)) : undefined;
  if (definition.icebergName && (!zone || zone.fixedOffset === 0)) {
    return {
      definition,
      source,
      column,
      transform: definition.icebergName + (definition.size ? `[${syntax.size}]` : ''),
    };
  }
  const derivation = { sourceId: source.id, transform: definition.name, zone: zone?.id };
  return { definition, source, column, derivation, transform: definition.derivedColumn?.icebergName ?? 'identity' };
}

function derivedId({ derivations }: TableDraft, wanted: Derivation): number | undefined {
  const isSame = ({ sourceId, transform, zone }: Derivation) =>
    sourceId === wanted.sourceId && transform === wanted.transform && zone === wanted.zone;
  return [...derivations].find(([, derivation]) => isSame(derivation))?.[0];
}

function findEquivalent(
  draft: TableDraft,
  { source, derivation, transform }: RequestedField,
  among: readonly SpecField[],
): SpecField | undefined {
  const sourceId = derivation ? derivedId(draft, derivation) : source.id;
  return among.find((field) => field['source-id'] === sourceId && field.transform === transform);
}

function unusedName(draft: TableDraft, name: string): string {
  const isTaken = (candidate: string) =>
    fullNames(draft.fields).some(([taken]) => taken.toLowerCase() === candidate.toLowerCase()) ||
    [...draft.history, ...draft.partitionFields].some((field) => field.name.toLowerCase() === candidate.toLowerCase());
  let candidate = name;
  for (let n = 2; isTaken(candidate); n++) candidate = `${name}_${n}`;
  return candidate;
}

function addDerivedColumn(draft: TableDraft, { definition, column }: RequestedField, derivation: Derivation): number {
  const id = ++draft.lastColumnId;
  const name = unusedName(draft, derivedColumnName(definition, column));
  const doc = derivationComment(derivation, column);
  draft.fields = [
    ...draft.fields,
    { id, name, type: definition.derivedColumn?.type as PrimitiveType, required: false, doc },
  ];
  draft.derivations.set(id, derivation);
  draft.properties = { ...draft.properties, ...derivationProperty(id, derivation) };
  return id;
}

export function defaultFieldName(definition: TransformDefinition, column: string): string {
  return definition.name === 'identity' ? column : `${column}_${definition.suffix}`;
}

function fieldName(draft: TableDraft, { definition, column }: RequestedField, given: string | undefined): string {
  if (given === undefined)
    return definition.name === 'identity' ? column : unusedName(draft, defaultFieldName(definition, column));
  if (unusedName(draft, given) === given || (definition.name === 'identity' && given === column)) return given;
  throw badDefinition(
    `A partition field cannot be named ${quoted(given)}: a column or a partition field has or had that name.`,
  );
}

/** Finds the field by its name or by its transform, whose zone need not be repeated. Returns where it stood. */
export function dropPartitionField(draft: TableDraft, syntax: PartitionSyntax): number {
  const { partitionFields, derivations } = draft;
  const { transform, column, size, zone } = syntax;
  let index = partitionFields.findIndex(
    (field) => transform === 'identity' && field.name.toLowerCase() === column.join('.').toLowerCase(),
  );
  if (index < 0) {
    const { id } = lastOf(resolvePath(draft.fields, column, 'INVALID_DEFINITION'));
    const definition = findTransform(transform);
    index = partitionFields.findIndex((field) => {
      const origin = derivations.get(field['source-id']);
      if (origin)
        return (
          origin.sourceId === id &&
          origin.transform === (definition?.name ?? transform) &&
          (zone === undefined || getZone(zone).id === origin.zone)
        );
      return (
        field['source-id'] === id &&
        field.transform === `${definition?.icebergName}${size === undefined ? '' : `[${size}]`}` &&
        getZone(zone).fixedOffset === 0
      );
    });
  }
  if (index < 0)
    throw badDefinition(
      `The table has no such partition field. Its fields are: ${partitionFields.map((field) => field.name).join(', ') || 'none'}.`,
    );
  draft.partitionFields = partitionFields.toSpliced(index, 1);
  return index;
}

export function addPartitionField(
  draft: TableDraft,
  syntax: PartitionSyntax,
  sessionZone: Zone,
  index = draft.partitionFields.length,
): void {
  const wanted = resolveRequested(draft, syntax, sessionZone);
  const { definition, source, column, derivation, transform } = wanted;
  if (findEquivalent(draft, wanted, draft.partitionFields))
    throw badDefinition(`The table is partitioned by ${definition.name}(${column}) twice.`);
  const isTime = (name: string) => TIME_TRANSFORMS.includes(name);
  const sourceOf = (field: SpecField) => draft.derivations.get(field['source-id'])?.sourceId ?? field['source-id'];
  if (
    isTime(transform) &&
    draft.partitionFields.some((field) => sourceOf(field) === source.id && isTime(field.transform))
  ) {
    throw badDefinition(
      `The column ${quoted(column)} has two time transforms. One is enough: filters on any unit prune by it.`,
    );
  }
  const earlier = findEquivalent(draft, wanted, draft.history);
  const sourceId = derivation
    ? (derivedId(draft, derivation) ?? addDerivedColumn(draft, wanted, derivation))
    : source.id;
  const keepsName =
    earlier &&
    (syntax.name ?? earlier.name) === earlier.name &&
    !draft.partitionFields.some((field) => field.name === earlier.name);
  const name = keepsName ? earlier.name : fieldName(draft, wanted, syntax.name);
  const field = {
    name,
    transform,
    'source-id': sourceId,
    'field-id': earlier?.['field-id'] ?? ++draft.lastPartitionId,
  };
  draft.partitionFields = draft.partitionFields.toSpliced(index, 0, field);
}
