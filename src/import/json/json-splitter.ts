// Splitting JSON Lines, a JSON array, or JSON values one after another into records, without holding the whole file.

import { MAX_NESTING } from '../../schema/types.js';
import { quoted } from '../../text.js';
import { inputError, MAX_RECORD_BYTES, recordTooLong } from '../input-options.js';
import { JsonOutline } from './json-outline.js';

export interface JsonRecord {
  readonly line: number;
  readonly bytes: Buffer;
}

const [LF, CR, SPACE, QUOTE, COMMA, BACKSLASH] = [10, 13, 32, 34, 44, 92];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

export class JsonSplitter {
  readonly #file: string;
  /** In JSON Lines a record ends with its line, so that one broken line spoils no other. */
  readonly #byLine: boolean;
  #held: Buffer[] = [];
  #heldBytes = 0;
  #line: number;
  /** The line that the open record began on; 0 between records. */
  #recordLine = 0;
  #depth = 0;
  #inArray = false;
  #inString = false;
  #previous = 0;
  /** Whether the wrapper that is open has had the key of its rows. */
  #hasRows = false;
  readonly #outline = new JsonOutline();
  readonly #wrapper: readonly string[] | undefined;

  /** `wrapper` has the keys that lead to the array of rows, if objects are wrapped around it. */
  constructor(file: string, byLine: boolean, wrapper?: readonly string[], firstLine = 1) {
    this.#line = firstLine;
    this.#file = file;
    this.#byLine = byLine && !wrapper;
    this.#wrapper = wrapper;
  }

  *split(chunk: Buffer): Generator<JsonRecord> {
    for (let at = 0; at < chunk.length; ) {
      const start = this.#recordLine === 0 ? this.#skipGap(chunk, at) : at;
      const end = this.#findEnd(chunk, start);
      at = end < 0 ? chunk.length : end;
      if (this.#recordLine === 0) return;
      this.#held.push(chunk.subarray(start, at));
      this.#heldBytes += at - start;
      if (this.#heldBytes > MAX_RECORD_BYTES) throw recordTooLong(this.#file, this.#recordLine);
      if (end >= 0) yield this.#take();
    }
  }

  *end(): Generator<JsonRecord> {
    if (this.#recordLine !== 0) yield this.#take();
    if (this.#inArray || this.#outline.path.length > 0)
      throw inputError(
        'INVALID_INPUT',
        this.#file,
        this.#line,
        `the file ends before its ${this.#inArray ? 'array' : 'object'} does. It may have been cut short.`,
      );
  }

  #take(): JsonRecord {
    const record = {
      line: this.#recordLine,
      bytes: this.#held.length === 1 ? this.#held[0] : Buffer.concat(this.#held),
    };
    [this.#held, this.#heldBytes, this.#recordLine, this.#depth, this.#inString] = [[], 0, 0, 0, false];
    return record;
  }

  #count(byte: number): void {
    if (byte === CR || (byte === LF && this.#previous !== CR)) this.#line++;
    // An escaped backslash escapes nothing itself.
    this.#previous = byte === BACKSLASH && this.#previous === BACKSLASH ? 0 : byte;
  }

  #opensRows(byte: number, wrapper: readonly string[]): boolean {
    const { path } = this.#outline;
    const isOutside = path.length === 0 && byte > SPACE && byte !== OPEN_OBJECT;
    const event = this.#outline.step(byte);
    // Any other object would be passed over with the wrappers, and lost.
    if (path.length === 1 && event === 'object') this.#hasRows = false;
    const opens = event === 'array' && path.length === wrapper.length + 1 && wrapper.every((key, i) => path[i] === key);
    // The last page may have null where the others have rows.
    this.#hasRows ||= event === 'key' && path.length === wrapper.length && wrapper.every((key, i) => path[i] === key);
    if (isOutside || (event === 'close' && path.length === 0 && !this.#hasRows))
      throw inputError(
        'INVALID_INPUT',
        this.#file,
        this.#line,
        `this is not an object with rows under ${quoted(wrapper.join('.'))}, as the first one is.`,
      );
    return opens;
  }

  /** Passes over spaces, commas, any wrapper and the outer array's brackets, to where a record begins. */
  #skipGap(chunk: Buffer, from: number): number {
    for (let at = from; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.#wrapper && (!this.#inArray || byte === CLOSE_ARRAY))
        this.#inArray = this.#opensRows(byte, this.#wrapper);
      else if (!this.#byLine && byte === (this.#inArray ? CLOSE_ARRAY : OPEN_ARRAY)) this.#inArray = !this.#inArray;
      else if (byte > SPACE && byte !== COMMA) {
        this.#recordLine = this.#line;
        return at;
      }
      this.#count(byte);
    }
    return chunk.length;
  }

  /** Where the open record ends, or -1 if it goes on. */
  #findEnd(chunk: Buffer, from: number): number {
    for (let at = from; at < chunk.length; at++) {
      const byte = chunk[at];
      // Most bytes are none of those that matter here.
      if (byte > QUOTE && byte !== COMMA && ((byte | 0x20) < OPEN_OBJECT || byte > CLOSE_OBJECT)) {
        this.#previous = byte;
        continue;
      }
      const isEscaped = this.#previous === BACKSLASH;
      const isBare = this.#depth === 0 && !this.#inString;
      if ((byte === LF || byte === CR) && (this.#byLine || isBare)) return at;
      if (isBare && this.#inArray && (byte === COMMA || byte === CLOSE_ARRAY)) return at;
      this.#count(byte);
      if (byte === QUOTE && !isEscaped) this.#inString = !this.#inString;
      if (this.#inString) continue;
      if ((byte === OPEN_OBJECT || byte === OPEN_ARRAY) && ++this.#depth > MAX_NESTING) {
        throw inputError(
          'LIMIT_EXCEEDED',
          this.#file,
          this.#line,
          `JSON may be nested at most ${MAX_NESTING} levels deep.`,
        );
      }
      const isClosed = (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --this.#depth <= 0;
      // A line such as "[info] start" is one bad record, and not two.
      if (isClosed && !(this.#byLine && byte === CLOSE_ARRAY)) return at + 1;
    }
    return -1;
  }
}
