// Cutting text into pieces of whole lines, each of which a worker can parse on its own.

import { copyInto } from '../../wasm/workspace.js';
import { SharedBuffers } from '../../workers/shared-buffers.js';
import { MAX_RECORD_BYTES } from '../input-options.js';
import type { JsonRecord } from '../json/json-splitter.js';

export interface Piece {
  readonly bytes: Buffer;
  /** False for the end of the text, and for a line that is too long. The full parser reads on from there. */
  readonly isWhole: boolean;
  /** The record behind each line, if the lines were made from records. */
  readonly records?: readonly JsonRecord[];
}

const PIECE_BYTES = 1 << 20;
/** A piece is a chunk and the line that came before it. */
export const PIECE_BUFFERS = new SharedBuffers(PIECE_BYTES + (64 << 10), 16);
const [TAB, LF, CR, SPACE] = [9, 10, 13, 32];

/** Where the last line that is not blank begins, or 0 if no line end comes before it. */
function lastLineStart(bytes: Buffer, delimiter: number): number {
  let at = bytes.length - 1;
  while (at >= 0 && (bytes[at] <= SPACE || bytes[at] === delimiter)) at--;
  while (at >= 0 && bytes[at] !== LF && bytes[at] !== CR) at--;
  return at + 1;
}

function joined(parts: readonly Buffer[], size: number): Buffer {
  if (size < PIECE_BYTES / 2) return Buffer.concat(parts);
  const bytes = Buffer.from(PIECE_BUFFERS.take(size), 0, size);
  let at = 0;
  for (const part of parts) {
    copyInto(bytes, at, part);
    at += part.length;
  }
  return bytes;
}

/**
 * Some line that is not blank follows each whole piece, so none has the last row, which may be a row of totals. A chunk's
 * memory is not used once the next has been asked for.
 */
export async function* linePieces(chunks: AsyncIterable<Buffer>, delimiter = SPACE): AsyncGenerator<Piece> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  for await (const whole of chunks) {
    for (let start = 0; start < whole.length; start += PIECE_BYTES) {
      const chunk = whole.subarray(start, start + PIECE_BYTES);
      const cut = lastLineStart(chunk, delimiter);
      if (cut > 0 || heldBytes > MAX_RECORD_BYTES) {
        yield {
          bytes: joined([...held, chunk.subarray(0, cut)], heldBytes + cut),
          isWhole: heldBytes + cut <= MAX_RECORD_BYTES,
        };
        [held, heldBytes] = [[], 0];
      }
      held.push(Buffer.from(chunk.subarray(cut)));
      heldBytes += chunk.length - cut;
    }
  }
  yield { bytes: Buffer.concat(held), isWhole: false };
}

/** A line for each record. A tab takes the place of any line end: it too is a space outside a string, and an error inside. */
function pieceOf(records: readonly JsonRecord[]): Piece {
  const bytes = Buffer.allocUnsafeSlow(records.reduce((sum, record) => sum + record.bytes.length + 1, 0));
  let at = 0;
  for (const { bytes: text } of records) {
    for (let i = 0; i < text.length; i++) bytes[at++] = text[i] === LF || text[i] === CR ? TAB : text[i];
    bytes[at++] = LF;
  }
  return { bytes, isWhole: true, records };
}

/** For JSON whose records are not its lines. An error in splitting comes after the records before it. */
export async function* recordPieces(groups: AsyncIterable<Iterable<JsonRecord>>): AsyncGenerator<Piece> {
  for await (const group of groups) {
    const records: JsonRecord[] = [];
    try {
      for (const record of group) records.push(record);
    } finally {
      if (records.length > 0) yield pieceOf(records);
    }
  }
}
