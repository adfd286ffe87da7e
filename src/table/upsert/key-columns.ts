// The columns that make up the key of an upsert.

import { lastOf } from '../../arrays.js';
import { ChronopartError } from '../../errors.js';
import { identifierIds } from '../../iceberg/schema-change.js';
import type { TableState } from '../../iceberg/table-state.js';
import { findField, pathTo, resolvePath } from '../../schema/fields.js';
import { type Field, isFloating, isNested, typeSql } from '../../schema/types.js';
import { option, quoted } from '../../text.js';
import type { KeyColumns } from './key-set.js';

const refusal = (message: string) => new ChronopartError('INVALID_ARGUMENT', message);

/** The columns that `on` names, or else the table's identifier fields. */
export function keyColumnsOf(
  { metadata, visible }: TableState,
  on: string | readonly string[] | undefined,
): KeyColumns {
  const named = on === undefined ? undefined : [on].flat().map(String);
  const columns =
    named?.map((name) =>
      resolvePath(visible, findField(visible, name) ? [name] : name.split('.'), 'INVALID_ARGUMENT'),
    ) ?? identifierIds(metadata).map((id) => pathTo(visible, id) as Field[]);
  if (columns.length === 0)
    throw refusal(
      `An upsert needs a key. Name its columns with ${option('on', ['id'])}, or give the table identifier fields.`,
    );
  const unfit = columns.map(lastOf).find(({ type }) => isNested(type) || isFloating(type));
  if (unfit)
    throw refusal(`The column ${quoted(unfit.name)} cannot be part of a key, because it is ${typeSql(unfit.type)}.`);
  return columns;
}

/**
 * The fields, with those of the key made NOT NULL, for reading new rows. A null equals nothing, so a row without its key
 * would be added again by every upsert.
 */
export function requiringKey(fields: readonly Field[], columns: KeyColumns): Field[] {
  const ids = new Set(columns.flat().map(({ id }) => id));
  const required = (field: Field): Field => {
    if (!ids.has(field.id)) return field;
    return {
      ...field,
      required: true,
      isUpsertKey: !field.required,
      type: isNested(field.type) ? { ...field.type, fields: field.type.fields.map(required) } : field.type,
    };
  };
  return fields.map(required);
}
