// Riding out the outages of a catalog or an object store. Their clients retry for a moment only, and then say that the
// failure may pass. How much longer to wait is for the operation to decide.

import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ChronopartError, type ErrorCode, type ErrorContext, throwIfAborted } from './errors.js';
import { plural } from './text.js';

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
const SHORTEST_SILENCE_MS = 10_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** After an abort, a request gets this long to end, so that a server that is well is left tidy. */
const ABORT_GRACE_MS = 2000;

export function patienceOf(timeoutMs = DEFAULT_TIMEOUT_MS): Patience {
  if (typeof timeoutMs === 'number' && timeoutMs >= 0) return { timeoutMs };
  throw new ChronopartError('INVALID_ARGUMENT', 'outageTimeoutMs must be a number of milliseconds.');
}

/** How long a server may say nothing before its request counts as failed. It leaves time for two more tries. */
export function silenceLimitOf({ timeoutMs }: Pick<Patience, 'timeoutMs'> = { timeoutMs: DEFAULT_TIMEOUT_MS }): number {
  return Math.min(LONGEST_TIMER_MS, Math.max(SHORTEST_SILENCE_MS, Math.round(timeoutMs / 3)));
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

  /** False, at once, if the time is up or would be before the server wants to be asked again. The failed try took `spentMs`. */
  async wait(error: Outage, spentMs = 0): Promise<boolean> {
    const { timeoutMs, signal, onOutage } = this.#patience;
    // A long upload was not failing all along.
    this.#deadline ??= Date.now() + timeoutMs - Math.min(spentMs, silenceLimitOf(this.#patience));
    const left = this.#deadline - Date.now();
    if (left <= error.retryAfterMs) return false;
    onOutage?.(error);
    const usual = Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** this.#tries++) * (0.5 + Math.random() / 2);
    await sleep(Math.min(LONGEST_TIMER_MS, Math.max(error.retryAfterMs, Math.min(usual, left))), undefined, {
      signal,
    }).catch(() => throwIfAborted(signal));
    return true;
  }
}

/** The signals after which a server has not answered in time. It is asked nothing more for their operations. */
const abandoned = new WeakSet<AbortSignal>();

/** Stops waiting for a request soon after an abort, with an error of this `code`. The request itself may still go on. */
export function untilAborted<T>(
  signal: AbortSignal | undefined,
  request: () => Promise<T>,
  code: ErrorCode = 'ABORTED',
): Promise<T> {
  if (!signal) return request();
  return new Promise((resolve, reject) => {
    if (abandoned.has(signal)) throwIfAborted(signal);
    const answer = request();
    let timer: NodeJS.Timeout | undefined;
    const giveUp = () => {
      abandoned.add(signal);
      reject(
        new ChronopartError(code, 'The operation was aborted while it waited for an answer.', { cause: signal.reason }),
      );
    };
    const startGrace = () => {
      timer = setTimeout(giveUp, ABORT_GRACE_MS);
    };
    // Many requests of one operation are under way at once.
    if (signal instanceof EventTarget) setMaxListeners(0, signal);
    if (signal.aborted) startGrace();
    else signal.addEventListener('abort', startGrace, { once: true });
    answer.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      signal.removeEventListener('abort', startGrace);
    });
  });
}

function lastingOutage({ code, message, context, retryAfterMs }: Outage, spentMs: number): Outage {
  const seconds = (ms: number) => plural(Math.round(ms / 1000), 'second');
  const asked = retryAfterMs > 0 ? `, and the server asks for a wait of ${seconds(retryAfterMs)}` : '';
  return new Outage(
    code,
    `${message.replace(/\.?$/, '.')} It was tried for ${seconds(spentMs)}${asked}.`,
    context,
    retryAfterMs,
  );
}

/** A request whose outcome is unknown is not repeated. `abortCode` is for one that an abort leaves unanswered. */
export async function rideOut<T>(patience: Patience, request: () => Promise<T>, abortCode?: ErrorCode): Promise<T> {
  const [backoff, start] = [new Backoff(patience), Date.now()];
  for (;;) {
    try {
      return await untilAborted(patience.signal, request, abortCode);
    } catch (error) {
      if (!(error instanceof Outage) || error.code === 'COMMIT_UNKNOWN') throw error;
      if (!(await backoff.wait(error, Date.now() - start))) throw lastingOutage(error, Date.now() - start);
    }
  }
}
