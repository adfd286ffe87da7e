// A writer that lives as long as its process. Rows gather in a buffer, which is sealed and queued for its commit when its
// time is up, when it is large, or when someone flushes. New rows go on gathering meanwhile.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { checkCommittable } from '../../commit/commit.js';
import type { WriterIdentity } from '../../commit/writer-identity.js';
import { ChronopartError, messageOf } from '../../errors.js';
import type { DataFile } from '../../iceberg/data-file.js';
import type { TableHandle } from '../../iceberg/table-handle.js';
import type { TableState } from '../../iceberg/table-state.js';
import { plural } from '../../text.js';
import { checkWritable } from '../../writer/route.js';
import { formatOf } from '../../writer/writer-options.js';
import { writeHeld } from '../held-write.js';
import { CommitQueue } from './commit-queue.js';
import { asGiven, copyRows } from './copy-rows.js';
import { Maintenance } from './maintenance.js';
import { forgetCheckpointRead, identityFor } from './named-writers.js';
import { type BadRow, RowIntake } from './row-intake.js';
import {
  type CommitLimits,
  checkpointText,
  checkWriterOptions,
  commitLimits,
  type TableWriterOptions,
} from './writer-options.js';

/** A loop that awaits only `write` would never let a commit or a timer run, so now and then `write` waits a turn. */
const CALLS_PER_TURN = 4096;
const DONE = Promise.resolve();

/** What the writer has once its table is loaded. */
interface Opened {
  readonly base: TableState;
  readonly intake: RowIntake;
  readonly identity: WriterIdentity;
}

/** What is left of a call whose rows are buffered: `onReject` may not have finished with its bad ones. */
type CallEnd = { readonly told: Promise<void> } | undefined;

const warn = (error: unknown) => process.emitWarning(messageOf(error), { type: 'ChronopartWarning' });

export class StreamingWriter {
  readonly #handle: TableHandle;
  readonly #options: TableWriterOptions;
  readonly #limits: CommitLimits;
  readonly #queue: CommitQueue;
  readonly #maintenance: Maintenance | undefined;
  #opened: Opened | undefined;
  /** The end of the line of calls that could not be served at once, and their number. They keep their order. */
  #line: Promise<unknown> = DONE;
  #waiting = 0;
  #calls = 0;
  /** The latest checkpoint among the buffered rows. */
  #checkpoint: string | undefined;
  /** What `onReject` has returned for rows that came among the buffered ones. */
  #settling: unknown[] = [];
  /** It runs while rows are buffered, and so keeps the process alive. */
  #timer: NodeJS.Timeout | undefined;
  /** Whether the buffer is to be sealed as soon as no commit is under way. */
  #isDue = false;
  /** Set while only some rows of a call are buffered, which must not be sealed without the rest. */
  #isMidCall = false;
  #isClosed = false;

