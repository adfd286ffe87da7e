// Table definitions as objects.

import { ChronopartError } from '../../errors.js';
import { parseWhole } from '../../sql/cursor.js';
import { parsePartitionFields, readType } from '../../sql/definition-parser.js';
import type { TableSyntax } from '../../sql/statement-parser.js';
import type { PartitionSyntax } from '../../sql/syntax.js';
import { checkOptions, type DryRunOption } from '../../table/check-options.js';

/** A column of a new table. */
export interface ColumnDefinition<Column extends string = string> {
  readonly name: Column;
  /** A SQL type, such as `'BIGINT'` or `'ARRAY<STRING>'`. */
  readonly type: string;
  /** True for `NOT NULL`. */
  readonly required?: boolean;
  readonly comment?: string;
}

/** A partition field of a new table. */
export interface PartitionDefinition {
  readonly transform:
    | 'years'
    | 'quarters'
    | 'months'
    | 'weeks'
    | 'days'
    | 'hours'
    | 'identity'
    | 'bucket'
    | 'truncate'
    | 'void'
    | (string & {});
  /** A column's name, or the path to a field inside a struct. */
  readonly column: string | readonly string[];
  /** The number of buckets, or the width to truncate to. */
  readonly size?: number;
  readonly timeZone?: string;
  readonly name?: string;
}

/** A new table, as `catalog.createTable()` takes it. */
export interface TableDefinition<Column extends string = string> {
  readonly columns: readonly ColumnDefinition<Column>[];
  /** Each as SQL, such as `'days(ts)'`, or as an object. */
  readonly partitionBy?: string | readonly (string | PartitionDefinition)[];
  /** The table's folder, where the catalog lets you choose it. */
  readonly location?: string;
  readonly comment?: string;
  readonly properties?: Readonly<Record<string, string | number | boolean>>;
}

/** In a field that stands alone, an odd name can mean only one thing, so `days(@timestamp)` needs no backticks. */
function withQuotedColumn(text: string): string {
  const [, transform, name] = /^\s*(\w+)\(\s*([^`'",()]*[^`'",()\s])\s*\)\s*$/.exec(text) ?? [];
  return name === undefined || /^[\w.]+$/.test(name) ? text : `${transform}(\`${name}\`)`;
}

export function partitionSyntax(fields: TableDefinition['partitionBy'] = []): PartitionSyntax[] {
  return [fields].flat().flatMap((field) =>
    typeof field === 'string'
      ? parsePartitionFields(withQuotedColumn(field))
      : {
          transform: String(field.transform),
          column: [field.column].flat().map(String),
          size: field.size,
          zone: field.timeZone,
          name: field.name,
        },
  );
}

export function tableSyntax(definition: TableDefinition): TableSyntax {
  checkOptions('A table definition', definition, ['columns', 'partitionBy', 'location', 'comment', 'properties']);
  if ((definition as DryRunOption).dryRun)
    throw new ChronopartError('INVALID_ARGUMENT', 'dryRun goes in the options of createTable, after the definition.');
  const { columns, partitionBy, location, comment, properties = {} } = definition;
  if (!Array.isArray(columns) || columns.some((column) => typeof column?.name !== 'string')) {
    throw new ChronopartError(
      'INVALID_DEFINITION',
      'columns must be an array of objects, each with a name and a type.',
    );
  }
  const pairs = [...Object.entries(properties), ...(comment === undefined ? [] : [['comment', comment]])];
  return {
    columns: columns.map(({ name, type, required = false, comment }) => ({
      name,
      type: parseWhole(type, readType),
      required,
      comment,
    })),
    partitionBy: partitionSyntax(partitionBy),
    location,
    properties: Object.fromEntries(pairs.map(([key, value]) => [key, String(value)])),
  };
}
