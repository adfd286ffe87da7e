// Splitting CSV bytes into records. A field is only a pair of positions, where libraries make a string of each: on the
// flights, uDSV takes about twice as long and Papa Parse four times. ../bulk/kernel/csv.ts must end records as this does.
import { MAX_COLUMNS } from '../../schema/types.js';
import { grouped, option } from '../../text.js';
import { inputError, MAX_RECORD_BYTES, recordTooLong } from '../input-options.js';

const [LF, CR, SPACE, BACKSLASH] = [10, 13, 32, 92];
/** Equal to no byte. */
const NONE = -1;

export const [BARE, QUOTED, ESCAPED] = [0, 1, 2];

export interface CsvDialect {
  readonly delimiter: string;
  /** Empty if no field is quoted. */
  readonly quote: string;
  /** Where a backslash escapes the next character: in quoted fields as Spark writes, or everywhere as MySQL does. */
  readonly backslashes: 'nowhere' | 'in quotes' | 'everywhere';
  /** For files that put a space after each delimiter. */
  readonly skipsSpaces: boolean;
}

export const plainDialect = (delimiter: string): CsvDialect => ({
  delimiter,
  quote: '"',
  backslashes: 'nowhere',
  skipsSpaces: false,
});

const CONTROL_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', 0: '\0' };

function unescaper({ delimiter, quote, backslashes }: CsvDialect): (text: string) => string {
  if (backslashes === 'nowhere') return (text) => text.replaceAll(quote + quote, quote);
  const escapable = backslashes === 'in quotes' ? `\\${quote}` : `\\${quote}${delimiter}\r\n`;
  const controls = backslashes === 'everywhere' ? CONTROL_ESCAPES : {};
  const doubled = quote && `|\\x${quote.charCodeAt(0).toString(16)}{2}`;
  const pattern = new RegExp(`\\\\(.)${doubled}`, 'gs');
  // A backslash before any other character stays, as in C:\data.
  return (text) =>
    text.replace(pattern, (all, next?: string) =>
      next === undefined ? quote : escapable.includes(next) ? next : (controls[next] ?? all),
    );
}

export class CsvScanner {
  bytes: Buffer = Buffer.alloc(0);
  /** Whether no more bytes will come. */
  isLast = false;
  /** The current record: its fields, and the line that it starts on. */
  count = 0;
  line = 0;
  readonly starts = new Int32Array(MAX_COLUMNS + 1);
  readonly ends = new Int32Array(MAX_COLUMNS + 1);
  /** The line breaks inside the record's fields. */
  breaks = 0;
  /** Whether a field starts with a quote that does not enclose it, as in `"5" nails`. */
  hasStrayQuote = false;
  /** ESCAPED is a field with doubled quotes or backslash escapes inside. */
  readonly quoting = new Uint8Array(MAX_COLUMNS + 1);
  readonly #file: string;
  readonly #delimiter: number;
  readonly #quote: number;
  readonly #escape: number;
  readonly #escapesBare: boolean;
  readonly #skipsSpaces: boolean;
  readonly #unescape: (text: string) => string;
  #start = 0;
  #end = 0;
  #next = 0;
  #nextLine = 1;

  constructor(file: string, dialect: CsvDialect) {
    this.#file = file;
    this.#delimiter = dialect.delimiter.charCodeAt(0);
    this.#quote = dialect.quote ? dialect.quote.charCodeAt(0) : NONE;
    this.#escape = dialect.backslashes === 'nowhere' ? NONE : BACKSLASH;
    this.#escapesBare = dialect.backslashes === 'everywhere';
    this.#skipsSpaces = dialect.skipsSpaces;
    this.#unescape = unescaper(dialect);
  }

