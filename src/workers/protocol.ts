// What the calling thread and a worker say to each other.

import type { ErrorCode, ErrorContext } from '../errors.js';

/** `src/worker.ts` has the module for each name. */
export type JobName = 'encode' | 'sort' | 'decode' | 'scan' | 'scan files' | 'parse';

/**
 * A kind of work that can be done on any thread. Its input and its items must survive a structured clone. The items'
 * buffers may be handed over, so nothing that outlives the job may use them.
 */
export interface JobKind<Input, Item> {
  readonly name: JobName;
  run(input: Input): Iterable<Item> | AsyncIterable<Item>;
  /** Readies an item to be copied to another thread, and says about how many bytes that copies. */
  pack?(item: Item): readonly [item: Item, bytes: number];
}

export type Request =
  | { readonly type: 'load'; readonly name: JobName }
  | { readonly type: 'start'; readonly ticket: number; readonly name: JobName; readonly input: unknown }
  | { readonly type: 'continue' | 'cancel'; readonly ticket: number };

/** Errors lose their class and fields between threads, so they travel as data. */
export interface Failure {
  readonly message: string;
  readonly code?: ErrorCode;
  readonly context?: ErrorContext;
}

/** Some of a job's items. Unless it is done, the job then waits to be continued or cancelled. */
export interface Delivery {
  readonly ticket: number;
  readonly items: readonly unknown[];
  readonly isDone: boolean;
  readonly failure?: Failure;
}

export type Reply = Delivery | { readonly loaded: JobName };
