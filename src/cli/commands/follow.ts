// write --follow: committing the lines of standard input as they arrive.

import { appendFileSync } from 'node:fs';
import { type CatalogContext, handleFor } from '../../catalog/context.js';
import { checkImport, type ImportOptions } from '../../catalog/import-files.js';
import { LineLoader, type LoadedLines } from '../../catalog/line-loader.js';
import type { TableName } from '../../catalog/names.js';
import { type CommitMark, WriterIdentity, WriterStopped } from '../../commit/writer-identity.js';
import { ChronopartError, hasCode, messageOf } from '../../errors.js';
import { countLines } from '../../import/count-lines.js';
import { rejectLine } from '../../import/rejects.js';
import { storageError } from '../../storage/storage.js';
import { CommitQueue } from '../../table/streaming/commit-queue.js';
import { Maintenance } from '../../table/streaming/maintenance.js';
import { type CommitLimits, commitLimits } from '../../table/streaming/writer-options.js';
import { plural } from '../../text.js';
import { type LineBatch, LineBatcher } from '../line-batcher.js';
import { note, printable, printLines } from '../terminal.js';

export interface FollowFlags {
  readonly maxDelay?: number;
  readonly maxRows?: number;
  readonly maintain?: boolean;
  readonly json?: boolean;
}

/** After a signal, the program before us in the pipe may still have last words. It gets this long between them, and in all. */
const QUIET_MS = 300;
const GRACE_MS = 3000;
const SLOW_CLOSE_MS = 5000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const MAX_BATCH_BYTES = 32 << 20;

const warn = (error: unknown) => note(`warning: ${printable(messageOf(error))}`);

