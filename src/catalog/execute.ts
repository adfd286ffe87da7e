// Running SQL statements.
import { parseStatements, type Statement } from '../sql/statements.js';
import { getZone } from '../time/zone-ids.js';
import { type CatalogContext, createTable } from './context.js';
import { fieldOf, newTable } from './definition.js';
import { displayName, tableName } from './names.js';

export interface StatementResult {
  /** What a statement that changes something did, as a sentence. */
  readonly message?: string;
  /** What a SHOW statement found. */
  readonly rows: readonly Readonly<Record<string, string>>[];
}

async function run(context: CatalogContext, statement: Statement): Promise<StatementResult> {
  const name = tableName(statement.name, context.namespace);
  const table = newTable(
    statement.columns.map(fieldOf),
    statement.partitionBy,
    statement.properties,
    getZone(context.settings.timeZone),
  );
  const created = await createTable(context, name, table, statement.ifNotExists);
  return {
    message: created ? `Created table ${displayName(name)}.` : `Table ${displayName(name)} already exists.`,
    rows: [],
  };
}

/** Runs the statements in order, giving each result as it comes. */
export async function* execute(context: CatalogContext, source: string): AsyncGenerator<StatementResult> {
  for (const statement of parseStatements(source)) yield await run(context, statement);
}
