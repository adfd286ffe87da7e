// The file that bad rows are set aside in: a JSON object a line.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import type { ChronopartError } from '../errors.js';
import { storageError } from '../storage/storage.js';

const FLUSH_LENGTH = 1 << 16;

/** Where rows that do not fit are set aside. */
export interface RejectSink {
  /** Whether a value with two readings goes here too, and does not stop the write. */
  readonly takesAmbiguous?: boolean;
  add(error: ChronopartError, record: string): void;
  /** Is called once every row has been read, before the commit. */
  finish(): void;
  close(): void;
}

export function rejectLine({ context, message }: ChronopartError, record: string): string {
  return `${JSON.stringify({ ...context, reason: message, record })}\n`;
}

/** Written under another name, so that a write which fails leaves an earlier file as it was. */
export class Rejects implements RejectSink {
  readonly takesAmbiguous = false;
  readonly #path: string;
  readonly #temporary: string | undefined;
  #descriptor: number | undefined;
  #pending = '';

  /** With no path, rows are dropped, as in a dry run. */
  constructor(path: string | undefined) {
    this.#path = path ?? '';
    if (path === undefined) return;
    // A device or a pipe, such as /dev/null, must not be replaced by a file.
    const isSpecial = this.#attempt(() => fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false);
    this.#temporary = isSpecial ? undefined : `${path}.${randomUUID()}.tmp`;
    this.#descriptor = this.#attempt(() => fs.openSync(this.#temporary ?? path, 'w'));
  }

  add(error: ChronopartError, record: string): void {
    this.#pending += rejectLine(error, record);
    if (this.#pending.length > FLUSH_LENGTH) this.#flush();
  }

  /** Makes the file durable, which must come before the commit that leaves these rows out. */
  finish(): void {
    this.#flush();
    this.#attempt(() => {
      if (this.#descriptor === undefined || this.#temporary === undefined) return;
      fs.fsyncSync(this.#descriptor);
      fs.renameSync(this.#temporary, this.#path);
    });
  }

  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    if (this.#temporary) fs.rmSync(this.#temporary, { force: true });
    this.#descriptor = undefined;
  }

  #flush(): void {
    const descriptor = this.#descriptor;
    if (descriptor !== undefined) this.#attempt(() => fs.writeFileSync(descriptor, this.#pending));
    this.#pending = '';
  }

  #attempt<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw storageError('write', this.#path, error);
    }
  }
}