class Follower {
  readonly totals = { addedRows: 0, rejectedRows: 0, commits: 0 };
  /** Whether some rejected lines are in no file. */
  hasPrintedRejects = false;
  readonly #options: ImportOptions & FollowFlags;
  readonly #limits: CommitLimits;
  readonly #loader: LineLoader;
  readonly #maintenance: Maintenance | undefined;
  readonly #batcher = new LineBatcher();
  readonly #identity = new WriterIdentity();
  readonly #queue = new CommitQueue({
    onError: warn,
    onProgress: () => this.#progressed(),
    rowsOutside: () => this.#batcher.lines,
  });
  readonly #said = new Set<string>();
  #mark: CommitMark | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isDue = false;
  #isInterrupted = false;
  /** Ends the reading of input. */
  #stop = () => {};

  constructor(context: CatalogContext, name: TableName, options: ImportOptions & FollowFlags, hasTable: boolean) {
    this.#options = options;
    this.#limits = commitLimits({ maxDelayMs: options.maxDelay, maxRows: options.maxRows, memory: options.memory });
    this.#loader = new LineLoader(context, name, options, hasTable);
    this.#maintenance = options.maintain
      ? new Maintenance(handleFor(context, name), { ...this.#limits, onError: warn })
      : undefined;
  }

  async run(): Promise<void> {
    try {
      await this.#read();
    } finally {
      if (this.#isInterrupted) this.#rejectHalfLine();
      this.#seal(true);
      this.#queue.startClosing();
      const slow = this.#isInterrupted
        ? setTimeout(
            () =>
              note(`warning: Still committing ${plural(this.#queue.rows, 'row')}, which another signal would lose.`),
            SLOW_CLOSE_MS,
          )
        : undefined;
      await this.#queue.drained().finally(() => {
        clearTimeout(slow);
        return this.#maintenance?.close(!this.#queue.failure);
      });
    }
  }

  /** Resolves when the input ends, or soon after a signal. A second signal finds no listener, and ends the process. */
  #read(): Promise<void> {
    const { stdin } = process;
    return new Promise<void>((resolve, reject) => {
      let quiet: NodeJS.Timeout | undefined;
      const interrupt = () => {
        for (const signal of SIGNALS) process.off(signal, interrupt);
        this.#isInterrupted = true;
        quiet = setTimeout(resolve, QUIET_MS);
        setTimeout(resolve, GRACE_MS).unref();
        stdin.resume();
      };
      for (const signal of SIGNALS) process.once(signal, interrupt);
      this.#stop = resolve;
      stdin.on('end', resolve).on('error', (error) => reject(storageError('read', 'standard input', error)));
      stdin.on('data', (chunk: Buffer) => {
        quiet?.refresh();
        this.#receive(chunk);
        if (!quiet && this.#queue.bytes >= this.#limits.memory / 4) stdin.pause();
      });
    }).finally(() => stdin.destroy());
  }

  #receive(chunk: Buffer): void {
    const { maxRows, maxDelayMs, memory } = this.#limits;
    this.#batcher.add(chunk);
    if (this.#batcher.lines >= maxRows || this.#batcher.bytes >= Math.min(MAX_BATCH_BYTES, memory / 8))
      this.#seal(false);
    else
      this.#timer ??= setTimeout(() => {
        this.#isDue = true;
        if (this.#queue.isEmpty) this.#seal(false);
      }, maxDelayMs);
  }

  #progressed(): void {
    process.stdin.resume();
    if (this.#isDue && this.#queue.isEmpty) this.#seal(false);
  }

  /** A signal may have cut the last line short. JSON shows that by itself, but half a CSV line can pass for a row. */
  #rejectHalfLine(): void {
    if (this.#loader.isJson(this.#batcher.content)) return;
    const record = this.#batcher.takeUnfinishedLine();
    if (record.trim() === '') return;
    const message = 'The last line has no line break, so the signal may have cut it short.';
    this.#report({ files: [], rejected: [{ error: new ChronopartError('INVALID_INPUT', message), record }] });
  }

  #seal(all: boolean): void {
    clearTimeout(this.#timer);
    [this.#timer, this.#isDue] = [undefined, false];
    const hasQuotes = (content: Buffer) => this.#options.quote !== 'none' && !this.#loader.isJson(content);
    for (const batch of this.#batcher.take(all, hasQuotes))
      if (batch.content.some((byte) => byte > 32)) this.#enqueue(batch);
  }

  #enqueue(batch: LineBatch): void {
    let { content, linesBefore } = batch;
    const nextMark = () => {
      this.#mark ??= this.#identity.next();
      return this.#mark;
    };
    const commit = async () => {
      try {
        for await (const part of this.#loader.load(content, linesBefore, nextMark)) {
          // If a later part fails, the next try starts with that one.
          linesBefore += countLines(content.subarray(0, part.bytes));
          content = content.subarray(part.bytes);
          this.#report(part);
        }
      } catch (error) {
        if (!(error instanceof WriterStopped || hasCode(error, 'INVALID_ARGUMENT', 'UNSUPPORTED', 'SYNTAX_ERROR')))
          throw error;
        this.#stop();
        throw new WriterStopped((error as ChronopartError).code, messageOf(error));
      }
    };
    this.#queue.add({ rows: batch.lines, bytes: content.length, commit });
  }

  #report({ result, files, rejected }: LoadedLines): void {
    this.totals.rejectedRows += rejected.length;
    this.#setAside(rejected.map(({ error, record }) => rejectLine(error, record)).join(''));
    if (!result) return;
    this.#mark = undefined;
    this.totals.commits++;
    this.totals.addedRows += files.reduce((sum, file) => sum + file.record_count, 0);
    this.#maintenance?.committed(files);
    for (const line of result.notes.filter((each) => !this.#said.has(each))) note(`note: ${printable(line)}`);
    if (this.#said.size > 1000) this.#said.clear();
    for (const line of result.notes) this.#said.add(line);
  }

  /** Lines that have no file to go to, or whose file fails, go to standard error. */
  #setAside(lines: string): void {
    const { rejects } = this.#options;
    try {
      if (rejects !== undefined && lines) appendFileSync(rejects, lines, { flush: true });
      if (rejects !== undefined) return;
    } catch (error) {
      warn(storageError('write', rejects ?? '', error));
    }
    this.hasPrintedRejects ||= lines !== '';
    for (const line of lines.split('\n').filter(Boolean)) note(`rejected: ${printable(line)}`);
  }
}

export async function follow(
  context: CatalogContext,
  name: TableName,
  options: ImportOptions & FollowFlags,
): Promise<void> {
  // A mistake in the command is reported now, and not when the first line arrives.
  const existing = await checkImport(context, name, options);
  const follower = new Follower(context, name, options, existing !== undefined);
  await follower.run();
  const { addedRows, rejectedRows, commits } = follower.totals;
  const rejected = rejectedRows > 0 ? ` Rejected ${plural(rejectedRows, 'line')}.` : '';
  await printLines([
    options.json
      ? JSON.stringify(follower.totals, null, 2)
      : `Wrote ${plural(addedRows, 'row')} in ${plural(commits, 'commit')}.${rejected}`,
  ]);
  if (follower.hasPrintedRejects) process.exitCode = 1;
}
