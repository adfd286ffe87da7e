// Listing, creating and dropping namespaces, and dropping tables.

import { ChronopartError } from '../errors.js';
import { folderUri } from '../storage/schemes.js';
import { didYouMean, plural } from '../text.js';
import { type CatalogContext, noSuchTable } from './context.js';
import { DEFAULT_NAMESPACE, displayName, joinName, type TableName } from './names.js';

type Namespace = readonly string[];

const isDefault = (namespace: Namespace) => joinName(namespace) === joinName(DEFAULT_NAMESPACE);

export async function namespaceExists({ backend }: CatalogContext, namespace: Namespace): Promise<boolean> {
  return isDefault(namespace) || backend.hasNamespace(namespace);
}

export async function requireNamespace(context: CatalogContext, namespace: Namespace): Promise<void> {
  if (await namespaceExists(context, namespace)) return;
  const hint = didYouMean(joinName(namespace), (await context.backend.namespaces([])).map(joinName));
  throw new ChronopartError('NOT_FOUND', `The namespace ${joinName(namespace)} does not exist.${hint}`);
}

/** Says whether this call made the namespace. */
export async function createNamespace(
  context: CatalogContext,
  namespace: Namespace,
  ifNotExists: boolean,
  location?: string,
): Promise<boolean> {
  // The default namespace counts as being there, though a REST catalog may have yet to be given it.
  const exists = await (location === undefined
    ? namespaceExists(context, namespace)
    : context.backend.hasNamespace(namespace));
  const created =
    !exists &&
    (await context.backend.createNamespace(namespace, location === undefined ? undefined : folderUri(location)));
  if (created || ifNotExists) return created;
  throw new ChronopartError('ALREADY_EXISTS', `The namespace ${joinName(namespace)} already exists.`);
}

export async function dropTable(
  context: CatalogContext,
  name: TableName,
  ifExists: boolean,
  purge: boolean,
): Promise<boolean> {
  return (await context.backend.dropTable(name, purge)) || (ifExists ? false : noSuchTable(context, name));
}

export async function dropNamespace(context: CatalogContext, namespace: Namespace, cascade: boolean): Promise<void> {
  const { backend } = context;
  if (isDefault(namespace)) throw new ChronopartError('INVALID_DEFINITION', 'The default namespace cannot be dropped.');
  await requireNamespace(context, namespace);
  const [tables, inner] = [await backend.tables(namespace), await backend.namespaces(namespace)];
  if (!cascade && tables.length + inner.length > 0) {
    const example = tables.length > 0 ? displayName({ namespace, table: tables[0] }) : joinName(inner[0]);
    const message = `The namespace ${joinName(namespace)} holds ${plural(tables.length + inner.length, 'name')}, such as ${example}. Add CASCADE to drop those too.`;
    throw new ChronopartError('INVALID_DEFINITION', message);
  }
  for (const table of tables) await backend.dropTable({ namespace, table }, false);
  for (const each of inner) await dropNamespace(context, each, true);
  await backend.dropNamespace(namespace);
}
