// Splitting CSV bytes into records. A field is only a pair of positions, where libraries make a string of each: on the
// flights, uDSV takes about twice as long and Papa Parse four times.
import { MAX_COLUMNS } from '../../schema/types.js';
import { grouped } from '../../text.js';
import { inputError, MAX_RECORD_BYTES, recordTooLong } from '../input-options.js';

const [LF, CR, SPACE, QUOTE] = [10, 13, 32, 34];

export const [BARE, QUOTED, ESCAPED] = [0, 1, 2];

export class CsvScanner {
  bytes: Buffer = Buffer.alloc(0);
  /** Whether no more bytes will come. */
  isLast = false;
  /** The current record: its fields, and the line that it starts on. */
  count = 0;
  line = 0;
  readonly starts = new Int32Array(MAX_COLUMNS + 1);
  readonly ends = new Int32Array(MAX_COLUMNS + 1);
  /** ESCAPED is a quoted field with doubled quotes inside. */
  readonly quoting = new Uint8Array(MAX_COLUMNS + 1);
  readonly #file: string;
  readonly #delimiter: number;
  readonly #skipsSpaces: boolean;
  #start = 0;
  #end = 0;
  #next = 0;
  #nextLine = 1;

  /** Line breaks inside the quotes of the record being read. */
  #breaks = 0;

  /** `skipsSpaces` is for files that put a space after each delimiter. */
  constructor(file: string, delimiter: string, skipsSpaces = false) {
    this.#file = file;
    this.#delimiter = delimiter.charCodeAt(0);
    this.#skipsSpaces = skipsSpaces;
  }

  /** Adds bytes to those not yet read. Without any, marks the end. */
  feed(chunk?: Buffer): void {
    const rest = this.bytes.subarray(this.#next);
    if (rest.length > MAX_RECORD_BYTES) throw recordTooLong(this.#file, this.#nextLine);
    this.bytes = !chunk ? rest : rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
    this.#next = 0;
    this.isLast = !chunk;
  }

  /** Moves to the next record. False if more bytes are needed, or there are none. */
  advance(): boolean {
    const { bytes, starts, ends, quoting } = this;
    const { length } = bytes;
    const delimiter = this.#delimiter;
    let at = this.#next;
    let count = 0;
    if (at >= length) return false;
    this.#breaks = 0;
    for (; ; at++) {
      if (count > MAX_COLUMNS)
        throw inputError(
          'LIMIT_EXCEEDED',
          this.#file,
          this.#nextLine,
          `a record may have at most ${grouped(MAX_COLUMNS)} fields.`,
        );
      if (this.#skipsSpaces) while (at < length && bytes[at] === SPACE) at++;
      const end = at < length && bytes[at] === QUOTE ? this.#quoted(at, count) : 0;
      if (end < 0) return false;
      if (end > 0) at = end;
      else {
        starts[count] = at;
        for (; at < length; at++) {
          const byte = bytes[at];
          if (byte === delimiter || (byte <= CR && (byte === LF || byte === CR))) break;
        }
        ends[count] = at;
        quoting[count] = BARE;
      }
      count++;
      if (at >= length || bytes[at] !== delimiter) break;
    }
    // A line end at the very end of the bytes could be the first half of CR LF.
    if (at + 1 >= length && !this.isLast) return false;
    this.#start = this.#next;
    this.#end = at;
    this.#next = at + 1 < length && bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
    this.count = count;
    this.line = this.#nextLine;
    this.#nextLine += 1 + this.#breaks;
    return true;
  }

  text(index: number): string {
    const text = this.bytes.toString('utf8', this.starts[index], this.ends[index]);
    return this.quoting[index] === ESCAPED ? text.replaceAll('""', '"') : text;
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, index) => this.text(index));
  }

  /** The record as the file has it. */
  raw(): string {
    return this.bytes.toString('utf8', this.#start, this.#end);
  }

  /** Whether the fields from `first` on hold nothing but spaces, outside any quotes. */
  isBlankFrom(first: number): boolean {
    for (let index = first; index < this.count; index++) {
      if (this.quoting[index] !== BARE) return false;
      for (let at = this.starts[index]; at < this.ends[index]; at++) if (this.bytes[at] > SPACE) return false;
    }
    return true;
  }

  /** Returns where the field ends; 0 if its quote turns out to be plain text, as in `"5" nails`; -1 for more bytes. */
  #quoted(start: number, index: number): number {
    const { bytes } = this;
    const { length } = bytes;
    let breaks = 0;
    let quoting = QUOTED;
    let at = start + 1;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) breaks++;
      if (byte !== QUOTE) continue;
      if (bytes[at + 1] !== QUOTE) break;
      quoting = ESCAPED;
      at++;
    }
    let end = at + 1;
    while (end < length && bytes[end] === SPACE && this.#delimiter !== SPACE) end++;
    if (end >= length && !this.isLast) return -1;
    const isClosed =
      at < length && (end >= length || bytes[end] === this.#delimiter || bytes[end] === LF || bytes[end] === CR);
    if (!isClosed && (breaks > 0 || at >= length))
      throw inputError(
        'INVALID_INPUT',
        this.#file,
        this.#nextLine + this.#breaks,
        'a quote opens here and is never closed.',
      );
    if (!isClosed) return 0;
    this.starts[index] = start + 1;
    this.ends[index] = at;
    this.quoting[index] = quoting;
    this.#breaks += breaks;
    return end;
  }
}
