// Requests to an Iceberg REST catalog: signing in, retries, paging and errors.

import { setTimeout as sleep } from 'node:timers/promises';
import { ChronopartError, messageOf } from '../../errors.js';
import { parseJson, toJson } from '../../iceberg/exact-json.js';
import type { Properties } from '../../iceberg/metadata.js';
import { clip, option, redacted } from '../../text.js';

/** The address of a REST catalog, and how to sign in to it. */
export interface RestOptions {
  /** The address of an Iceberg REST catalog, without `/v1`. */
  readonly uri?: string;
  /** A bearer token for it. */
  readonly token?: string;
  /** OAuth client credentials, as `id:secret`. Tokens are then fetched and renewed as needed. */
  readonly credential?: string;
  /** The OAuth scope. By default `catalog`. */
  readonly scope?: string;
  /** Where OAuth tokens come from. By default the catalog's own `/v1/oauth/tokens`. */
  readonly oauthUri?: string;
}

export interface Reply {
  /** 0 if no answer came. */
  readonly status: number;
  readonly body: unknown;
  /** What to tell the user if the status is not one that the caller expects. */
  readonly problem: string;
  readonly retryAfter?: number;
}

interface Call {
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly body?: object;
  /** A token that the catalog gave for one table. */
  readonly token?: string;
}

const TRIES = 5;
const TIMEOUT_MS = 120_000;

export const succeeded = ({ status }: Reply) => status >= 200 && status < 300;
export const isUnanswered = ({ status }: Reply) => status === 0 || status === 408 || status >= 500;

export function bodyOf<T>(reply: Reply): T {
  if (succeeded(reply) && reply.body !== undefined) return reply.body as T;
  throw new ChronopartError('CATALOG_ERROR', reply.problem);
}

function checkedUrl(text: string, role: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url.href.replace(/\/+$/, '');
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `${role} must be an http or https address, with no user name or password in it.`,
  );
}

function jsonOf(text: string): unknown {
  try {
    return text === '' ? {} : parseJson(text);
  } catch {
    return undefined;
  }
}

function reasonIn(body: unknown): string {
  if (body === undefined) return 'its answer is not JSON';
  const { error, error_description: description } = (body ?? {}) as {
    error?: string | { message?: string };
    error_description?: string;
  };
  return String(description ?? (typeof error === 'string' ? error : error?.message) ?? 'it gave no reason');
}

export class RestClient {
  /** The catalog's settings, from its config endpoint. */
  config: Properties = {};
  readonly #options: RestOptions;
  readonly #secrets = new Set<string | undefined>();
  readonly #oauthUri: string;
  #base: string;
  #session: Promise<{ readonly token: string; readonly renewAt: number }> | undefined;

  private constructor(uri: string, options: RestOptions) {
    this.#options = options;
    this.#base = `${checkedUrl(uri, option('uri'))}/v1`;
    this.#oauthUri = checkedUrl(options.oauthUri ?? `${this.#base}/oauth/tokens`, 'oauthUri');
  }

  static async open(uri: string, warehouse: string | undefined, options: RestOptions): Promise<RestClient> {
    const client = new RestClient(uri, options);
    const { defaults, overrides } = bodyOf<Record<string, Properties | undefined>>(
      await client.send('GET', 'config', { query: { warehouse } }),
    );
    client.config = { ...defaults, ...overrides };
    client.#base = [checkedUrl(overrides?.uri ?? uri, "The catalog's uri"), 'v1', client.config.prefix]
      .filter(Boolean)
      .join('/');
    return client;
  }

  /** Only a GET is repeated after a failure, since another request may have taken effect. */
  async send(method: 'GET' | 'POST' | 'DELETE', path: string, { query = {}, body, token }: Call = {}): Promise<Reply> {
    const search = Object.entries(query).flatMap(([key, value]) =>
      value === undefined ? [] : `${key}=${encodeURIComponent(value)}`,
    );
    const url = `${this.#base}/${path}${search.length > 0 ? `?${search.join('&')}` : ''}`;
    let renewed = false;
    for (let tries = 1; ; tries++) {
      const bearer = token ?? (await this.#token());
      this.#secrets.add(bearer);
      const headers = {
        'content-type': 'application/json',
        'x-iceberg-access-delegation': 'vended-credentials',
        ...(bearer && { authorization: `Bearer ${bearer}` }),
      };
      const reply = await this.#fetch(url, { method, headers, body: body && toJson(body) });
      if ([401, 419].includes(reply.status) && this.#options.credential && !renewed)
        [renewed, this.#session] = [true, undefined];
      else if (tries < TRIES && (reply.status === 429 || (method === 'GET' && isUnanswered(reply))))
        await sleep(Math.min(30_000, reply.retryAfter || 50 * 2 ** tries));
      else return reply;
    }
  }

  /** Every item of a listing. A namespace that does not exist has none. */
  async list<T>(path: string, key: string, query: Call['query'] = {}): Promise<T[]> {
    const pages: T[][] = [];
    const seen = new Set<string>();
    for (let pageToken: string | undefined = ''; pageToken !== undefined; ) {
      if (seen.has(pageToken)) throw new ChronopartError('CATALOG_ERROR', 'The catalog gave the same page twice.');
      seen.add(pageToken);
      const reply = await this.send('GET', path, { query: { ...query, pageToken } });
      if (reply.status === 404 && pageToken === '') break;
      const page = bodyOf<Record<string, unknown>>(reply);
      pages.push((page[key] ?? []) as T[]);
      pageToken = (page['next-page-token'] as string | null) || undefined;
    }
    return pages.flat();
  }

  async #token(): Promise<string | undefined> {
    const { token, credential } = this.#options;
    if (!credential) return token?.trim();
    const session = await this.#session?.catch(() => undefined);
    if (session && Date.now() < session.renewAt) return session.token;
    this.#session = this.#signIn(credential);
    return (await this.#session).token;
  }

  async #signIn(credential: string) {
    const colon = credential.indexOf(':');
    const secret = credential.slice(colon + 1);
    this.#secrets.add(secret).add(encodeURIComponent(secret));
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(colon >= 0 && { client_id: credential.slice(0, colon) }),
      client_secret: secret,
      scope: this.#options.scope ?? 'catalog',
    });
    const granted = bodyOf<{ access_token: string; expires_in?: number }>(
      await this.#fetch(this.#oauthUri, { method: 'POST', body }),
    );
    // Renewed when nine tenths of its life are over.
    return { token: granted.access_token, renewAt: Date.now() + (granted.expires_in ?? Infinity) * 900 };
  }

  async #fetch(url: string, init: RequestInit): Promise<Reply> {
    const problem = (text: string) =>
      clip(redacted(`${init.method} ${url.replace(/\?.*/, '')} ${text}`, this.#secrets), 1000);
    try {
      // Following a redirect could hand secrets to another host.
      const response = await fetch(url, { ...init, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) });
      const { status, headers } = response;
      const body = jsonOf(await response.text());
      const advice = status === 401 ? ' Check the token or credential.' : '';
      return {
        status,
        body,
        problem: problem(`was answered with HTTP ${status}: ${reasonIn(body)}`) + advice,
        retryAfter: Number(headers.get('retry-after')) * 1000,
      };
    } catch (error) {
      return {
        status: 0,
        body: undefined,
        problem: problem(`got no answer: ${messageOf((error as Error).cause ?? error)}`),
      };
    }
  }
}
