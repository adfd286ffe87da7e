// How much work a plan may spend on evaluating its filter over ranges. Work is counted in steps and not timed, so that
// every machine makes the same plan. A step is one comparison of ranges, and takes about a tenth of a microsecond.

/** What an ordinary function costs. */
export const STEPS_PER_CALL = 8;

/** What a plan starts with. */
const OPENING_STEPS = 2_100_000;
/** What each manifest, file or row group adds. It is a few times the cost of decoding a file's entry. */
export const STEPS_PER_ITEM = 400;
/** One item may use this share of what is left, so that a hard one leaves enough for the rest. */
const SHARE = 1 / 4;

export interface Budget {
  /** The steps that the next item may take. */
  grant(): number;
  spend(steps: number): void;
}

export class WorkBudget implements Budget {
  #steps: number;

  /** `scale` is the size of this budget beside a plan's. */
  constructor(scale = 1) {
    this.#steps = scale * OPENING_STEPS;
  }

  /** Nothing is granted while earlier items have overdrawn the budget. */
  grant(): number {
    this.#steps += STEPS_PER_ITEM;
    return Math.max(this.#steps * SHARE, Math.min(this.#steps, STEPS_PER_ITEM));
  }

  spend(steps: number): void {
    this.#steps -= steps;
  }
}
