// Worker threads, shared by all writes in the process. They start on demand, never keep the process alive while idle,
// and end after a few idle seconds.

import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { ChronopartError } from '../errors.js';
import type { Job, JobResult } from './encode-job.js';
import type { SortJob } from './sort-job.js';
import type { Reply } from './worker.js';

const MAX_WORKERS = Math.min(4, availableParallelism());
const IDLE_MS = 5000;
/** Each worker is sent its next job early, so that it need not wait for a busy main thread. */
const JOBS_PER_WORKER = 3;

interface Pending {
  readonly job: Job | SortJob;
  resolve(result: JobResult): void;
  reject(error: Error): void;
}

interface Lane {
  readonly worker: Worker;
  readonly pending: Map<number, Pending>;
  idle?: NodeJS.Timeout;
}

const lanes = new Set<Lane>();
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

function settle(lane: Lane, reply: Reply): void {
  const pending = lane.pending.get(reply.ticket);
  lane.pending.delete(reply.ticket);
  if ('result' in reply) pending?.resolve(reply.result);
  else pending?.reject(reply.code ? new ChronopartError(reply.code, reply.message) : new Error(reply.message));
  dispatch();
  if (lane.pending.size === 0) rest(lane);
}

function rest(lane: Lane): void {
  lane.worker.unref();
  lane.idle = setTimeout(() => {
    lanes.delete(lane);
    void lane.worker.terminate();
  }, IDLE_MS).unref();
}

/** Starts any workers that are not running, so that they load while the caller prepares their first jobs. */
export function startWorkers(): void {
  while (file && lanes.size < MAX_WORKERS) {
    // The parent's flags, such as --input-type, may not suit a worker.
    const worker = new Worker(file, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 16 } });
    const lane: Lane = { worker, pending: new Map() };
    worker.on('message', (reply: Reply) => settle(lane, reply));
    worker.on('error', (error: Error) => {
      lanes.delete(lane);
      for (const { reject } of [...lane.pending.values(), ...waiting.splice(0)]) reject(error);
    });
    lanes.add(lane);
    rest(lane);
  }
}

function dispatch(): void {
  while (waiting.length > 0) {
    const lane = [...lanes].reduce((a, b) => (b.pending.size < a.pending.size ? b : a));
    if (lane.pending.size >= JOBS_PER_WORKER) return;
    const pending = waiting.shift() as Pending;
    clearTimeout(lane.idle);
    lane.pending.set(++tickets, pending);
    lane.worker.ref();
    lane.worker.postMessage({ ticket: tickets, job: pending.job });
  }
}

export function runInWorker(job: Job | SortJob): Promise<JobResult> {
  startWorkers();
  return new Promise((resolve, reject) => {
    waiting.push({ job, resolve, reject });
    dispatch();
  });
}
