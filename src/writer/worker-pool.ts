// Worker threads, shared by all writes in the process. They start on demand, never keep the process alive while idle,
// and end after a few idle seconds.

import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { ChronopartError } from '../errors.js';
import type { EncodeJob, EncodeResult } from './encode-job.js';
import type { SortJob } from './sort-job.js';
import type { Reply } from './worker.js';

const MAX_WORKERS = Math.min(4, availableParallelism());
const IDLE_MS = 5000;
/** Each worker is sent its next job early, so that it need not wait for a busy main thread. */
const JOBS_PER_WORKER = 3;

interface Pending {
  readonly job: EncodeJob | SortJob;
  resolve(result: EncodeResult): void;
  reject(error: Error): void;
}

interface PooledWorker {
  readonly worker: Worker;
  readonly pending: Map<number, Pending>;
  idle?: NodeJS.Timeout;
}

const pool = new Set<PooledWorker>();
const waiting: Pending[] = [];
let tickets = 0;

/** Undefined where a bundler has left the worker's file behind; all work then stays on the calling thread. */
function workerFile(): string | undefined {
  try {
    return createRequire(import.meta.url).resolve('#worker');
  } catch {
    return undefined;
  }
}

const file = workerFile();
export const hasWorkers = file !== undefined;

function settle(pooled: PooledWorker, reply: Reply): void {
  const pending = pooled.pending.get(reply.ticket);
  pooled.pending.delete(reply.ticket);
  if ('result' in reply) pending?.resolve(reply.result);
  else pending?.reject(reply.code ? new ChronopartError(reply.code, reply.message) : new Error(reply.message));
  dispatch();
  if (pooled.pending.size === 0) rest(pooled);
}

function rest(pooled: PooledWorker): void {
  pooled.worker.unref();
  pooled.idle = setTimeout(() => {
    pool.delete(pooled);
    void pooled.worker.terminate();
  }, IDLE_MS).unref();
}

/** Starts any workers that are not running, so that they load while the caller prepares their first jobs. */
export function startWorkers(): void {
  while (file && pool.size < MAX_WORKERS) {
    // The parent's flags, such as --input-type, may not suit a worker.
    const worker = new Worker(file, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 16 } });
    const pooled: PooledWorker = { worker, pending: new Map() };
    worker.on('message', (reply: Reply) => settle(pooled, reply));
    worker.on('error', (error: Error) => {
      pool.delete(pooled);
      for (const { reject } of [...pooled.pending.values(), ...waiting.splice(0)]) reject(error);
    });
    pool.add(pooled);
    rest(pooled);
  }
}

function dispatch(): void {
  while (waiting.length > 0) {
    const pooled = [...pool].reduce((a, b) => (b.pending.size < a.pending.size ? b : a));
    if (pooled.pending.size >= JOBS_PER_WORKER) return;
    const pending = waiting.shift() as Pending;
    clearTimeout(pooled.idle);
    pooled.pending.set(++tickets, pending);
    pooled.worker.ref();
    pooled.worker.postMessage({ ticket: tickets, job: pending.job });
  }
}

export function submitToWorker(job: EncodeJob | SortJob): Promise<EncodeResult> {
  startWorkers();
  return new Promise((resolve, reject) => {
    waiting.push({ job, resolve, reject });
    dispatch();
  });
}
