// An Iceberg REST catalog.

import { randomUUID } from 'node:crypto';
import { ChronopartError } from '../../errors.js';
import { ADOPTED_FILES, hasAdoptedFiles } from '../../iceberg/adopted-files.js';
import { EMPTY_METADATA, type Properties, type TableMetadata } from '../../iceberg/metadata.js';
import { type TableState, tableState } from '../../iceberg/table-state.js';
import { localStorage } from '../../storage/local.js';
import type { S3Settings } from '../../storage/s3-options.js';
import { type Backend, firstMetadata, type NewTable } from '../backend.js';
import { displayName, joinName, type TableName } from '../names.js';
import type { Endpoint } from './endpoints.js';
import { bodyOf, failureOf, type HttpRequest, type Reply, succeeded } from './http.js';
import type { Call, RestClient } from './rest-client.js';
import { RestStore } from './rest-store.js';

type Namespace = readonly string[];

/** True for a success, false for the one expected refusal. */
function unless(status: number, reply: Reply): boolean {
  if (reply.status !== status) bodyOf(reply);
  return reply.status !== status;
}

/** The statuses with which catalogs refuse a feature that they lack. */
const LACKING = [400, 406, 501];
const isRefusalOf = (topic: RegExp, { status, reason }: Reply) => LACKING.includes(status) && topic.test(reason);

export class RestBackend implements Backend {
  readonly readOnlyReason: string | undefined;
  readonly #client: RestClient;
  readonly #s3: S3Settings;
  #canStage: boolean;

  constructor(client: RestClient, s3: S3Settings) {
    this.#client = client;
    this.#s3 = s3;
    this.#canStage = !['glue', 's3tables'].includes(client.signer?.service ?? '');
    this.readOnlyReason = client.endpoints.has('change tables')
      ? undefined
      : 'its catalog says that it cannot change tables';
  }

