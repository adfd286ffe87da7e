// From a table's definition to its first schema and partition spec.
import type { Properties } from '../iceberg/metadata.js';
import { checkedProperties } from '../iceberg/properties.js';
import { schemaToJson } from '../iceberg/schema-json.js';
import { allFields, assignIds, checkFields } from '../schema/fields.js';
import { type Field, namedType, type Type } from '../schema/types.js';
import type { ColumnSyntax, PartitionSyntax, TypeSyntax } from '../sql/syntax.js';
import type { Zone } from '../time/zone.js';
import type { NewTable } from './backend.js';
import { addPartitionField, type Draft } from './partitioning.js';

/** Set on every new table. Iceberg's own defaults differ, and other engines should treat the table as we do. */
export const DEFAULT_PROPERTIES: Properties = {
  'write.parquet.compression-codec': 'snappy',
  'write.metadata.delete-after-commit.enabled': 'true',
};

export function typeOf({ name, args, members }: TypeSyntax): Type {
  if (!members) return namedType(name, args);
  return { kind: name === 'array' ? 'list' : (name as 'struct' | 'map'), fields: members.map(fieldOf) };
}

export function fieldOf({ name, type, required, comment }: ColumnSyntax): Field {
  return { id: 0, name, type: typeOf(type), required, doc: comment };
}

export function newTable(
  columns: readonly Field[],
  partitionBy: readonly PartitionSyntax[],
  properties: Properties,
  zone: Zone,
): NewTable {
  checkFields(columns);
  const fields = assignIds(columns, 0);
  const draft: Draft = {
    fields,
    lastColumnId: allFields(fields).length,
    partitionFields: [],
    lastPartitionId: 999,
    derivations: new Map(),
    properties: { ...DEFAULT_PROPERTIES, ...checkedProperties(properties) },
    history: [],
  };
  for (const field of partitionBy) addPartitionField(draft, field, zone);
  const { lastColumnId, partitionFields } = draft;
  return {
    schema: schemaToJson(draft.fields, 0),
    lastColumnId,
    spec: { 'spec-id': 0, fields: partitionFields },
    properties: draft.properties,
  };
}
