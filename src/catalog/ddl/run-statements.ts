// Running SQL statements.

import { parseStatements, type Statement } from '../../sql/statement-parser.js';
import { describe } from '../../table/describe.js';
import { getZone } from '../../time/zone-ids.js';
import { type CatalogContext, dryContext, handleFor, renameTable } from '../context.js';
import { createTable } from '../create-table.js';
import { checkedParts, DEFAULT_NAMESPACE, displayName, joinName, tableName } from '../names.js';
import { createNamespace, dropNamespace, dropTable, namespaceExists, requireNamespace } from '../namespaces.js';
import { alterTable } from './alter-table.js';
import { showCreateTable } from './show-create-table.js';

/** The result of one SQL statement. */
export interface StatementResult {
  /** What a statement that changes something did, as a sentence. */
  readonly message?: string;
  /** What a SHOW or DESCRIBE statement found. */
  readonly rows: readonly Readonly<Record<string, string>>[];
}

const said = (message: string): StatementResult => ({ message, rows: [] });

type OnTable = Statement & { kind: `${string}-table` | 'show-create' | 'show-properties' | 'describe' };

async function runOnTable(context: CatalogContext, statement: OnTable): Promise<StatementResult> {
  const name = tableName(statement.name, context.namespace);
  const handle = handleFor(context, name);
  switch (statement.kind) {
    case 'create-table':
      return said(
        (await createTable(context, name, statement, statement.lenient))
          ? `Created table ${handle.name}.`
          : `Table ${handle.name} already exists.`,
      );
    case 'drop-table':
      return said(
        (await dropTable(context, name, statement.lenient, statement.purge))
          ? `Dropped table ${handle.name}.`
          : `There is no table ${handle.name}.`,
      );
    case 'alter-table':
      await alterTable(handle, statement.alterations);
      return said(`Altered table ${handle.name}.`);
    case 'rename-table': {
      // As in Spark, a name without a namespace stays in the table's own.
      const to = tableName(statement.to, name.namespace);
      await renameTable(context, name, to);
      return said(`Renamed table ${handle.name} to ${displayName(to)}.`);
    }
    case 'show-create':
      return {
        rows: [
          { statement: showCreateTable(handle.name, await handle.store.load(), getZone(context.settings.timeZone)) },
        ],
      };
    default: {
      const { properties, columns } = describe(handle.name, await handle.store.load());
      if (statement.kind === 'show-properties')
        return { rows: Object.entries(properties).map(([key, value]) => ({ key, value })) };
      return {
        rows: columns.map(({ name, type, required, comment = '' }) => ({
          name,
          type: required ? `${type} NOT NULL` : type,
          comment,
        })),
      };
    }
  }
}

async function run(context: CatalogContext, statement: Statement): Promise<StatementResult> {
  if (statement.kind === 'set-zone') {
    getZone(statement.zone);
    context.settings = { ...context.settings, timeZone: statement.zone };
    return said(
      statement.zone ? `The session time zone is ${statement.zone}.` : 'The session has no time zone of its own.',
    );
  }
  const namespace = checkedParts(statement.name ?? context.namespace);
  const shown = joinName(namespace);
  switch (statement.kind) {
    case 'create-namespace':
      return said(
        (await createNamespace(context, namespace, statement.lenient, statement.location))
          ? `Created namespace ${shown}.`
          : `Namespace ${shown} already exists.`,
      );
    case 'drop-namespace':
      if (statement.lenient && !(await namespaceExists(context, namespace)))
        return said(`There is no namespace ${shown}.`);
      await dropNamespace(context, namespace, statement.cascade);
      return said(`Dropped namespace ${shown}.`);
    case 'use':
      await requireNamespace(context, namespace);
      context.namespace = namespace;
      return said(`Using namespace ${shown}.`);
    case 'show-tables':
      await requireNamespace(context, namespace);
      return {
        rows: (await context.backend.tables(namespace)).map((table) => ({ name: displayName({ namespace, table }) })),
      };
    case 'show-namespaces': {
      const found = [
        ...(statement.name ? [] : [DEFAULT_NAMESPACE]),
        ...(await context.backend.namespaces(statement.name ?? [])),
      ];
      return { rows: [...new Set(found.map(joinName))].sort().map((name) => ({ name })) };
    }
    default:
      return runOnTable(context, statement as OnTable);
  }
}

const IN_A_DRY_RUN: Readonly<Record<string, string>> = {
  Created: 'Would create',
  Dropped: 'Would drop',
  Altered: 'Would alter',
  Renamed: 'Would rename',
};

/** Runs the statements in order, giving each result as it comes. */
export async function* execute(real: CatalogContext, source: string, dryRun = false): AsyncGenerator<StatementResult> {
  const context = dryRun ? dryContext(real) : real;
  for (const statement of parseStatements(source)) {
    const result = await run(context, statement);
    yield dryRun && result.message
      ? said(result.message.replace(/^\w+/, (verb) => IN_A_DRY_RUN[verb] ?? verb))
      : result;
  }
}
