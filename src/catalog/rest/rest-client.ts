// Requests to an Iceberg REST catalog: its configuration, headers, quick retries and paging.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ChronopartError } from '../../errors.js';
import { toJson } from '../../iceberg/exact-json.js';
import type { Properties } from '../../iceberg/metadata.js';
import { type Patience, rideOut, silenceLimitOf } from '../../outage.js';
import { option } from '../../text.js';
import { Endpoints } from './endpoints.js';
import { bodyOf, failureOf, Http, type HttpRequest, isUnanswered, type Reply } from './http.js';
import { checkedUrl, checkRestOptions, type RestOptions } from './rest-options.js';
import { SignIn } from './sign-in.js';
import { type RequestSigner, requestSigner } from './sigv4.js';

export interface Call {
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly body?: object;
  readonly headers?: Readonly<Record<string, string>>;
  /** A token that the catalog gave for one table. */
  readonly token?: string;
  /** Set on a POST that changes nothing, and so may be repeated without a key. */
  readonly isSafe?: boolean;
}

interface Configuration {
  readonly defaults?: Properties;
  readonly overrides?: Properties;
  readonly endpoints?: readonly string[] | null;
  readonly 'idempotency-key-lifetime'?: string | null;
}

const TRIES = 4;
/** A longer wait, or another try after one that took longer, is left to the operation, which can be aborted meanwhile. */
const LONGEST_WAIT_MS = 3000;

/** The specification asks for version 7, which starts with the time. */
function idempotencyKey(): string {
  const time = Date.now().toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}

export class RestClient {
  /** The catalog's settings, from its config endpoint. */
  config: Properties = {};
  endpoints = new Endpoints();
  signer: RequestSigner | undefined;
  /** The catalog's address, without `/v1`. */
  uri: string;
  readonly accessDelegation: NonNullable<RestOptions['accessDelegation']>;
  readonly #patience: Patience;
  readonly #http: Http;
  readonly #signIn: SignIn;
  readonly #headers: Readonly<Record<string, string>>;
  #takesIdempotencyKeys = false;

