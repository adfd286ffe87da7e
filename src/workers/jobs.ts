// Running a job on a worker or on the calling thread, and taking the results of many jobs in order.

import { Pacer } from '../concurrency.js';
import { ChronopartError } from '../errors.js';
import { cancel, isReadyFor, resume, submit, type Ticket } from './pool.js';
import type { Delivery, Failure, JobKind } from './protocol.js';

/** The items of one job. A job on a worker runs ahead of whoever takes them, by one delivery. */
export interface JobResults<Item> {
  readonly items: Iterable<Item> | AsyncIterable<Item>;
  /** Stops the job, if it is not done. */
  cancel?(): void;
}

function errorOf({ code, message, context }: Failure): Error {
  return code ? new ChronopartError(code, message, context) : new Error(message);
}

/** A scan that is dropped half way, without being closed, must not hold a worker for ever. */
const dropped = new FinalizationRegistry<Ticket>(cancel);

/** Deliveries wait here. It is apart from the results, so that the pool does not keep those from being collected. */
class Mailbox {
  readonly #deliveries: Delivery[] = [];
  #wake = () => {};

  readonly put = (delivery: Delivery): void => {
    this.#deliveries.push(delivery);
    this.#wake();
  };

  async take(): Promise<Delivery> {
    if (this.#deliveries.length === 0)
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    return this.#deliveries.shift() as Delivery;
  }
}

async function* deliveredItems<Item>(ticket: Ticket, mailbox: Mailbox): AsyncGenerator<Item> {
  for (;;) {
    const { items, isDone, failure } = await mailbox.take();
    if (!isDone) resume(ticket);
    yield* items as readonly Item[];
    if (failure) throw errorOf(failure);
    if (isDone) return;
  }
}

export function startOnWorker<Input, Item>({ name }: JobKind<Input, Item>, input: Input): JobResults<Item> {
  const mailbox = new Mailbox();
  const ticket = submit(name, input, mailbox.put);
  const items = deliveredItems<Item>(ticket, mailbox);
  dropped.register(items, ticket);
  return { items, cancel: () => cancel(ticket) };
}

/** On a worker if the job is worth sending and one is ready. Otherwise the job runs here, as its items are taken. */
export function startJob<Input, Item>(
  kind: JobKind<Input, Item>,
  input: Input,
  isWorthSending: boolean,
): JobResults<Item> {
  return isWorthSending && isReadyFor(kind.name) ? startOnWorker(kind, input) : { items: kind.run(input) };
}

export async function allItems<Item>({ items }: JobResults<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** A job that has not been started, and the memory that it holds from then on. */
export interface PlannedJob<Item> {
  readonly bytes: number;
  start(): JobResults<Item> | Promise<JobResults<Item>>;
}

const MAX_JOBS_AHEAD = 8;
const MAX_BYTES_AHEAD = 32 << 20;

/** Starts jobs a few ahead of the one whose items are being taken. An error comes after the items that precede it. */
export async function* itemsInOrder<Item>(
  jobs: AsyncIterable<PlannedJob<Item>>,
  maxAhead = MAX_JOBS_AHEAD,
): AsyncGenerator<Item> {
  const [source, pacer] = [jobs[Symbol.asyncIterator](), new Pacer()];
  const started: { readonly bytes: number; readonly results: Promise<JobResults<Item>> }[] = [];
  const failing = (error: unknown) => ({ done: false, value: { bytes: 0, start: () => Promise.reject(error) } });
  const hasRoomFor = ({ bytes }: PlannedJob<Item>) =>
    started.length === 0 ||
    (started.length < maxAhead && started.reduce((sum, job) => sum + job.bytes, bytes) <= MAX_BYTES_AHEAD);
  try {
    let next = await source.next();
    while (!next.done || started.length > 0) {
      for (; !next.done && hasRoomFor(next.value); next = await source.next().catch(failing)) {
        const results = Promise.resolve(next.value.start());
        results.catch(() => {});
        started.push({ bytes: next.value.bytes, results });
      }
      for await (const item of (await started[0].results).items) {
        yield item;
        await pacer.pause();
      }
      started.shift();
      await pacer.pause();
    }
  } finally {
    for (const { results } of started) results.then((job) => job.cancel?.()).catch(() => {});
    await source.return?.();
  }
}
