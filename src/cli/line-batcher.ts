// Cutting a stream of text into runs of whole records, each of which can be loaded as a file of its own.

const [LF, QUOTE] = [10, 34];
/** A quote that stays open for this long is taken for ordinary text. */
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
    for (let at = chunk.indexOf(LF); at >= 0; at = chunk.indexOf(LF, at + 1)) this.lines++;
  }

  /** Takes the whole records, or with `all` an unfinished one too. `isCsv` tells whether a quoted line break goes on a record. */
  take(all: boolean, isCsv: (content: Buffer) => boolean): LineBatch | undefined {
    const held = Buffer.concat(this.#chunks);
    const end = all ? held.length : isCsv(held) ? lastRecordEnd(held) : held.lastIndexOf(LF) + 1;
    const [content, linesBefore, total] = [held.subarray(0, end), this.#linesBefore, this.lines];
    [this.#chunks, this.bytes, this.lines] = [[], 0, 0];
    this.add(held.subarray(end));
    this.#linesBefore += total - this.lines;
    return end === 0
      ? undefined
      : { content, lines: total - this.lines + Number(content[end - 1] !== LF), linesBefore };
  }
}

function lastRecordEnd(bytes: Buffer): number {
  let [end, isQuoted] = [0, false];
  for (let at = 0; at < bytes.length; at++) {
    // A quote inside a bare field, as in 27", opens nothing.
    if (bytes[at] === QUOTE && (isQuoted || at === end || ',;\t|"'.includes(String.fromCharCode(bytes[at - 1]))))
      isQuoted = !isQuoted;
    else if (bytes[at] === LF && !isQuoted) end = at + 1;
  }
  return bytes.length - end > MAX_QUOTED_BYTES ? bytes.lastIndexOf(LF) + 1 : end;
}