  async namespaces(parent: Namespace): Promise<Namespace[]> {
    this.#client.endpoints.require('list namespaces');
    // A catalog without nested namespaces may refuse the parent, or ignore it.
    const none = parent.length > 0 ? [404, ...LACKING] : [404];
    const found = await this.#client.list<Namespace>(
      'namespaces',
      'namespaces',
      { parent: this.#joined(parent) || undefined },
      none,
    );
    return found.filter((namespace) => this.#joined(namespace.slice(0, -1)) === this.#joined(parent));
  }

  async hasNamespace(namespace: Namespace): Promise<boolean> {
    const { endpoints } = this.#client;
    const method = endpoints.has('describe namespaces')
      ? 'GET'
      : endpoints.has('check namespaces')
        ? 'HEAD'
        : undefined;
    if (method) return unless(404, await this.#client.sendPatiently(method, this.#path(namespace)));
    return (await this.namespaces(namespace.slice(0, -1))).some(
      (each) => this.#joined(each) === this.#joined(namespace),
    );
  }

  async createNamespace(namespace: Namespace, location?: string): Promise<boolean> {
    return unless(
      409,
      await this.#send('create namespaces', 'POST', 'namespaces', { body: { namespace, properties: { location } } }),
    );
  }

  async dropNamespace(namespace: Namespace): Promise<void> {
    unless(404, await this.#send('drop namespaces', 'DELETE', this.#path(namespace)));
  }

  async tables(namespace: Namespace): Promise<string[]> {
    this.#client.endpoints.require('list tables');
    const found = await this.#client.list<{ name: string }>(`${this.#path(namespace)}/tables`, 'identifiers');
    return found.map(({ name }) => name).sort();
  }

  async dropTable(name: TableName, purge: boolean, dryRun = false): Promise<boolean> {
    this.#client.endpoints.require('drop tables');
    if (purge) await this.#checkPurge(name);
    if (dryRun) return unless(404, await this.#client.sendPatiently('GET', this.#tablePath(name)));
    const reply = await this.#client.sendPatiently('DELETE', this.#tablePath(name), {
      query: { purgeRequested: String(purge) },
    });
    // Glue cannot purge, and S3 Tables must. Whether the files go is never decided for the user.
    if (isRefusalOf(/purge/i, reply))
      throw failureOf(
        reply,
        purge
          ? 'Leave out PURGE to drop the table and keep its files.'
          : 'To drop the table and remove its files for good, use DROP TABLE … PURGE.',
      );
    return unless(404, reply);
  }

  async renameTable(from: TableName, to: TableName, dryRun = false): Promise<void> {
    this.#client.endpoints.require('rename tables');
    if (dryRun) return;
    await this.#ensureNamespace(to.namespace);
    const [source, destination] = [from, to].map(({ namespace, table }) => ({ namespace, name: table }));
    bodyOf(await this.#client.sendPatiently('POST', 'tables/rename', { body: { source, destination } }));
  }

  store(name: TableName): RestStore {
    return new RestStore(this.#client, name, this.#tablePath(name), this.#s3, () =>
      this.#ensureNamespace(name.namespace),
    );
  }

  /** The catalog picks the location and default properties. It would renumber the fields, so the schema stays ours. */
  async stage(name: TableName, table: NewTable, dryRun = false): Promise<TableState | undefined> {
    this.#client.endpoints.require('create tables');
    // Some catalogs create the table, or need its namespace, even to stage it.
    if (dryRun)
      return tableState(
        firstMetadata(table, table.location ?? `/${name.table}`, randomUUID()),
        undefined,
        localStorage,
      );
    const reply = this.#canStage ? await this.#requestTable(name, table, true) : undefined;
    this.#canStage = reply !== undefined && !isRefusalOf(/stag(e|ing)/i, reply);
    if (!reply || !this.#canStage) return undefined;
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

  async create(name: TableName, table: NewTable): Promise<TableState | undefined> {
    const reply = await this.#requestTable(
      name,
      { ...table, properties: { ...table.properties, 'format-version': '2' } },
      false,
    );
    return reply.status === 409 ? undefined : this.store(name).adopt(bodyOf(reply));
  }

  /** Creates the namespace if that is missing, and finds a location if the catalog chooses none. */
  async #requestTable(name: TableName, table: NewTable, isStaged: boolean): Promise<Reply> {
    const { schema, spec, properties } = table;
    const send = (location = table.location) =>
      this.#client.sendPatiently('POST', `${this.#path(name.namespace)}/tables`, {
        body: { name: name.table, location, schema, 'partition-spec': spec, properties, 'stage-create': isStaged },
        isSafe: isStaged,
      });
    let reply = await send();
    if (reply.status === 404) {
      await this.#ensureNamespace(name.namespace);
      reply = await send();
    }
    const lacksLocation = table.location === undefined && isRefusalOf(/location/i, reply);
    if (!lacksLocation) return reply;
    return send(await this.#locationFor(name, reply));
  }

  /** A folder under that of the table's namespace, as other catalogs would choose. */
  async #locationFor({ namespace, table }: TableName, refusal: Reply): Promise<string> {
    const reply = await this.#client.sendPatiently('GET', this.#path(namespace));
    const properties = succeeded(reply) ? bodyOf<{ properties?: Properties }>(reply).properties : undefined;
    const folder = properties?.location ?? properties?.locationUri;
    if (folder) return `${folder.replace(/\/+$/, '')}/${table}`;
    throw failureOf(
      refusal,
      `Give the table a LOCATION, or put it in a namespace that was created with one, as in CREATE NAMESPACE ${joinName(namespace)} LOCATION 's3://bucket/folder'.`,
    );
  }

  /** A purge has the catalog remove every file that the table names, wherever it is. */
  async #checkPurge(name: TableName): Promise<void> {
    const reply = await this.#client.sendPatiently('GET', this.#tablePath(name));
    if (
      !unless(404, reply) ||
      !hasAdoptedFiles({ ...EMPTY_METADATA, ...bodyOf<{ metadata: TableMetadata }>(reply).metadata })
    )
      return;
    throw new ChronopartError(
      'UNSUPPORTED',
      `${displayName(name)} was not dropped, because PURGE would remove the files that it adopted. Leave out PURGE. If the catalog demands it, and those files may go, first unset the property ${ADOPTED_FILES}.`,
    );
  }

  async #ensureNamespace(namespace: Namespace): Promise<void> {
    if (
      namespace.length === 0 ||
      !this.#client.endpoints.has('create namespaces') ||
      (await this.hasNamespace(namespace))
    )
      return;
    await this.#ensureNamespace(namespace.slice(0, -1));
    await this.createNamespace(namespace);
  }

  #send(endpoint: Endpoint, method: HttpRequest['method'], path: string, call?: Call): Promise<Reply> {
    this.#client.endpoints.require(endpoint);
    return this.#client.sendPatiently(method, path, call);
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
