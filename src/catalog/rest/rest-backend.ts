// An Iceberg REST catalog.

import { randomUUID } from 'node:crypto';
import { ChronopartError } from '../../errors.js';
import { hasAdoptedFiles } from '../../iceberg/adopted-files.js';
import { EMPTY_METADATA, type TableMetadata } from '../../iceberg/metadata.js';
import { type TableState, tableState } from '../../iceberg/table-state.js';
import { localStorage } from '../../storage/local.js';
import type { S3Options } from '../../storage/s3-options.js';
import { type Backend, firstMetadata, type NewTable } from '../backend.js';
import { displayName, type TableName } from '../names.js';
import { bodyOf, type Reply, type RestClient } from './rest-client.js';
import { RestStore } from './rest-store.js';

type Namespace = readonly string[];

/** True for a success, false for the one expected refusal. */
function unless(status: number, reply: Reply): boolean {
  if (reply.status !== status) bodyOf(reply);
  return reply.status !== status;
}

export class RestBackend implements Backend {
  readonly #client: RestClient;
  readonly #s3: S3Options;

  constructor(client: RestClient, s3: S3Options) {
    this.#client = client;
    this.#s3 = s3;
  }

  async namespaces(parent: Namespace): Promise<Namespace[]> {
    const found = await this.#client.list<Namespace>('namespaces', 'namespaces', {
      parent: this.#joined(parent) || undefined,
    });
    // A catalog without nested namespaces may ignore the parent.
    return found.filter((namespace) => this.#joined(namespace.slice(0, -1)) === this.#joined(parent));
  }

  async hasNamespace(namespace: Namespace): Promise<boolean> {
    return unless(404, await this.#client.send('GET', this.#path(namespace)));
  }

  async createNamespace(namespace: Namespace): Promise<boolean> {
    return unless(409, await this.#client.send('POST', 'namespaces', { body: { namespace, properties: {} } }));
  }

  async dropNamespace(namespace: Namespace): Promise<void> {
    unless(404, await this.#client.send('DELETE', this.#path(namespace)));
  }

  async tables(namespace: Namespace): Promise<string[]> {
    const found = await this.#client.list<{ name: string }>(`${this.#path(namespace)}/tables`, 'identifiers');
    return found.map(({ name }) => name).sort();
  }

  async dropTable(name: TableName, purge: boolean, dryRun = false): Promise<boolean> {
    if (purge) await this.#checkPurge(name);
    if (dryRun) return unless(404, await this.#client.send('GET', this.#tablePath(name)));
    return unless(
      404,
      await this.#client.send('DELETE', this.#tablePath(name), { query: { purgeRequested: String(purge) } }),
    );
  }

  async renameTable(from: TableName, to: TableName, dryRun = false): Promise<void> {
    if (dryRun) return;
    await this.#ensureNamespace(to.namespace);
    const [source, destination] = [from, to].map(({ namespace, table }) => ({ namespace, name: table }));
    bodyOf(await this.#client.send('POST', 'tables/rename', { body: { source, destination } }));
  }

  store(name: TableName): RestStore {
    return new RestStore(this.#client, name, this.#tablePath(name), this.#s3, () =>
      this.#ensureNamespace(name.namespace),
    );
  }

  /** The catalog picks the location and default properties. It would renumber the fields, so the schema stays ours. */
  async stage(name: TableName, table: NewTable, dryRun = false): Promise<TableState> {
    // Some catalogs create the table, or need its namespace, even to stage it.
    if (dryRun)
      return tableState(
        firstMetadata(table, table.location ?? `/${name.table}`, randomUUID()),
        undefined,
        localStorage,
      );
    const { namespace } = name;
    const body = {
      name: name.table,
      location: table.location,
      schema: table.schema,
      'partition-spec': table.spec,
      properties: table.properties,
      'stage-create': true,
    };
    const send = () => this.#client.send('POST', `${this.#path(namespace)}/tables`, { body });
    let reply = await send();
    if (reply.status === 404) {
      await this.#ensureNamespace(namespace);
      reply = await send();
    }
    const store = this.store(name);
    if (reply.status === 409) return store.load();
    const { metadata, storage } = store.adopt(bodyOf(reply));
    const properties = { ...metadata.properties, ...table.properties };
    return tableState(
      firstMetadata({ ...table, properties }, metadata.location, metadata['table-uuid']),
      undefined,
      storage,
    );
  }

  /** A purge has the catalog remove every file that the table names, wherever it is. */
  async #checkPurge(name: TableName): Promise<void> {
    const reply = await this.#client.send('GET', this.#tablePath(name));
    if (
      !unless(404, reply) ||
      !hasAdoptedFiles({ ...EMPTY_METADATA, ...bodyOf<{ metadata: TableMetadata }>(reply).metadata })
    )
      return;
    throw new ChronopartError(
      'UNSUPPORTED',
      `${displayName(name)} was not dropped, because PURGE would remove the files that it adopted. Leave out PURGE.`,
    );
  }

  async #ensureNamespace(namespace: Namespace): Promise<void> {
    if (namespace.length === 0 || (await this.hasNamespace(namespace))) return;
    await this.#ensureNamespace(namespace.slice(0, -1));
    await this.createNamespace(namespace);
  }

  #joined(namespace: Namespace): string {
    return namespace.join(decodeURIComponent(this.#client.config['namespace-separator'] ?? '%1F'));
  }

  #path(namespace: Namespace): string {
    return `namespaces/${encodeURIComponent(this.#joined(namespace))}`;
  }

  #tablePath({ namespace, table }: TableName): string {
    return `${this.#path(namespace)}/tables/${encodeURIComponent(table)}`;
  }
}
