// The public face of a streaming writer.

import type { Rows } from '../../convert/row-types.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import { StreamingWriter } from './streaming-writer.js';
import type { CheckpointOption, TableWriterOptions } from './writer-options.js';

/** Takes rows one by one for as long as a service runs, and commits them together from time to time. */
export interface TableWriter<Row = unknown> {
  /** As the last step of `stream.pipeline`, it writes each row that arrives, and closes at the end. */
  (source: AsyncIterable<unknown>): Promise<void>;
  /**
   * Checks rows and buffers them. It waits while the memory budget is full. All rows of one call go into one commit.
   *
   * @throws `INVALID_ROW` for the first row that does not fit. The call's other rows are still written.
   */
  write(rows: Rows<Row>, options?: CheckpointOption): Promise<void>;
  /** Resolves once all earlier rows are committed. Calls at the same time share a commit. It waits out an outage. */
  flush(): Promise<void>;
  /**
   * Commits the remaining rows, and stops.
   *
   * @throws An error that says how many rows are not stored, if commits keep failing. Calling it again tries again.
   */
  close(): Promise<void>;
  /** Closes the writer at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** The writer is a function because `pipeline` waits for one, whereas a Writable's `write` cannot return a promise. */
export function openWriter<Row>(handle: TableHandle, options: TableWriterOptions): TableWriter<Row> {
  const writer = new StreamingWriter(handle, options);
  const close = () => writer.close();
  const consume = async (source: AsyncIterable<unknown>) => {
    try {
      for await (const rows of source) await writer.write(rows);
    } finally {
      await close();
    }
  };
  const write = (rows: unknown, given?: CheckpointOption) => writer.write(rows, given?.checkpoint);
  return Object.assign(consume, { write, flush: () => writer.flush(), close, [Symbol.asyncDispose]: close });
}
