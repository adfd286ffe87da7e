// Running asynchronous work a few items at a time, and stopping it on request.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { throwIfAborted } from './errors.js';

/** Stops waiting for a source as soon as the signal fires, even if the source never answers. */
export async function* abortable<T>(source: AsyncIterable<T>, signal: AbortSignal | undefined): AsyncGenerator<T> {
  if (!signal) return yield* source;
  const iterator = source[Symbol.asyncIterator]();
  let interrupt = () => {};
  const onAbort = () => interrupt();
  signal.addEventListener('abort', onAbort);
  try {
    for (;;) {
      throwIfAborted(signal);
      const step = await new Promise<IteratorResult<T> | undefined>((resolve, reject) => {
        interrupt = () => resolve(undefined);
        iterator.next().then(resolve, reject);
      });
      if (step?.done) return;
      if (step) yield step.value;
    }
  } finally {
    signal.removeEventListener('abort', onAbort);
    const closing = iterator.return?.().catch(() => {});
    if (!signal.aborted) await closing;
  }
}

const CONCURRENCY = 16;

/** Runs a few tasks at a time. After a failure it starts no more, and waits for those under way. */
export async function forEachConcurrently<T>(
  items: Iterable<T>,
  task: (item: T, index: number) => Promise<void>,
): Promise<void> {
  const queue = [...items];
  const failures: unknown[] = [];
  let next = 0;
  const lane = async () => {
    while (next < queue.length && failures.length === 0) {
      const index = next++;
      await task(queue[index], index).catch((error) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: Math.min(CONCURRENCY, queue.length) }, lane));
  if (failures.length > 0) throw failures[0];
}

/** Gives each item with its result, in order, while the next few are already being fetched. */
export async function* readAhead<T, Result>(
  items: readonly T[],
  fetch: (item: T) => Promise<Result>,
  lookahead = CONCURRENCY,
): AsyncGenerator<[T, Result]> {
  const fetching: Promise<Result>[] = [];
  for (const [index, item] of items.entries()) {
    for (const ahead of items.slice(index + fetching.length, index + lookahead)) {
      const result = fetch(ahead);
      // A failure is reported when its item's turn comes, if it does.
      result.catch(() => {});
      fetching.push(result);
    }
    yield [item, await (fetching.shift() as Promise<Result>)];
  }
}

/** Runs tasks in the background while their weights add up to less than a limit. The first failure stops it. */
export class Limiter {
  readonly #limit: number;
  readonly #running = new Set<Promise<void>>();
  readonly #failures: unknown[] = [];
  readonly #waiting: (() => void)[] = [];
  #weight = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Resolves once the task has been started. */
  async start(weight: number, task: () => Promise<void>): Promise<void> {
    while (this.#weight > 0 && this.#weight + weight > this.#limit && this.#failures.length === 0) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
    this.check();
    this.#weight += weight;
    const running: Promise<void> = task()
      .catch((error) => void this.#failures.push(error))
      .then(() => {
        this.#running.delete(running);
        this.#weight -= weight;
        for (const resume of this.#waiting.splice(0)) resume();
      });
    this.#running.add(running);
  }

  check(): void {
    if (this.#failures.length > 0) throw this.#failures[0];
  }

  /** Waits for every task, failed or not. */
  async settle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
  }

  async finish(): Promise<void> {
    await this.settle();
    this.check();
  }
}

/** How long the calling thread works before it lets other events run. */
const TURN_MS = 8;

/** Keeps a long piece of work from stalling the event loop, which promises that are already settled never return to. */
export class Pacer {
  #turnStart = performance.now();

  async pause(): Promise<void> {
    if (performance.now() - this.#turnStart <= TURN_MS) return;
    await nextTurn();
    this.#turnStart = performance.now();
  }
}