  /** Adds bytes to those not yet read. Without any, marks the end. */
  feed(chunk?: Buffer): void {
    const rest = this.bytes.subarray(this.#next);
    if (rest.length > MAX_RECORD_BYTES) throw recordTooLong(this.#file, this.#nextLine);
    this.bytes = !chunk ? rest : rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
    this.#next = 0;
    this.isLast = !chunk;
  }

  /** Starts afresh on some bytes, which begin on this line. With `isLast`, no more will follow them. */
  restart(bytes: Buffer, line: number, isLast: boolean): void {
    [this.bytes, this.isLast, this.#next, this.#nextLine] = [bytes, isLast, 0, line];
  }

  /** Moves to the next record. False if more bytes are needed, or there are none. */
  advance(): boolean {
    const { bytes, starts, ends, quoting } = this;
    const { length } = bytes;
    const delimiter = this.#delimiter;
    let at = this.#next;
    let count = 0;
    if (at >= length) return false;
    this.breaks = 0;
    this.hasStrayQuote = false;
    for (; ; at++) {
      if (count > MAX_COLUMNS)
        throw inputError(
          'LIMIT_EXCEEDED',
          this.#file,
          this.#nextLine,
          `a record may have at most ${grouped(MAX_COLUMNS)} fields.`,
        );
      if (this.#skipsSpaces) while (at < length && bytes[at] === SPACE) at++;
      const end = at < length && bytes[at] === this.#quote ? this.#quoted(at, count) : 0;
      if (end < 0) return false;
      if (end > 0) at = end;
      else if (this.#escapesBare) at = this.#bareWithEscapes(at, count);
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
    if (at - this.#next > MAX_RECORD_BYTES) throw recordTooLong(this.#file, this.#nextLine);
    this.#start = this.#next;
    this.#end = at;
    this.#next = at + 1 < length && bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
    this.count = count;
    this.line = this.#nextLine;
    this.#nextLine += 1 + this.breaks;
    return true;
  }

  text(index: number): string {
    const text = this.bytes.toString('utf8', this.starts[index], this.ends[index]);
    return this.quoting[index] === ESCAPED ? this.#unescape(text) : text;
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

  /** Whether only blanks follow the record, among the bytes that have come so far. */
  isLastSoFar(): boolean {
    for (let at = this.#next; at < this.bytes.length; at++)
      if (this.bytes[at] > SPACE && this.bytes[at] !== this.#delimiter) return false;
    return true;
  }

  /** Steps back, so that the record is read again. */
  rewind(): void {
    this.#next = this.#start;
    this.#nextLine = this.line;
  }

  #bareWithEscapes(start: number, index: number): number {
    const { bytes } = this;
    let at = start;
    this.quoting[index] = BARE;
    for (; at < bytes.length && bytes[at] !== this.#delimiter && bytes[at] !== LF && bytes[at] !== CR; at++) {
      // \N is how these files write a null, so it stays bare.
      if (bytes[at] !== BACKSLASH || at + 1 === bytes.length || (at === start && bytes[at + 1] === 78)) continue;
      this.quoting[index] = ESCAPED;
      if (bytes[++at] === LF) this.breaks++;
    }
    this.starts[index] = start;
    this.ends[index] = at;
    return at;
  }

  /** Returns where the field ends; 0 if its quote turns out to be plain text, as in `"5" nails`; -1 for more bytes. */
  #quoted(start: number, index: number): number {
    const { bytes } = this;
    const { length } = bytes;
    const [quote, backslash] = [this.#quote, this.#escape];
    let breaks = 0;
    let quoting = QUOTED;
    let at = start + 1;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) breaks++;
      if (byte !== quote && byte !== backslash) continue;
      if (byte === quote && bytes[at + 1] !== quote) break;
      quoting = ESCAPED;
      if (bytes[at + 1] !== LF) at++;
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
        this.#nextLine + this.breaks,
        `a quote opens here and is never closed. If quotes are ordinary text in this file, give ${option('quote', 'none')}.`,
      );
    this.hasStrayQuote ||= !isClosed;
    if (!isClosed) return 0;
    this.starts[index] = start + 1;
    this.ends[index] = at;
    this.quoting[index] = quoting;
    this.breaks += breaks;
    return end;
  }
}

/** Feeds a scanner the chunks one by one, and then the end. It is yielded after each, for its records to be read. */
export async function* scanChunks(
  file: string,
  dialect: CsvDialect,
  chunks: AsyncIterable<Buffer>,
  firstLine = 1,
): AsyncGenerator<CsvScanner> {
  const scanner = new CsvScanner(file, dialect);
  scanner.restart(scanner.bytes, firstLine, false);
  for await (const chunk of chunks) {
    scanner.feed(chunk);
    yield scanner;
  }
  scanner.feed();
  yield scanner;
}