  constructor(handle: TableHandle, options: TableWriterOptions) {
    checkWriterOptions(options);
    this.#options = { ...options };
    this.#limits = commitLimits(options);
    const onError = (error: Error) => this.#tell(() => (options.onError ?? warn)(error));
    this.#handle = { ...handle, patience: { ...handle.patience, onOutage: onError } };
    this.#queue = new CommitQueue({
      onError,
      onProgress: () => this.#sealIfDue(),
      rowsOutside: () => this.#opened?.intake.buffer.length ?? 0,
    });
    const { timeZone, now } = options;
    this.#maintenance = options.maintain
      ? new Maintenance(handle, { ...this.#limits, timeZone, now, onError })
      : undefined;
    // If the table cannot be loaded now, the first write tries again and reports it.
    this.#inLine(() => this.#open()).catch(() => {});
  }

  write(rows: unknown, given?: unknown): Promise<void> {
    try {
      if (this.#isClosed)
        throw new ChronopartError('INVALID_ARGUMENT', 'The writer is closed, so the rows were not written.');
      const checkpoint = given === undefined ? undefined : checkpointText(given, this.#options.name !== undefined);
      if (this.#opened && this.#waiting === 0 && !this.#isFull && !this.#queue.failure) {
        const rest = this.#add(this.#opened.intake, rows, checkpoint);
        if (typeof rest === 'function') return this.#callInLine(rest);
        return rest?.told ?? (++this.#calls % CALLS_PER_TURN === 0 ? nextTurn() : DONE);
      }
      const copies = copyRows(rows);
      return this.#callInLine(async () => {
        const { intake } = await this.#open();
        while (this.#isFull || this.#queue.failure) await this.#queue.progressed();
        const rest = this.#add(intake, copies, checkpoint);
        return typeof rest === 'function' ? rest() : rest;
      });
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async flush(): Promise<void> {
    // Awaited even if no call is waiting, so that those made in the same turn of the event loop share a commit.
    await this.#line;
    await nextTurn();
    const hasRows = this.#hasRows;
    const committed = this.#queue.drained(Number(hasRows));
    if (hasRows) this.#makeDue();
    await committed;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#queue.startClosing();
    try {
      await this.flush();
    } finally {
      clearTimeout(this.#timer);
      await this.#maintenance?.close(!this.#queue.failure);
    }
  }

  get #hasRows(): boolean {
    return (this.#opened?.intake.buffer.length ?? 0) > 0 || this.#checkpoint !== undefined;
  }

  get #isFull(): boolean {
    return !this.#queue.isEmpty && this.#queue.bytes + (this.#opened?.intake.buffer.bytes ?? 0) >= this.#limits.memory;
  }

  /** `onReject` is awaited outside the line, since it may itself write. */
  #callInLine(work: () => Promise<CallEnd>): Promise<void> {
    return this.#inLine(work).then((end) => end?.told);
  }

  #inLine<T>(work: () => Promise<T>): Promise<T> {
    this.#waiting++;
    const done = this.#line.then(work).finally(() => this.#waiting--);
    this.#line = done.catch(() => {});
    return done;
  }

  async #open(): Promise<Opened> {
    if (this.#opened) return this.#opened;
    const base = await this.#handle.store.load();
    // A table that can never take the rows is refused before any is accepted.
    checkCommittable(this.#handle, base);
    checkWritable(base);
    formatOf(base, this.#limits.memory);
    this.#opened = {
      base,
      intake: new RowIntake(this.#handle, base, this.#options),
      identity: identityFor(this.#handle, base, this.#options.name),
    };
    return this.#opened;
  }

  /** Buffers the rows of one call. If some must first be tried on a newer schema, it gives the rest of its work. */
  #add(intake: RowIntake, rows: unknown, checkpoint: string | undefined): (() => Promise<CallEnd>) | CallEnd {
    const before = intake.buffer.length;
    let bad: BadRow[] | undefined;
    try {
      bad = intake.add(rows);
    } catch (error) {
      // An iterable may have given some rows before it failed.
      this.#afterRows();
      throw error;
    }
    if (!bad) {
      if (checkpoint !== undefined) this.#checkpoint = checkpoint;
      this.#afterRows();
      return undefined;
    }
    if (!intake.wantsReload(bad)) return this.#endCall(bad, intake.buffer.length - before, checkpoint);
    this.#isMidCall = true;
    const copies = bad.map((each) => ({ ...each, row: copyRows(each.row) }));
    return async () => {
      const stillBad = await intake.retry(copies).finally(() => {
        this.#isMidCall = false;
      });
      return this.#endCall(stillBad, intake.buffer.length - before, checkpoint);
    };
  }

  #endCall(bad: readonly BadRow[], accepted: number, checkpoint: string | undefined): CallEnd {
    const { onReject } = this.#options;
    const isRefused = bad.length > 0 && !onReject;
    let hasThrown = false;
    const telling =
      onReject &&
      bad.map(async ({ row, number, error }) => {
        try {
          return onReject(asGiven(row), error.at({ row: number }));
        } catch (thrown) {
          hasThrown = true;
          throw thrown;
        }
      });
    if (checkpoint !== undefined && (accepted > 0 || !(isRefused || hasThrown))) this.#checkpoint = checkpoint;
    if (telling) this.#settling.push(Promise.allSettled(telling));
    this.#afterRows();
    if (!isRefused) return telling && { told: Promise.all(telling).then(() => {}) };
    const { code, message, context } = bad[0].error.at({ row: bad[0].number });
    const others = bad.length > 1 ? ` ${plural(bad.length - 1, 'more row')} of the call did not fit.` : '';
    throw new ChronopartError(
      code,
      `${message}${others}${accepted > 0 ? ` The writer kept the other ${plural(accepted, 'row')}.` : ''}`,
      context,
    );
  }

  /** Calls the user's function, whose failure must not stop the writer. */
  #tell(callback: () => unknown): Promise<unknown> {
    return (async () => callback())().catch(warn);
  }

  #afterRows(): void {
    const { length, bytes } = (this.#opened as Opened).intake.buffer;
    if (length >= this.#limits.maxRows || bytes >= this.#limits.memory / 2) this.#seal();
    else if (this.#isDue) this.#sealIfDue();
    else if (!this.#timer && this.#hasRows) this.#timer = setTimeout(() => this.#makeDue(), this.#limits.maxDelayMs);
    else if (!this.#hasRows) this.#settling = [];
  }

  #makeDue(): void {
    this.#isDue = true;
    this.#sealIfDue();
  }

  #sealIfDue(): void {
    if (this.#isDue && this.#queue.isEmpty && !this.#isMidCall) this.#seal();
  }

  #seal(): void {
    const { base, intake, identity } = this.#opened as Opened;
    const { length: rows, bytes } = intake.buffer;
    const { fields, batches } = intake.buffer.take();
    const [checkpoint, settling] = [this.#checkpoint, this.#settling];
    clearTimeout(this.#timer);
    [this.#timer, this.#isDue, this.#checkpoint, this.#settling] = [undefined, false, undefined, []];
    const mark = identity.next(checkpoint);
    const { timeZone, now, name, onCommit } = this.#options;
    let files: readonly DataFile[] = [];
    const onStaged = (staged: { readonly state: TableState; readonly files: readonly DataFile[] | undefined }) => {
      files = staged.files ?? files;
      if (!staged.state.uncommitted) intake.update(staged.state);
    };
    const options = {
      timeZone,
      now,
      mark,
      onStaged,
      memory: this.#limits.memory,
      maxPartitions: Infinity,
      renamesClashes: true,
    };
    const commit = async () => {
      await Promise.all(settling);
      const result = await writeHeld(this.#handle, base, 'append', { fields, read: () => batches }, options);
      forgetCheckpointRead(this.#handle, name);
      this.#maintenance?.committed(files);
      // The result of a commit whose answer was lost counts nothing, though it was this writer's.
      const addedBytes = files.reduce((sum, file) => sum + file.file_size_in_bytes, 0);
      const counts = { duplicate: false, addedRows: rows, addedFiles: files.length, addedBytes };
      if (onCommit) void this.#tell(() => onCommit({ ...result, ...counts, checkpoint: checkpoint ?? null }));
    };
    this.#queue.add({ rows, bytes, commit });
  }
}
