// A scan as a stream of plain objects.

import { showValue } from '../convert/js-values.js';
import { rowReader } from '../convert/to-objects.js';
import { ChronopartError, throwIfAborted } from '../errors.js';
import type { TableHandle } from '../iceberg/table-handle.js';
import { openQuery } from './query.js';
import { type ScanOptions, scanBatches, selectedFields } from './scan.js';

/** The options of `table.rows()`: those of a scan, and the form of the values. */
export interface RowsOptions<Column extends string = string> extends ScanOptions<Column> {
  /** `'json'` gives values that `JSON.stringify` keeps whole, and timestamps with their microseconds. */
  readonly as?: 'json' | 'objects';
}

/** The rows of one batch, which are made as they are asked for. */
interface Page {
  readonly length: number;
  read(row: number): unknown;
}

async function* pagesOf(handle: TableHandle, options: RowsOptions): AsyncGenerator<Page> {
  const query = await openQuery(handle, options);
  const { as = 'objects', select } = options;
  if (as !== 'json' && as !== 'objects')
    throw new ChronopartError('INVALID_ARGUMENT', `as must be 'json' or 'objects', but is ${showValue(as)}.`);
  const fields = selectedFields(query.state, select);
  for await (const batch of scanBatches(query, fields, options))
    yield { length: batch.length, read: rowReader(batch, fields, as === 'json') };
}

const NO_PAGE: Page = { length: 0, read: () => undefined };

/** V8 may decide that the objects of one literal all live long, and each would then keep its row. It never does for a class. */
class RowStep {
  readonly done = false;
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

/** It behaves as an async generator does, but a generator would cost more for each row than making the row. */
export class RowStream implements AsyncIterableIterator<unknown> {
  readonly #pages: AsyncGenerator<Page>;
  readonly #signal: AbortSignal | undefined;
  #page = NO_PAGE;
  #row = 0;
  /** Present while the next page is being fetched. Calls wait for it in the order in which they were made. */
  #fetching: Promise<boolean> | undefined;

  constructor(handle: TableHandle, options: RowsOptions) {
    this.#pages = pagesOf(handle, options);
    this.#signal = options?.signal;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<unknown>> {
    if (this.#row >= this.#page.length) {
      this.#fetching ??= this.#fetchPage();
      return this.#fetching.then((hasMore) => (hasMore ? this.next() : { done: true, value: undefined }));
    }
    try {
      throwIfAborted(this.#signal);
      return Promise.resolve(new RowStep(this.#page.read(this.#row++)));
    } catch (error) {
      return this.return().then(() => Promise.reject(error));
    }
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.#page = NO_PAGE;
    await this.#pages.return(undefined);
    return { done: true, value: undefined };
  }

  async #fetchPage(): Promise<boolean> {
    try {
      const { done, value } = await this.#pages.next();
      [this.#page, this.#row] = [done ? NO_PAGE : value, 0];
      return !done;
    } finally {
      this.#fetching = undefined;
    }
  }
}
