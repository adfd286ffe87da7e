// A table's definition as SQL that creates it again.

import { lastOf } from '../../arrays.js';
import type { TableState } from '../../iceberg/table-state.js';
import { fieldSql, quoteName, quoteString } from '../../schema/types.js';
import type { Zone } from '../../time/zone.js';
import { asDefined, type PartitionField } from '../../transforms/partition-spec.js';
import { isManaged } from './new-table.js';
import { defaultFieldName } from './partition-fields.js';

function partitionSql(field: PartitionField, sessionZone: Zone): string {
  const { sql, name, derivation } = field;
  const { definition, path } = asDefined(field);
  // Run in this session, a bare time transform would take the session's zone.
  const needsZone =
    !derivation &&
    definition?.zoned &&
    path &&
    lastOf(path).type.kind === 'timestamptz' &&
    sessionZone.fixedOffset !== 0;
  const column = path?.map((step) => step.name).join('.') ?? '';
  const usual = definition ? defaultFieldName(definition, column) : `${column}_${derivation?.transform}`;
  return (needsZone ? sql.replace(/\)$/, ", 'UTC')") : sql) + (name === usual ? '' : ` AS ${quoteName(name)}`);
}

export function showCreateTable(name: string, { visible, spec, metadata }: TableState, sessionZone: Zone): string {
  const block = (lines: readonly string[]) => `(\n${lines.map((line) => `  ${line}`).join(',\n')})`;
  const { comment, ...rest } = metadata.properties;
  const keys = Object.keys(rest)
    .filter((key) => !isManaged(key))
    .sort();
  return [
    `CREATE TABLE ${name} ${block(visible.map((field) => fieldSql(field)))}`,
    'USING iceberg',
    spec.fields.length > 0 &&
      `PARTITIONED BY (${spec.fields.map((field) => partitionSql(field, sessionZone)).join(', ')})`,
    comment !== undefined && `COMMENT ${quoteString(comment)}`,
    keys.length > 0 && `TBLPROPERTIES ${block(keys.map((key) => `${quoteString(key)} = ${quoteString(rest[key])}`))}`,
  ]
    .filter(Boolean)
    .join('\n');
}
