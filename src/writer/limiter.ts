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
