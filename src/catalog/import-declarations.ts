// What the table, or the options that create it, say about the columns of the files that are loaded.

import { type MergeSchemaOptions, newColumnLimit } from '../convert/row-options.js';
import { ChronopartError } from '../errors.js';
import { reservedNames } from '../iceberg/schema-change.js';
import type { TableState } from '../iceberg/table-state.js';
import { findColumn } from '../import/column-names.js';
import type { Expectation } from '../import/file-reader.js';
import type { Declaration } from '../import/infer-schema.js';
import type { InputOptions } from '../import/input-options.js';
import { columnCount, isProvisional } from '../schema/evolution.js';
import { columnHint, fullNames } from '../schema/fields.js';
import { type Field, isNumeric, isTemporal, type Type, typeSql } from '../schema/types.js';
import { parseWhole } from '../sql/cursor.js';
import { readType } from '../sql/definition-parser.js';
import type { PartitionSyntax } from '../sql/syntax.js';
import { option, plural, quoted } from '../text.js';
import { getZone } from '../time/zone-ids.js';
import { asDefined } from '../transforms/partition-spec.js';
import { findTransform } from '../transforms/registry.js';
import { typeOf } from './ddl/new-table.js';

const refusal = (message: string) => new ChronopartError('INVALID_ARGUMENT', message);

/** A dot may be part of a column's name, or lead into a struct. */
const pathsOf = (name: string) => (name.includes('.') ? [[name], name.split('.')] : [[name]]);

function givenTypes({ types = {} }: InputOptions): [name: string, type: Type][] {
  if (typeof types !== 'object' || types === null || Object.values(types).some((type) => typeof type !== 'string'))
    throw refusal(
      `${option('types')} must have a SQL type for each name, as in ${option('types', { zip: 'STRING' })}.`,
    );
  return Object.entries(types).map(([name, sql]) => [name, typeOf(parseWhole(sql, readType))]);
}

export function declarationsOf(partitionBy: readonly PartitionSyntax[], options: InputOptions): Declaration[] {
  const ofPartitions = partitionBy.map(({ transform, column }): Declaration => {
    const definition = findTransform(transform);
    return { path: column, holds: definition?.zoned ? (definition.name === 'hours' ? 'times' : 'dates') : undefined };
  });
  return [
    ...ofPartitions,
    ...givenTypes(options).flatMap(([name, type]) => pathsOf(name).map((path) => ({ path, type }))),
  ];
}

export function expectationOf(state: TableState | undefined, declarations: readonly Declaration[]): Expectation {
  const known: readonly Declaration[] =
    state?.visible.map(({ name, type }) => ({ path: [name], type })) ?? declarations;
  const namesOf = (some: readonly Declaration[]) => [...new Set(some.map(({ path }) => path[0]))];
  const top = known.filter(({ path }) => path.length === 1);
  return {
    columns: namesOf(known),
    timeColumns: namesOf(top.filter(({ type, holds }) => holds || (type && isTemporal(type)))),
    numberColumns: namesOf(top.filter(({ type }) => type && isNumeric(type))),
    partitionColumns:
      state?.spec.fields.flatMap((field) => asDefined(field).path?.[0].name ?? []) ??
      namesOf(declarations.filter(({ type }) => !type)),
    isNewTable: !state,
  };
}

/** The fields along a path, as far as it leads. */
function follow(fields: readonly Field[], [name, ...rest]: readonly string[]): Field[] {
  const field = name === undefined ? undefined : findColumn(fields, name);
  return field ? [field, ...follow(field.type.kind === 'struct' ? field.type.fields : [], rest)] : [];
}

/** The partition fields with the names that the columns really have: `created_at` finds `Created At`. */
export function withRealNames(partitionBy: readonly PartitionSyntax[], fields: readonly Field[]): PartitionSyntax[] {
  return partitionBy.map((field) => {
    const path = follow(fields, field.column);
    const whole = path.length < field.column.length && findColumn(fields, field.column.join('.'));
    return { ...field, column: whole ? [whole.name] : field.column.map((name, i) => path[i]?.name ?? name) };
  });
}

/** Refuses a type for a column that the table does not have, or has with another type. */
export function checkGivenTypes(fields: readonly Field[], options: InputOptions): void {
  for (const [name, type] of givenTypes(options)) {
    const field = pathsOf(name)
      .map((path) => follow(fields, path)[path.length - 1])
      .find(Boolean);
    if (!field)
      throw refusal(
        `${option('types')} names ${quoted(name)}, but there is no such column.${columnHint(fields, name)}`,
      );
    if (typeSql(field.type) !== typeSql(type))
      throw refusal(
        `${option('types')} makes ${quoted(name)} ${typeSql(type)}, but the table has it as ${typeSql(field.type)}.`,
      );
  }
}

export function checkPartitioning(name: string, state: TableState, partitionBy: readonly PartitionSyntax[]): void {
  const isSame = ({ transform, column, size, zone }: PartitionSyntax, i: number) => {
    const field = state.spec.fields[i];
    const { definition, path } = asDefined(field);
    const sameColumn = path?.map((step) => step.name.toLowerCase()).join('.') === column.join('.').toLowerCase();
    const sameZone = zone === undefined || getZone(zone).id === (field.derivation?.zone ?? 'UTC');
    return (
      definition === findTransform(transform) &&
      sameColumn &&
      sameZone &&
      (size === undefined || field.transform.endsWith(`[${size}]`))
    );
  };
  if (partitionBy.length === state.spec.fields.length && withRealNames(partitionBy, state.visible).every(isSame))
    return;
  const actual = state.spec.fields.map((field) => field.sql).join(', ') || 'nothing';
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `${name} exists, and is partitioned by ${actual}. Leave out ${option('partitionBy')}, or change the table with ALTER TABLE.`,
  );
}

/** Refuses to grow a table to these fields if they are too many, or take a name that the partitioning uses. */
export function checkNewColumns(existing: TableState, fields: readonly Field[], options: MergeSchemaOptions): void {
  const [added, limit, reserved] = [
    columnCount(fields) - columnCount(existing.visible),
    newColumnLimit(options),
    reservedNames(existing),
  ];
  if (added > limit)
    throw new ChronopartError(
      'LIMIT_EXCEEDED',
      `The input would add ${plural(added, 'column')}, but ${option('maxNewColumns')} allows ${limit}.`,
    );
  const taken = fullNames(fields).find(([name, field]) => isProvisional(field) && reserved.has(name.toLowerCase()));
  if (taken)
    throw new ChronopartError(
      'INVALID_DEFINITION',
      `The column ${quoted(taken[0])} cannot be added, because the partitioning uses its name.`,
    );
}
