// The bytes of an input, which can be read more than once, even from a pipe.

import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { abortable } from '../concurrency.js';
import { ChronopartError, messageOf, throwIfAborted } from '../errors.js';
import { localStorage } from '../storage/local.js';
import { appendSpill, closeSpill, openSpill, readSpill, type SpillFile } from '../storage/spill.js';
import { type Source, storageError, storedSource } from '../storage/storage.js';
import { type Compression, compressionOf, decompressed } from './decompress.js';
import type { InputFile } from './find-files.js';
import { inputError } from './input-options.js';

const CHUNK_BYTES = 1 << 20;
const HEAD_BYTES = 256 << 10;

/** Keeps what a stream has given in a temporary file, and asks it for more only when a reader gets that far. */
class Spool {
  readonly #iterator: AsyncIterator<Uint8Array>;
  readonly #file: SpillFile = openSpill();
  #length = 0;

  constructor(stream: AsyncIterable<Uint8Array>) {
    this.#iterator = stream[Symbol.asyncIterator]();
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for (let at = 0; at < this.#length || (await this.#pull()); ) {
      const chunk = this.#read(at, Math.min(this.#length, at + CHUNK_BYTES));
      at += chunk.length;
      yield chunk;
    }
  }

  async whole(name: string): Promise<Source> {
    while (await this.#pull());
    return { name, bytes: this.#length, read: async (start, end) => this.#read(start, end) };
  }

  close(): Promise<void> {
    void this.#iterator.return?.().catch(() => {});
    return closeSpill(this.#file);
  }

  #read(start: number, end: number): Buffer {
    return readSpill(this.#file, [start, end - start], Buffer.allocUnsafeSlow(end - start)) as Buffer;
  }

  async #pull(): Promise<boolean> {
    const { done, value } = await this.#iterator.next();
    if (!done) this.#length += appendSpill(this.#file, value)[1];
    return !done;
  }
}

export async function headOf(chunks: AsyncIterable<Buffer>, size = HEAD_BYTES): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    pieces.push(chunk);
    length += chunk.length;
    if (length >= size) break;
  }
  return Buffer.concat(pieces, Math.min(length, size));
}

export class InputBytes {
  readonly name: string;
  /** The share of the file that the latest reading has passed. */
  progress = 0;
  /** Stops any reading. */
  signal: AbortSignal | undefined;
  readonly #file: InputFile;
  #piped: Spool | undefined;
  #unzipped: Spool | undefined;
  #head: Buffer | undefined;

  constructor(file: InputFile) {
    this.name = file.path === '-' ? 'standard input' : file.path;
    this.#file = file;
  }

  /** Undefined for a pipe. */
  get storedBytes(): number | undefined {
    return this.#file.bytes;
  }

  /** From the start, unzipped. With `reusesMemory`, a chunk is valid only until the next is asked for. */
  async *chunks(reusesMemory = false): AsyncGenerator<Buffer> {
    const compression = await this.#compression();
    if (!compression) return yield* this.#stored(reusesMemory);
    try {
      yield* decompressed(this.#stored(), compression);
    } catch (error) {
      throw error instanceof ChronopartError
        ? error
        : inputError('INVALID_INPUT', this.name, undefined, `its ${compression} data is damaged: ${messageOf(error)}`);
    }
  }

  /** For formats that are read from the end. */
  async source(): Promise<Source> {
    const { path, bytes } = this.#file;
    if (await this.#compression()) {
      this.#unzipped ??= new Spool(this.chunks());
      return this.#unzipped.whole(this.name);
    }
    return this.#piped?.whole(this.name) ?? { ...storedSource(localStorage, path, bytes ?? 0), name: this.name };
  }

  /** Lets go of an unzipped copy; with `all`, of a pipe's too, after which it cannot be read again. */
  async close(all: boolean): Promise<void> {
    await Promise.all([this.#unzipped?.close(), all && this.#piped?.close()]);
    this.#unzipped = undefined;
  }

  async #compression(): Promise<Compression | undefined> {
    this.#head ??= await headOf(this.#stored(), 4);
    return compressionOf(this.#head);
  }

  async *#stored(reusesMemory = false): AsyncGenerator<Buffer> {
    const { path, bytes, content } = this.#file;
    if (content) return yield content;
    try {
      if (bytes === undefined) {
        this.#piped ??= new Spool(abortable(path === '-' ? process.stdin : createReadStream(path), this.signal));
        return yield* this.#piped.chunks();
      }
      yield* this.#fileChunks(path, bytes, reusesMemory);
    } catch (error) {
      throw storageError('read', this.name, error);
    }
  }

  async *#fileChunks(path: string, bytes: number, reusesMemory: boolean): AsyncGenerator<Buffer> {
    const file = await open(path);
    try {
      let buffer: Buffer | undefined;
      for (let position = 0; ; ) {
        throwIfAborted(this.signal);
        // The first chunk is small, since many readers want no more than the start.
        const size = Math.min(position === 0 ? HEAD_BYTES : CHUNK_BYTES, bytes + 1);
        if (!reusesMemory || buffer?.length !== size) buffer = Buffer.allocUnsafeSlow(size);
        const { bytesRead } = await file.read(buffer, 0, size, position);
        if (bytesRead === 0) return;
        position += bytesRead;
        this.progress = position / bytes;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  }
}
