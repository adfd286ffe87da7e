// Statements that define and list tables, in Spark's spelling.
import { type Alteration, readAlterations } from './alteration-parser.js';
import { Cursor } from './cursor.js';
import { readColumn, readPartitionField, readProperties } from './definition-parser.js';
import type { ColumnSyntax, PartitionSyntax } from './syntax.js';

export interface TableSyntax {
  readonly columns: readonly ColumnSyntax[];
  readonly partitionBy: readonly PartitionSyntax[];
  readonly properties: Readonly<Record<string, string>>;
  readonly location?: string;
}

type Name = readonly string[];

/** `lenient` stands for IF EXISTS or IF NOT EXISTS. */
export type Statement =
  | ({ readonly kind: 'create-table'; readonly name: Name; readonly lenient: boolean } & TableSyntax)
  | { readonly kind: 'drop-table'; readonly name: Name; readonly lenient: boolean; readonly purge: boolean }
  | { readonly kind: 'alter-table'; readonly name: Name; readonly alterations: readonly Alteration[] }
  | { readonly kind: 'rename-table'; readonly name: Name; readonly to: Name }
  | { readonly kind: 'create-namespace'; readonly name: Name; readonly lenient: boolean; readonly location?: string }
  | { readonly kind: 'drop-namespace'; readonly name: Name; readonly lenient: boolean; readonly cascade: boolean }
  | { readonly kind: 'use' | 'show-create' | 'show-properties' | 'describe'; readonly name: Name }
  | { readonly kind: 'show-tables' | 'show-namespaces'; readonly name?: Name }
  | { readonly kind: 'set-zone'; readonly zone?: string };

const TABLE_OR_NAMESPACE = ['TABLE', 'NAMESPACE', 'SCHEMA', 'DATABASE'] as const;

function readTable(cursor: Cursor): TableSyntax {
  const columns = cursor.bracketed(() => readColumn(cursor));
  const properties: Record<string, string> = Object.create(null);
  const partitionBy: PartitionSyntax[] = [];
  let location: string | undefined;
  while (cursor.peek().kind === 'word') {
    const clause = cursor.choose('USING', 'PARTITIONED', 'LOCATION', 'COMMENT', 'TBLPROPERTIES');
    if (clause === 'USING') cursor.expect('ICEBERG');
    else if (clause === 'LOCATION') location = cursor.string();
    else if (clause === 'COMMENT') properties.comment = cursor.string();
    else if (clause === 'TBLPROPERTIES') Object.assign(properties, readProperties(cursor));
    else {
      cursor.expect('BY');
      partitionBy.push(...cursor.bracketed(() => readPartitionField(cursor)));
    }
  }
  return { columns, partitionBy, properties, location };
}

function readCreate(cursor: Cursor): Statement {
  const isTable = cursor.choose(...TABLE_OR_NAMESPACE) === 'TABLE';
  const target = { lenient: cursor.accept('IF', 'NOT', 'EXISTS'), name: cursor.path() };
  if (isTable) return { kind: 'create-table', ...target, ...readTable(cursor) };
  return { kind: 'create-namespace', ...target, location: cursor.accept('LOCATION') ? cursor.string() : undefined };
}

function readAlter(cursor: Cursor): Statement {
  cursor.expect('TABLE');
  const name = cursor.path();
  if (cursor.accept('RENAME', 'TO')) return { kind: 'rename-table', name, to: cursor.path() };
  return { kind: 'alter-table', name, alterations: readAlterations(cursor) };
}

function readDrop(cursor: Cursor): Statement {
  const isTable = cursor.choose(...TABLE_OR_NAMESPACE) === 'TABLE';
  const target = { lenient: cursor.accept('IF', 'EXISTS'), name: cursor.path() };
  if (isTable) return { kind: 'drop-table', ...target, purge: cursor.accept('PURGE') };
  return { kind: 'drop-namespace', ...target, cascade: !cursor.accept('RESTRICT') && cursor.accept('CASCADE') };
}

function readShow(cursor: Cursor): Statement {
  const what = cursor.choose('TABLES', 'CREATE', 'TBLPROPERTIES', 'NAMESPACES', 'SCHEMAS', 'DATABASES');
  if (what === 'CREATE') cursor.expect('TABLE');
  if (what === 'CREATE' || what === 'TBLPROPERTIES')
    return { kind: what === 'CREATE' ? 'show-create' : 'show-properties', name: cursor.path() };
  const name = cursor.accept('IN') || cursor.accept('FROM') ? cursor.path() : undefined;
  return { kind: what === 'TABLES' ? 'show-tables' : 'show-namespaces', name };
}

function readStatement(cursor: Cursor): Statement {
  if (['SELECT', 'INSERT', 'DELETE'].includes(cursor.keyword()))
    cursor.fail('a table definition', ' For rows, use scan, write or delete.');
  switch (cursor.choose('CREATE', 'ALTER', 'DROP', 'SHOW', 'SET', 'USE', 'DESCRIBE', 'DESC')) {
    case 'CREATE':
      return readCreate(cursor);
    case 'ALTER':
      return readAlter(cursor);
    case 'DROP':
      return readDrop(cursor);
    case 'SHOW':
      return readShow(cursor);
    case 'SET':
      cursor.expect('TIME', 'ZONE');
      return { kind: 'set-zone', zone: cursor.accept('LOCAL') ? undefined : cursor.string() };
    case 'USE':
      cursor.accept('NAMESPACE');
      return { kind: 'use', name: cursor.path() };
    default:
      cursor.accept('TABLE');
      return { kind: 'describe', name: cursor.path() };
  }
}

/** The whole text is parsed before any of it runs, so a syntax error changes nothing. */
export function parseStatements(source: string): Statement[] {
  const cursor = new Cursor(source);
  const statements: Statement[] = [];
  while (cursor.peek().kind !== 'end') {
    if (cursor.accept(';')) continue;
    statements.push(readStatement(cursor));
    if (cursor.peek().kind !== 'end' && !cursor.accept(';')) cursor.fail("';' or the end of the text");
  }
  return statements;
}
