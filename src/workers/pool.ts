// Worker threads, shared by all reads and writes in the process. They start on demand, never keep the process alive
// while idle, and end after a few idle seconds.

import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { besidePackage } from '../beside-package.js';
import type { Delivery, JobName, Reply, Request } from './protocol.js';

const MAX_WORKERS = 4;
const IDLE_MS = 5000;
/** Each worker is sent its next job early, so that it need not wait for a busy main thread. */
const JOBS_PER_WORKER = 3;

/** A job from when it is submitted until it is done or cancelled. */
export interface Ticket {
  readonly number: number;
  readonly name: JobName;
  /** Dropped once it has been sent. */
  input: unknown;
  worker?: PooledWorker;
  receive(delivery: Delivery): void;
}

interface PooledWorker {
  readonly thread: Worker;
  /** The kinds of job that it has been told to load, and whether it has. */
  readonly kinds: Map<JobName, boolean>;
  readonly tickets: Map<number, Ticket>;
  /** The tickets whose next delivery it owes. */
  readonly running: Set<number>;
  idle?: NodeJS.Timeout;
}

const pool = new Set<PooledWorker>();
const waiting: Ticket[] = [];
let lastTicket = 0;
let poolSize = Math.min(MAX_WORKERS, availableParallelism());

/** Without it, all work stays on the calling thread. The name must not be one that a bundled application has too. */
const file = besidePackage((require) => require.resolve('#chronopart-worker'));
export const hasWorkers = file !== undefined;

/** Keeps the process alive only while the worker owes a delivery, and the worker only while it has a job. */
function updateLifetime(worker: PooledWorker): void {
  clearTimeout(worker.idle);
  if (worker.running.size > 0) worker.thread.ref();
  else worker.thread.unref();
  if (worker.tickets.size > 0) return;
  worker.idle = setTimeout(() => {
    pool.delete(worker);
    void worker.thread.terminate();
  }, IDLE_MS).unref();
}

function send(worker: PooledWorker, request: Request): void {
  if (request.type === 'start' || request.type === 'continue') worker.running.add(request.ticket);
  worker.thread.postMessage(request);
  updateLifetime(worker);
}

function receive(worker: PooledWorker, reply: Reply): void {
  if ('loaded' in reply) return void worker.kinds.set(reply.loaded, true);
  const ticket = worker.tickets.get(reply.ticket);
  worker.running.delete(reply.ticket);
  if (reply.isDone) worker.tickets.delete(reply.ticket);
  ticket?.receive(reply);
  updateLifetime(worker);
  dispatch();
}

function fail(worker: PooledWorker, { message }: Error): void {
  pool.delete(worker);
  for (const ticket of [...worker.tickets.values(), ...waiting.splice(0)])
    ticket.receive({ ticket: ticket.number, items: [], isDone: true, failure: { message } });
}

/** For a process whose calling thread will be busy throughout, so that one worker more would not repay its start. */
export function leaveOneCore(): void {
  poolSize = Math.max(1, Math.min(MAX_WORKERS, availableParallelism() - 1));
}

/** Starts any workers that are not running, so that they load while the caller prepares their first jobs. */
export function startWorkers(...names: JobName[]): void {
  while (file && pool.size < poolSize) {
    // The parent's flags, such as --input-type, may not suit a worker.
    const thread = new Worker(file, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 16 } });
    const worker: PooledWorker = { thread, kinds: new Map(), tickets: new Map(), running: new Set() };
    thread.on('message', (reply: Reply) => receive(worker, reply)).on('error', (error) => fail(worker, error));
    pool.add(worker);
  }
  for (const worker of pool) {
    for (const name of names.filter((each) => !worker.kinds.has(each))) {
      worker.kinds.set(name, false);
      send(worker, { type: 'load', name });
    }
  }
}

/** Whether a job of this kind would start without waiting for a worker to load. */
export function isReadyFor(name: JobName): boolean {
  return [...pool].some((worker) => worker.kinds.get(name));
}

function dispatch(): void {
  while (waiting.length > 0) {
    const worker = [...pool].reduce((a, b) => (b.running.size < a.running.size ? b : a));
    if (worker.running.size >= JOBS_PER_WORKER) return;
    const ticket = waiting.shift() as Ticket;
    const { number, name, input } = ticket;
    [ticket.worker, ticket.input] = [worker, undefined];
    worker.tickets.set(number, ticket);
    send(worker, { type: 'start', ticket: number, name, input });
  }
}

export function submit(name: JobName, input: unknown, receive: Ticket['receive']): Ticket {
  startWorkers(name);
  const ticket = { number: ++lastTicket, name, input, receive };
  waiting.push(ticket);
  dispatch();
  return ticket;
}

/** Asks a job that is not done for its next delivery. */
export function resume({ worker, number }: Ticket): void {
  if (worker && pool.has(worker)) send(worker, { type: 'continue', ticket: number });
}

/** Does nothing to a job that is done. */
export function cancel(ticket: Ticket): void {
  if (waiting.includes(ticket)) waiting.splice(waiting.indexOf(ticket), 1);
  if (ticket.worker?.tickets.delete(ticket.number)) send(ticket.worker, { type: 'cancel', ticket: ticket.number });
}