  private constructor(uri: string, options: RestOptions, patience: Patience) {
    checkRestOptions({ ...options, uri });
    this.uri = checkedUrl(uri, option('uri'));
    this.accessDelegation = options.accessDelegation ?? 'vended-credentials';
    this.#patience = patience;
    this.#headers = Object.fromEntries(
      Object.entries(options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value.trim()]),
    );
    const secrets = Object.entries(this.#headers).filter(([name]) => /auth|key|token|secret|cookie/.test(name));
    this.#http = new Http(
      secrets.flatMap(([, value]) => [value, value.replace(/^\w+ /, '')]),
      silenceLimitOf(patience),
    );
    this.#signIn = new SignIn(this.#http, `${this.uri}/v1`, options, this.#headers);
  }

  static async open(
    uri: string,
    warehouse: string | undefined,
    options: RestOptions,
    patience: Patience,
  ): Promise<RestClient> {
    const client = new RestClient(uri, options, patience);
    if (options.sigv4) client.signer = await requestSigner(client.#http, uri, options.sigv4);
    const given = bodyOf<Configuration>(await client.sendPatiently('GET', 'config', { query: { warehouse } }));
    client.config = { ...given.defaults, ...given.overrides };
    client.uri = checkedUrl(given.overrides?.uri ?? uri, "The catalog's uri");
    client.endpoints = new Endpoints(given.endpoints ?? []);
    client.#takesIdempotencyKeys = Boolean(
      given['idempotency-key-lifetime'] ?? client.config['idempotency-key-lifetime'],
    );
    return client;
  }

  urlOf(path: string): string {
    return [this.uri, 'v1', this.config.prefix, path].filter(Boolean).join('/');
  }

  /** It waits out an outage, unless the request may have taken effect. `path` comes after the prefix. */
  sendPatiently(method: HttpRequest['method'], path: string, call: Call = {}): Promise<Reply> {
    const key = this.#keyFor(method, call);
    return rideOut(this.#patience, async () => {
      const reply = await this.send(method, this.urlOf(path), { ...call, headers: key });
      // The specification lets any request be repeated after a 503 that says when.
      const mayRepeat =
        call.isSafe || mayRepeatAfter(reply, method, key) || (reply.status === 503 && reply.retryAfterMs > 0);
      if (reply.isOutage && mayRepeat) throw failureOf(reply);
      return isUnanswered(reply) && !mayRepeat
        ? { ...reply, problem: `${reply.problem.replace(/\.?$/, '.')} The change may have taken effect.` }
        : reply;
    });
  }

  /** It tries a few times in quick succession, where that is safe. */
  async send(method: HttpRequest['method'], address: string, call: Call = {}): Promise<Reply> {
    const search = Object.entries(call.query ?? {}).flatMap(([key, value]) =>
      value === undefined ? [] : `${key}=${encodeURIComponent(value)}`,
    );
    const url = search.length > 0 ? `${address}?${search.join('&')}` : address;
    const headers = { ...this.#keyFor(method, call), ...call.headers };
    let [isRenewed, wasRepeated] = [false, false];
    let last: Reply | undefined;
    for (let tries = 1; ; tries++) {
      let bearer: string | undefined;
      let request: HttpRequest;
      try {
        bearer = (isRenewed ? undefined : call.token) ?? (await this.#signIn.token());
        request = await this.#authorized({ method, url, headers, body: call.body && toJson(call.body) }, bearer);
      } catch (error) {
        // An error would tell the caller that nothing was sent.
        if (last && wasRepeated) return { ...last, wasRepeated };
        throw error;
      }
      const start = performance.now();
      last = await this.#http.send(request);
      const isQuick = Math.max(performance.now() - start, last.retryAfterMs) <= LONGEST_WAIT_MS;
      const mayRetry = tries < TRIES && isQuick && (last.isOutage || last.status === 0);
      if ([401, 419].includes(last.status) && !isRenewed && this.#signIn.forget(bearer)) isRenewed = true;
      else if (mayRetry && (call.isSafe || mayRepeatAfter(last, method, headers)))
        await sleep(last.retryAfterMs || 50 * 2 ** tries);
      else return { ...last, wasRepeated };
      wasRepeated ||= isUnanswered(last);
    }
  }

  /** Every item of a listing. It is empty if the first page has one of the statuses `none`. */
  async list<T>(path: string, key: string, query: Call['query'] = {}, none = [404]): Promise<T[]> {
    const pages: T[][] = [];
    const seen = new Set<string>();
    for (let pageToken: string | undefined = ''; pageToken !== undefined; ) {
      if (seen.has(pageToken)) throw new ChronopartError('CATALOG_ERROR', 'The catalog gave the same page twice.');
      seen.add(pageToken);
      // An empty token asks for pages. AWS pages in any case, and its tokens may not be empty.
      const reply = await this.sendPatiently('GET', path, {
        query: { ...query, pageToken: pageToken || (this.signer ? undefined : '') },
      });
      if (none.includes(reply.status) && pageToken === '') break;
      const page = bodyOf<Record<string, unknown>>(reply);
      pages.push((page[key] ?? []) as T[]);
      pageToken = (page['next-page-token'] as string | null) || undefined;
    }
    return pages.flat();
  }

  #keyFor(method: string, { isSafe }: Call): Record<string, string> {
    return this.#takesIdempotencyKeys && !isReading(method) && !isSafe ? { 'idempotency-key': idempotencyKey() } : {};
  }

  async #authorized(request: HttpRequest, bearer: string | undefined): Promise<HttpRequest> {
    this.#http.hide(bearer);
    const all = {
      'content-type': 'application/json',
      'x-iceberg-access-delegation': this.accessDelegation === 'none' ? '' : this.accessDelegation,
      ...(bearer && { authorization: `Bearer ${bearer}` }),
      ...this.#headers,
      ...request.headers,
    };
    const unsigned = {
      ...request,
      headers: Object.fromEntries(Object.entries(all).filter(([, value]) => value !== '')),
    };
    return this.signer?.sign(unsigned) ?? unsigned;
  }
}

const isReading = (method: string) => method === 'GET' || method === 'HEAD';

/** Any other request may have taken effect, and would again. */
function mayRepeatAfter({ status }: Reply, method: string, headers: Readonly<Record<string, string>>): boolean {
  return status === 429 || isReading(method) || 'idempotency-key' in headers;
}
