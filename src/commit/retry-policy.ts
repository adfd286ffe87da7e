// How long, and how often, a commit that loses races is tried again.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Properties } from '../iceberg/metadata.js';
import { numberProperty } from '../iceberg/properties.js';

/** When to try again, by the table's `commit.retry` properties. */
export class RetryPolicy {
  readonly #deadline: number;
  readonly #maxRetries: number;
  readonly #minWait: number;
  readonly #maxWait: number;
  #retries = 0;

  constructor(properties: Properties) {
    this.#deadline = Date.now() + numberProperty(properties, 'commit.retry.total-timeout-ms');
    this.#maxRetries = numberProperty(properties, 'commit.retry.num-retries');
    this.#minWait = numberProperty(properties, 'commit.retry.min-wait-ms');
    this.#maxWait = numberProperty(properties, 'commit.retry.max-wait-ms');
  }

  get isExhausted(): boolean {
    return this.#retries > this.#maxRetries || (this.#retries > 0 && Date.now() > this.#deadline);
  }

  /** Random waits that grow keep many writers from colliding again and again. */
  wait(): Promise<void> {
    const longest = Math.min(this.#maxWait, this.#minWait + 5 * 2 ** ++this.#retries);
    const shortest = Math.min(this.#minWait, longest);
    return sleep(shortest + Math.random() * (longest - shortest));
  }
}
