// Statements that define tables.
import { Cursor } from './cursor.js';
import { readColumn, readPartitionField } from './definitions.js';
import type { ColumnSyntax, PartitionSyntax } from './syntax.js';

export interface TableSyntax {
  readonly columns: readonly ColumnSyntax[];
  readonly partitionBy: readonly PartitionSyntax[];
  readonly properties: Readonly<Record<string, string>>;
}

export type Statement = {
  readonly kind: 'create-table';
  readonly name: readonly string[];
  readonly ifNotExists: boolean;
} & TableSyntax;

function readKey(cursor: Cursor): string {
  return cursor.peek().kind === 'string' ? cursor.string() : cursor.path('a property name').join('.');
}

function readProperties(cursor: Cursor): Record<string, string> {
  const pairs = cursor.bracketed(() => {
    // Read as one token, because without = the value follows it directly.
    const key = cursor.peek().kind === 'string' ? cursor.next().text : readKey(cursor);
    cursor.accept('=');
    const isBare = cursor.peek().kind === 'number' || ['TRUE', 'FALSE'].includes(cursor.keyword());
    return [key, isBare ? cursor.next().text.toLowerCase() : cursor.string()];
  });
  return Object.fromEntries(pairs);
}

function readStatement(cursor: Cursor): Statement {
  cursor.expect('CREATE', 'TABLE');
  const ifNotExists = cursor.accept('IF', 'NOT', 'EXISTS');
  const name = cursor.path('a table name');
  const columns = cursor.bracketed(() => readColumn(cursor));
  const partitionBy = cursor.accept('PARTITIONED', 'BY') ? cursor.bracketed(() => readPartitionField(cursor)) : [];
  const properties = cursor.accept('TBLPROPERTIES') ? readProperties(cursor) : {};
  return { kind: 'create-table', name, ifNotExists, columns, partitionBy, properties };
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
