// Riding out the outages of a catalog or an object store. Their clients retry for a moment only, and then say that the
// failure may pass. How much longer to wait is for the operation to decide.

import { setTimeout as sleep } from 'node:timers/promises';
import { ChronopartError, type ErrorCode, type ErrorContext, throwIfAborted } from './errors.js';

/** A failure of a server that may pass. */
export class Outage extends ChronopartError {
  readonly retryAfterMs: number;

  constructor(code: ErrorCode, message: string, context?: ErrorContext, retryAfterMs = 0) {
    super(code, message, context);
    this.retryAfterMs = retryAfterMs;
  }
}

export interface Patience {
  /** How long one request may go on failing. */
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
  /** Is told of each failure that will be waited out. */
  readonly onOutage?: (error: Error) => void;
}

const DEFAULT_TIMEOUT_MS = 90_000;
const FIRST_WAIT_MS = 200;
const LONGEST_WAIT_MS = 5000;

export function patienceOf(timeoutMs = DEFAULT_TIMEOUT_MS): Patience {
  if (typeof timeoutMs === 'number' && timeoutMs >= 0) return { timeoutMs };
  throw new ChronopartError('INVALID_ARGUMENT', 'outageTimeoutMs must be a number of milliseconds.');
}

/** Whether the status says that the same request may work later. */
export function mayPass(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 505);
}

/** What a mistaken address gives too. */
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH)$/;
const INTERRUPTED = /^(ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|UND_ERR_(SOCKET|\w+_TIMEOUT))$/;

/** Whether an error with this code may pass. A server that cannot be reached counts as down only if it once answered. */
export function isNetworkFailure(code: unknown, wasReached: boolean): boolean {
  return INTERRUPTED.test(String(code)) || (wasReached && UNREACHABLE.test(String(code)));
}

/** The header has either seconds or a date. */
export function retryAfterMs(header: string | null | undefined): number {
  const wait = /^\d+$/.test(header ?? '') ? 1000 * Number(header) : Date.parse(header ?? '') - Date.now();
  return Math.max(0, wait || 0);
}

/** The waits between the tries of one request. They grow, and are random so that clients do not return together. */
export class Backoff {
  readonly #patience: Patience;
  #deadline: number | undefined;
  #tries = 0;

  constructor(patience: Patience) {
    this.#patience = patience;
  }

  /** False, at once, if the time is up or would be before the server wants to be asked again. */
  async wait(error: Outage): Promise<boolean> {
    const { timeoutMs, signal, onOutage } = this.#patience;
    this.#deadline ??= Date.now() + timeoutMs;
    const left = this.#deadline - Date.now();
    if (left <= error.retryAfterMs) return false;
    onOutage?.(error);
    const usual = Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** this.#tries++) * (0.5 + Math.random() / 2);
    await sleep(Math.min(2 ** 31 - 1, Math.max(error.retryAfterMs, Math.min(usual, left))), undefined, {
      signal,
    }).catch(() => throwIfAborted(signal));
    return true;
  }
}

/** A request whose outcome is unknown is not repeated. */
export async function rideOut<T>(patience: Patience, request: () => Promise<T>): Promise<T> {
  for (const backoff = new Backoff(patience); ; ) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof Outage && error.code !== 'COMMIT_UNKNOWN' && (await backoff.wait(error)))) throw error;
    }
  }
}
