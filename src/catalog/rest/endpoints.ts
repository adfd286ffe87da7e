// The operations that a catalog says it has. Iceberg's REST specification, `GET /v1/config`.
import { ChronopartError } from '../../errors.js';

/** Each as its method, and its path after the prefix with `*` for every name. */
const ENDPOINTS = {
  'list namespaces': 'GET namespaces',
  'create namespaces': 'POST namespaces',
  'describe namespaces': 'GET namespaces/*',
  'check namespaces': 'HEAD namespaces/*',
  'drop namespaces': 'DELETE namespaces/*',
  'list tables': 'GET namespaces/*/tables',
  'create tables': 'POST namespaces/*/tables',
  'change tables': 'POST namespaces/*/tables/*',
  'drop tables': 'DELETE namespaces/*/tables/*',
  'rename tables': 'POST tables/rename',
  'sign requests': 'POST namespaces/*/tables/*/sign',
} as const;

export type Endpoint = keyof typeof ENDPOINTS;

export class Endpoints {
  readonly #listed: ReadonlySet<string>;

  constructor(listed: readonly string[] = []) {
    this.#listed = new Set(
      listed.map((each) => each.replace(/ +\/?v1\/(\{prefix\}\/)?/, ' ').replace(/\{[^}]*\}/g, '*')),
    );
  }

  /** A catalog that lists none has those of the specification's default set. */
  has(endpoint: Endpoint): boolean {
    return this.#listed.size > 0
      ? this.#listed.has(ENDPOINTS[endpoint])
      : endpoint !== 'check namespaces' && endpoint !== 'sign requests';
  }

  require(endpoint: Endpoint): void {
    if (!this.has(endpoint)) throw new ChronopartError('UNSUPPORTED', `This catalog says that it cannot ${endpoint}.`);
  }
}
