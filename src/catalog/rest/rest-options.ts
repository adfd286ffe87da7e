// How to reach a REST catalog.

import { ChronopartError } from '../../errors.js';
import type { S3Credentials } from '../../storage/s3-options.js';
import { option, quoted } from '../../text.js';

/** How to sign requests to an AWS catalog. */
export interface SigV4Options {
  /** `glue` or `s3tables`, or the signing name of another service. */
  readonly service: string;
  /** By default the one in the catalog's address, or else the AWS SDK's. */
  readonly region?: string;
  /** By default those of the option `s3`, or else from the AWS SDK's usual sources. */
  readonly credentials?: S3Credentials | (() => Promise<S3Credentials>);
}

/** The address of a REST catalog, and how to sign in to it. */
export interface RestOptions {
  /** The address of an Iceberg REST catalog, without `/v1`. */
  readonly uri?: string;
  /** A bearer token for it, or a function that is asked for one before each request. */
  readonly token?: string | (() => string | Promise<string>);
  /** OAuth client credentials, as `id:secret`. Tokens are then fetched and renewed as needed. */
  readonly credential?: string;
  /** The OAuth scope. By default `catalog`. */
  readonly scope?: string;
  /** Where OAuth tokens come from. By default the catalog's own `/v1/oauth/tokens`. */
  readonly oauthUri?: string;
  readonly sigv4?: SigV4Options;
  /** Sent with every request to the catalog. An empty value removes a header of ours. */
  readonly headers?: Readonly<Record<string, string>>;
  /** How the catalog is asked to give access to storage. With `none`, your own credentials are used. */
  readonly accessDelegation?: 'vended-credentials' | 'remote-signing' | 'none';
}

export const ACCESS_DELEGATIONS = ['vended-credentials', 'remote-signing', 'none'];

export function checkedUrl(text: string, role: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url.href.replace(/\/+$/, '');
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `${role} must be an http or https address, with no user name or password in it.`,
  );
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** No value is shown, since it may be a secret. A name that is not one may hold the value. */
export function checkRestOptions({
  uri = '',
  token,
  credential,
  sigv4,
  headers = {},
  accessDelegation,
}: RestOptions): void {
  const badHeader = Object.entries(headers).find(([, value]) => typeof value !== 'string' || /[^\t -~]/.test(value));
  const problem =
    (/[?#]/.test(uri) && `${option('uri')} must not have a query or a fragment`) ||
    (token && !['string', 'function'].includes(typeof token) && 'token must be a string or a function') ||
    (credential && typeof credential !== 'string' && "credential must be a string, as in 'id:secret'") ||
    (sigv4 !== undefined &&
      !/^[\w-]+$/.test(sigv4?.service ?? '') &&
      "sigv4 needs a service, as in { service: 'glue' }") ||
    (Symbol.iterator in Object(headers) && 'headers must be a plain object. Object.fromEntries makes one') ||
    (!Object.keys(headers).every((name) => HEADER_NAME.test(name)) && "A header's name must be one word") ||
    (badHeader && `The header ${quoted(badHeader[0])} must have one line of ASCII text as its value`) ||
    (accessDelegation !== undefined &&
      !ACCESS_DELEGATIONS.includes(accessDelegation) &&
      `${option('accessDelegation')} must be one of ${ACCESS_DELEGATIONS.join(', ')}`);
  if (problem) throw new ChronopartError('INVALID_ARGUMENT', `${problem}.`);
}
