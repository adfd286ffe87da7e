// From a table's definition to its first schema and partition spec.

import { CHECKPOINT_PREFIX } from '../../commit/checkpoints.js';
import { EXPIRED_KEYS, KEY_LEDGER } from '../../commit/idempotency.js';
import { RECENT_WRITERS } from '../../commit/writer-identity.js';
import { ChronopartError } from '../../errors.js';
import { ADOPTED_FILES } from '../../iceberg/adopted-files.js';
import { checkColumnProperties } from '../../iceberg/column-properties.js';
import { DERIVED_PREFIX } from '../../iceberg/derivations.js';
import type { Properties } from '../../iceberg/metadata.js';
import { NAME_MAPPING, parseNameMapping } from '../../iceberg/name-mapping.js';
import { checkedProperties } from '../../iceberg/properties.js';
import { schemaToJson } from '../../iceberg/schema-json.js';
import { allFields, assignIds, checkFields, checkFullNames } from '../../schema/fields.js';
import { type Field, namedType, type Type } from '../../schema/types.js';
import type { ColumnSyntax, PartitionSyntax, TypeSyntax } from '../../sql/syntax.js';
import { quoted } from '../../text.js';
import type { Zone } from '../../time/zone.js';
import type { NewTable } from '../backend.js';
import { addPartitionField, badDefinition, type TableDraft } from './partition-fields.js';

/** Set on every new table. Iceberg's own defaults differ, and other engines should treat the table as we do. */
const DEFAULT_PROPERTIES: Properties = {
  'write.parquet.compression-codec': 'snappy',
  'write.metadata.delete-after-commit.enabled': 'true',
};

/** Properties that chronopart or Iceberg maintains, which are no part of a definition. */
export function isManaged(key: string): boolean {
  return (
    [DERIVED_PREFIX, CHECKPOINT_PREFIX].some((prefix) => key.startsWith(prefix)) ||
    [RECENT_WRITERS, EXPIRED_KEYS, KEY_LEDGER, NAME_MAPPING, ADOPTED_FILES].includes(key)
  );
}

export function checkSettable(key: string): string {
  if (key.startsWith(DERIVED_PREFIX))
    throw badDefinition(`The property ${quoted(key)} describes a derived column, and cannot be changed.`);
  return key;
}

export function userProperties({ 'format-version': version = '2', ...properties }: Properties): Properties {
  if (version !== '2')
    throw new ChronopartError('UNSUPPORTED', `Only Iceberg format version 2 can be written, not ${quoted(version)}.`);
  if ('encryption.key-id' in properties) throw new ChronopartError('UNSUPPORTED', 'Encryption is not supported.');
  if (NAME_MAPPING in properties && !parseNameMapping(properties[NAME_MAPPING]))
    throw badDefinition(`The property ${NAME_MAPPING} must be a JSON array of objects, each with names.`);
  Object.keys(properties).forEach(checkSettable);
  return checkedProperties(properties);
}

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
  const draft: TableDraft = {
    fields,
    lastColumnId: allFields(fields).length,
    partitionFields: [],
    lastPartitionId: 999,
    derivations: new Map(),
    properties: { ...DEFAULT_PROPERTIES, ...userProperties(properties) },
    history: [],
  };
  for (const field of partitionBy) addPartitionField(draft, field, zone);
  checkFullNames(draft.fields);
  checkColumnProperties(draft.properties, draft.fields);
  const { lastColumnId, partitionFields } = draft;
  return {
    schema: schemaToJson(draft.fields, 0),
    lastColumnId,
    spec: { 'spec-id': 0, fields: partitionFields },
    properties: draft.properties,
  };
}
