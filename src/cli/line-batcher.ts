// Cutting a stream of text into runs of whole records, each of which can be loaded as a file of its own.

import { countLines } from '../import/count-lines.js';

const [LF, QUOTE] = [10, 34];
/** A quote that stays open for this long is taken for a mistake. */
const MAX_QUOTED_BYTES = 1 << 20;

export interface LineBatch {
  readonly content: Buffer;
  readonly lines: number;
  /** How many lines of the stream came before it. */
  readonly linesBefore: number;
}

export class LineBatcher {
  /** The bytes that are held, and the whole lines among them. */
  bytes = 0;
  lines = 0;
  #chunks: Buffer[] = [];
  #linesBefore = 0;

  add(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.bytes += chunk.length;
    this.lines += countLines(chunk);
  }

  /**
   * Takes the whole records, or with `all` an unfinished one too. `hasQuotes` tells whether a quoted line break goes on a
   * record. A line whose quote is never closed comes alone, so that it takes no other with it.
   */
  *take(all: boolean, hasQuotes: (content: Buffer) => boolean): Generator<LineBatch> {
    while (this.bytes > 0) {
      const held = this.content;
      const { end, isQuoted } = hasQuotes(held)
        ? lastRecordEnd(held)
        : { end: held.lastIndexOf(LF) + 1, isQuoted: false };
      const isStray = isQuoted && (all || held.length - end > MAX_QUOTED_BYTES);
      const length = isStray ? end || held.indexOf(LF) + 1 : end;
      if (all && !(isStray && length > 0)) yield this.#cut(held, held.length);
      else if (length > 0) yield this.#cut(held, length);
      if (!isStray || length === 0) return;
    }
  }

  /** Takes what follows the last line break. */
  takeUnfinishedLine(): string {
    const held = this.content;
    const end = held.lastIndexOf(LF) + 1;
    [this.#chunks, this.bytes] = [[held.subarray(0, end)], end];
    return held.toString('utf8', end);
  }

  /** All that is held. */
  get content(): Buffer {
    return Buffer.concat(this.#chunks);
  }

  #cut(held: Buffer, end: number): LineBatch {
    const [content, linesBefore, total] = [held.subarray(0, end), this.#linesBefore, this.lines];
    [this.#chunks, this.bytes, this.lines] = [[], 0, 0];
    this.add(held.subarray(end));
    this.#linesBefore += total - this.lines;
    return { content, lines: total - this.lines + Number(content[end - 1] !== LF), linesBefore };
  }
}

/** Where the last whole record ends, and whether a quote is open after it. */
function lastRecordEnd(bytes: Buffer): { end: number; isQuoted: boolean } {
  let [end, isQuoted] = [0, false];
  for (let at = 0; at < bytes.length; at++) {
    // A quote inside a bare field, as in 27", opens nothing.
    if (bytes[at] === QUOTE && (isQuoted || at === end || ',;\t|"'.includes(String.fromCharCode(bytes[at - 1]))))
      isQuoted = !isQuoted;
    else if (bytes[at] === LF && !isQuoted) end = at + 1;
  }
  return { end, isQuoted };
}
