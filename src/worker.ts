// The entry point of a worker thread. It loads the code for a kind of job only when it is told of one.

import { parentPort } from 'node:worker_threads';
import { ChronopartError, messageOf } from './errors.js';
import type { Delivery, JobKind, JobName, Reply, Request } from './workers/protocol.js';

type AnyKind = JobKind<never, unknown>;

const KINDS: Readonly<Record<JobName, () => Promise<AnyKind>>> = {
  encode: async () => (await import('./writer/encode-job.js')).ENCODE_JOB,
  sort: async () => (await import('./writer/sort-job.js')).SORT_JOB,
  decode: async () => (await import('./parquet/decode/decode-job.js')).DECODE_JOB,
  scan: async () => (await import('./scan/scan-job.js')).SCAN_JOB,
  'scan files': async () => (await import('./scan/local-files-job.js')).LOCAL_FILES_JOB,
  parse: async () => (await import('./import/bulk/parse-job.js')).PARSE_JOB,
};

/** A job pauses once it has this much to deliver, so that its results never pile up. */
const DELIVERY_BYTES = 8 << 20;

const loaded = new Map<JobName, Promise<AnyKind>>();
const jobs = new Map<number, AsyncGenerator<readonly [unknown, number]>>();

function load(name: JobName): Promise<AnyKind> {
  if (!loaded.has(name)) loaded.set(name, KINDS[name]());
  return loaded.get(name) as Promise<AnyKind>;
}

async function* packedItems(name: JobName, input: unknown): AsyncGenerator<readonly [unknown, number]> {
  const kind = await load(name);
  for await (const item of kind.run(input as never)) yield kind.pack?.(item) ?? [item, 0];
}

async function nextDelivery(ticket: number): Promise<Delivery> {
  const items: unknown[] = [];
  try {
    for (let bytes = 0; bytes < DELIVERY_BYTES; ) {
      const step = await jobs.get(ticket)?.next();
      if (!step || step.done) return { ticket, items, isDone: true };
      items.push(step.value[0]);
      bytes += step.value[1];
    }
    return { ticket, items, isDone: false };
  } catch (error) {
    const known = error instanceof ChronopartError && { code: error.code, context: error.context };
    return { ticket, items, isDone: true, failure: { message: messageOf(error), ...known } };
  }
}

async function answer(request: Request): Promise<Reply | undefined> {
  if (request.type === 'load') return load(request.name).then(() => ({ loaded: request.name }));
  const { ticket } = request;
  if (request.type === 'cancel') return void jobs.delete(ticket);
  if (request.type === 'start') jobs.set(ticket, packedItems(request.name, request.input));
  const delivery = await nextDelivery(ticket);
  if (delivery.isDone) jobs.delete(ticket);
  return delivery;
}

/** Below this, copying a buffer is no slower than handing it over. */
const MIN_TRANSFER_BYTES = 8 << 10;

function largeBuffersIn(value: unknown, found: Set<ArrayBuffer>): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (value.buffer instanceof ArrayBuffer && value.buffer.byteLength > MIN_TRANSFER_BYTES) found.add(value.buffer);
  } else if (typeof value === 'object' && value !== null)
    for (const part of Object.values(value)) largeBuffersIn(part, found);
  return found;
}

parentPort?.on('message', async (request: Request) => {
  const reply = await answer(request);
  // A job that is not done may still use its buffers, as it does a dictionary.
  const isDone = reply && 'isDone' in reply && reply.isDone;
  if (reply) parentPort?.postMessage(reply, isDone ? [...largeBuffersIn(reply.items, new Set())] : []);
});
