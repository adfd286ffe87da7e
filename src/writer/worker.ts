// The entry point of a worker thread.

import { parentPort } from 'node:worker_threads';
import { ChronopartError, type ErrorCode, messageOf } from '../errors.js';
import { type EncodeJob, type EncodeResult, encodePartitions } from './encode-job.js';
import { type SortJob, sortStagedBatch } from './sort-job.js';

/** Errors lose their class and fields between threads, so they travel as data. */
export type Reply = { readonly ticket: number } & (
  | { readonly result: EncodeResult }
  | { readonly code?: ErrorCode; readonly message: string }
);

parentPort?.on('message', async ({ ticket, job }: { ticket: number; job: EncodeJob | SortJob }) => {
  try {
    if ('unsorted' in job) sortStagedBatch(job);
    const result = 'tasks' in job ? await encodePartitions(job) : [];
    // Copied rather than transferred: once a thread detaches any buffer, V8 checks for that on every array access.
    parentPort?.postMessage({ ticket, result } satisfies Reply);
  } catch (error) {
    const code = error instanceof ChronopartError ? error.code : undefined;
    parentPort?.postMessage({ ticket, code, message: messageOf(error) } satisfies Reply);
  }
});
