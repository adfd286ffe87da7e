// One HTTP exchange with a catalog, and what its answer means.

import { once } from 'node:events';
import type { Agent, IncomingMessage } from 'node:http';
import { utf8Text } from '../../bytes.js';
import { ChronopartError, messageOf } from '../../errors.js';
import { parseJson } from '../../iceberg/exact-json.js';
import { isNetworkFailure, mayPass, Outage, retryAfterMs } from '../../outage.js';
import { proxyAgentFor } from '../../proxy.js';
import { clip, redacted } from '../../text.js';

export interface HttpRequest {
  readonly method: 'GET' | 'HEAD' | 'POST' | 'DELETE';
  readonly url: string;
  /** Their names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
}

export interface Reply {
  /** 0 if no answer came. */
  readonly status: number;
  readonly body: unknown;
  /** The server's own words, and what to tell the user if the status is not one that the caller expects. */
  readonly reason: string;
  readonly problem: string;
  /** Whether the same request may work later. */
  readonly isOutage: boolean;
  readonly retryAfterMs: number;
  /** Set if an earlier try of the request went unanswered, and so may have taken effect. */
  readonly wasRepeated?: boolean;
}

export const succeeded = ({ status }: Reply) => status >= 200 && status < 300;
export const isUnanswered = ({ status }: Reply) => status === 0 || status === 408 || status >= 500;

/** `advice` is a sentence to add. */
export function failureOf({ problem, isOutage, retryAfterMs }: Reply, advice = ''): ChronopartError {
  const message = advice ? `${problem.replace(/\.?$/, '.')} ${advice}` : problem;
  return isOutage
    ? new Outage('CATALOG_ERROR', message, {}, retryAfterMs)
    : new ChronopartError('CATALOG_ERROR', message);
}

export function bodyOf<T>(reply: Reply): T {
  if (succeeded(reply) && reply.body !== undefined) return reply.body as T;
  throw failureOf(reply);
}

function jsonOf(text: string): unknown {
  try {
    return text === '' ? {} : parseJson(text);
  } catch {
    return undefined;
  }
}

/** Iceberg and OAuth each have a form for errors, and AWS has two more. */
function reasonIn(body: unknown): string {
  if (body === undefined) return 'its answer is not JSON';
  const { error, error_description: description, message, Message } = (body ?? {}) as Record<string, unknown>;
  const inner = typeof error === 'string' ? undefined : (error as { message?: string } | undefined)?.message;
  return String(
    description ?? inner ?? message ?? Message ?? (typeof error === 'string' ? error : 'it gave no reason'),
  );
}

interface Answer {
  readonly status: number;
  readonly retryAfter: string | null | undefined;
  readonly body: AsyncIterable<Uint8Array> | null;
}

/** Following a redirect could hand secrets to another host, so neither of these does. */
async function sendDirectly({ url, ...init }: HttpRequest, signal: AbortSignal): Promise<Answer> {
  const response = await fetch(url, { ...init, redirect: 'manual', signal });
  return { status: response.status, retryAfter: response.headers.get('retry-after'), body: response.body };
}

/** `fetch` takes no agent. */
async function sendThrough(
  agent: Agent,
  { url, method, headers, body }: HttpRequest,
  signal: AbortSignal,
): Promise<Answer> {
  const { request } = await (url.startsWith('https:') ? import('node:https') : import('node:http'));
  const [response] = (await once(request(url, { method, headers, agent, signal }).end(body), 'response')) as [
    IncomingMessage,
  ];
  return {
    status: response.statusCode ?? 0,
    retryAfter: response.headers['retry-after'],
    body: response,
  };
}

/** Tokens come and go, so only this many secrets are remembered besides those that were given at the start. */
const MAX_SECRETS = 100;

export class Http {
  readonly #lasting: readonly string[];
  readonly #recent = new Set<string | undefined>();
  /** The origins that have answered. */
  readonly #reached = new Set<string>();

  readonly #silenceMs: number;

  constructor(secrets: readonly string[], silenceMs: number) {
    this.#silenceMs = silenceMs;
    this.#lasting = secrets;
  }

  /** Keeps these out of messages, since a server may repeat what it was sent. */
  hide(...secrets: readonly (string | undefined)[]): void {
    for (const secret of secrets) {
      this.#recent.delete(secret);
      this.#recent.add(secret);
    }
    for (const oldest of this.#recent) if (this.#recent.size > MAX_SECRETS) this.#recent.delete(oldest);
  }

  async send(request: HttpRequest): Promise<Reply> {
    const { method, url } = request;
    const [agent, silence, { origin }] = [await proxyAgentFor(url), new AbortController(), new URL(url)];
    const timer = setTimeout(() => silence.abort(), this.#silenceMs);
    const problem = (text: string) =>
      clip(redacted(`${method} ${url.replace(/\?.*/, '')} ${text}`, [...this.#lasting, ...this.#recent]), 1000);
    try {
      const {
        status,
        retryAfter,
        body: stream,
      } = await (agent ? sendThrough(agent, request, silence.signal) : sendDirectly(request, silence.signal));
      this.#reached.add(origin);
      const chunks: Uint8Array[] = [];
      for await (const chunk of stream ?? []) {
        chunks.push(chunk);
        timer.refresh();
      }
      const body = jsonOf(utf8Text(Buffer.concat(chunks)));
      const reason = reasonIn(body);
      const advice = status === 401 ? ' Check the token or credential.' : '';
      return {
        status,
        body,
        reason,
        problem: problem(`was answered with HTTP ${status}: ${reason}`) + advice,
        isOutage: mayPass(status),
        retryAfterMs: retryAfterMs(retryAfter),
      };
    } catch (error) {
      const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
      const reason = silence.signal.aborted
        ? `nothing came for ${this.#silenceMs / 1000} seconds`
        : messageOf(cause) || String(cause.code);
      // Once it has answered, a server's address and certificate are known to be right.
      const isOutage = this.#reached.has(origin) || silence.signal.aborted || isNetworkFailure(cause.code, false);
      return {
        status: 0,
        body: undefined,
        reason,
        problem: problem(`got no answer${agent ? ' through the proxy' : ''}: ${reason}`),
        isOutage,
        retryAfterMs: 0,
      };
    } finally {
      clearTimeout(timer);
    }
  }
}
