// Bearer tokens: a fixed one, one from the user's function, or one that is fetched with OAuth client credentials.

import { ChronopartError } from '../../errors.js';
import { Outage } from '../../outage.js';
import { bodyOf, type Http } from './http.js';
import { checkedUrl, type RestOptions } from './rest-options.js';

interface Session {
  readonly token: string;
  readonly renewAt: number;
  readonly endsAt: number;
}

/** After a failed renewal, the next comes no sooner than this. */
const RENEWAL_PAUSE_MS = 5000;

export class SignIn {
  readonly #http: Http;
  readonly #options: RestOptions;
  readonly #uri: string;
  readonly #headers: Readonly<Record<string, string>>;
  #session: Session | undefined;
  /** The sign-in that is under way, which all requests share. */
  #fetching: Promise<Session> | undefined;

  /** `headers` are the user's own, which go only to the catalog's host. */
  constructor(http: Http, base: string, options: RestOptions, headers: Readonly<Record<string, string>>) {
    this.#http = http;
    this.#options = options;
    this.#uri = checkedUrl(options.oauthUri ?? `${base}/oauth/tokens`, 'oauthUri');
    this.#headers = new URL(this.#uri).origin === new URL(base).origin ? headers : {};
  }

  async token(): Promise<string | undefined> {
    const { token, credential } = this.#options;
    if (!credential) return typeof token === 'function' ? checkedToken(await token()) : token?.trim();
    const old = this.#session;
    if (old && Date.now() < old.renewAt) return old.token;
    this.#fetching ??= this.#fetch(credential).finally(() => {
      this.#fetching = undefined;
    });
    this.#session = await this.#fetching.catch((error) => {
      // The old token serves while it lasts.
      if (!(error instanceof Outage && old && Date.now() < old.endsAt)) throw error;
      return { ...old, renewAt: Math.min(old.endsAt, Date.now() + Math.max(RENEWAL_PAUSE_MS, error.retryAfterMs)) };
    });
    return this.#session.token;
  }

  /** Drops a token that the catalog has refused. False if there can be no other. */
  forget(refused: string | undefined): boolean {
    if (this.#session?.token === refused) this.#session = undefined;
    return Boolean(this.#options.credential) || typeof this.#options.token === 'function';
  }

  async #fetch(credential: string): Promise<Session> {
    const colon = credential.indexOf(':');
    const secret = credential.slice(colon + 1);
    this.#http.hide(secret, encodeURIComponent(secret), String(new URLSearchParams({ '': secret })).slice(1));
    const form = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(colon >= 0 && { client_id: credential.slice(0, colon) }),
      client_secret: secret,
      scope: this.#options.scope ?? 'catalog',
    });
    const headers = { ...this.#headers, 'content-type': 'application/x-www-form-urlencoded' };
    const reply = await this.#http.send({ method: 'POST', url: this.#uri, headers, body: String(form) });
    const { access_token: token, expires_in: seconds } = bodyOf<{ access_token: string; expires_in?: number }>(reply);
    const life = 1000 * (seconds ?? Infinity);
    return { token, renewAt: Date.now() + 0.9 * life, endsAt: Date.now() + life };
  }
}

function checkedToken(token: unknown): string {
  if (typeof token === 'string') return token.trim();
  throw new ChronopartError('INVALID_ARGUMENT', 'The token function must give a string.');
}
