// Committing groups of rows one after another, and riding out failures with the rows kept.

import { WriterStopped } from '../../commit/writer-identity.js';
import { ChronopartError, hasCode, messageOf } from '../../errors.js';
import { plural } from '../../text.js';

/** Rows that are to be committed together. */
export interface PendingRows {
  readonly rows: number;
  readonly bytes: number;
  /** It may be called again after a failure, and must not then store the rows twice. */
  commit(): Promise<void>;
}

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 5000;
/** While closing, how long the same rows may go on failing. */
const CLOSING_PATIENCE_MS = 3000;

interface Waiter {
  /** How many groups must have been committed. */
  readonly count: number;
  resolve(): void;
  reject(error: unknown): void;
}

export interface QueueEvents {
  onError(error: Error): void;
  /** A group has been committed, and has left the queue. */
  onProgress(): void;
  /** The rows that are waiting outside the queue, for the message if it gives up. */
  rowsOutside(): number;
}

export class CommitQueue {
  bytes = 0;
  /** Why the queue has given up, if it has. */
  failure: ChronopartError | undefined;
  readonly #events: QueueEvents;
  readonly #groups: PendingRows[] = [];
  #waiters: Waiter[] = [];
  #committed = 0;
  #isRunning = false;
  #isClosing = false;
  /** Ends the wait after a failure. */
  #wake: (() => void) | undefined;

  constructor(events: QueueEvents) {
    this.#events = events;
  }

  get isEmpty(): boolean {
    return this.#groups.length === 0;
  }

  /** The rows that are not stored yet. */
  get rows(): number {
    return this.#groups.reduce((sum, group) => sum + group.rows, this.#events.rowsOutside());
  }

  add(group: PendingRows): void {
    this.#groups.push(group);
    this.bytes += group.bytes;
    void this.#run();
  }

  /** Resolves once the groups now in the queue, and `more` after them, are committed. */
  drained(more = 0): Promise<void> {
    return this.#after(this.#groups.length + more);
  }

  /** Resolves once the next group is committed. */
  progressed(): Promise<void> {
    return this.#after(1);
  }

  /** From now on the queue soon gives up. If it has done so for a reason that may have passed, it tries again. */
  startClosing(): void {
    this.#isClosing = true;
    if (!(this.failure?.cause instanceof WriterStopped)) this.failure = undefined;
    this.#wake?.();
    void this.#run();
  }

  #after(groups: number): Promise<void> {
    if (this.failure) return Promise.reject(this.failure);
    if (groups === 0) return Promise.resolve();
    return new Promise((resolve, reject) => this.#waiters.push({ count: this.#committed + groups, resolve, reject }));
  }

  async #run(): Promise<void> {
    if (this.#isRunning) return;
    this.#isRunning = true;
    while (this.#groups.length > 0 && !this.failure && (await this.#commit(this.#groups[0]))) {
      this.bytes -= this.#groups.shift()?.bytes ?? 0;
      this.#committed++;
      const waiters = this.#waiters;
      this.#waiters = waiters.filter(({ count }) => count > this.#committed);
      for (const { count, resolve } of waiters) if (count <= this.#committed) resolve();
      this.#events.onProgress();
    }
    this.#isRunning = false;
  }

  /** False if it gave up. */
  async #commit(group: PendingRows): Promise<boolean> {
    let [deadline, isInDoubt] = [Infinity, false];
    for (let wait = FIRST_WAIT_MS; ; wait = Math.min(2 * wait, this.#isClosing ? 500 : LONGEST_WAIT_MS)) {
      if (this.#isClosing && deadline === Infinity)
        [deadline, wait] = [Date.now() + CLOSING_PATIENCE_MS, FIRST_WAIT_MS];
      try {
        await group.commit();
        return true;
      } catch (error) {
        isInDoubt ||= hasCode(error, 'COMMIT_UNKNOWN');
        this.#events.onError(error instanceof Error ? error : new Error(String(error)));
        if (error instanceof WriterStopped || Date.now() >= deadline)
          return this.#giveUp(error, isInDoubt ? group.rows : 0);
      }
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, this.#isClosing ? Math.min(wait, 500) : wait * (0.5 + Math.random() / 2));
        this.#wake = () => resolve(clearTimeout(timer));
      });
    }
  }

  #giveUp(cause: unknown, inDoubt: number): false {
    const { rows } = this;
    const doubt =
      inDoubt > 0
        ? `, though ${inDoubt === rows ? 'they' : `${inDoubt} of them`} may be, because the catalog's answer was lost`
        : '';
    const code = inDoubt > 0 ? 'COMMIT_UNKNOWN' : cause instanceof ChronopartError ? cause.code : 'STORAGE_ERROR';
    this.failure = new ChronopartError(
      code,
      `${plural(rows, 'row')} ${rows === 1 ? 'is' : 'are'} not stored${doubt}. ${messageOf(cause)}`,
      { cause },
    );
    for (const { reject } of this.#waiters.splice(0)) reject(this.failure);
    return false;
  }
}
