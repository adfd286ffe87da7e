// Text in whatever encoding it was saved in, as UTF-8.

import { isAscii, isUtf8 } from 'node:buffer';
import { ChronopartError } from '../../errors.js';
import { option, quoted } from '../../text.js';
import { headOf, type InputBytes } from '../input-bytes.js';
import { inputError } from '../input-options.js';

/** Where Windows-1252 differs from Latin-1. Some releases of Node decode it as Latin-1, so it is done here. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function fromWindows1252(chunk: Buffer): Buffer {
  return Buffer.from(
    chunk.toString('latin1').replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80]),
  );
}

/** By its byte-order mark, or by the zeros that ASCII characters have in UTF-16. */
function wideEncoding(head: Buffer): string | undefined {
  const hex = head.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff)/.test(hex)) return 'utf-32';
  return /^(fffe|(?!00)..00(?!00)..00)/.test(hex)
    ? 'utf-16le'
    : /^(feff|00(?!00)..00(?!00)..)/.test(hex)
      ? 'utf-16be'
      : undefined;
}

function decoderFor(label: string): TextDecoder {
  try {
    return new TextDecoder(label, { fatal: true });
  } catch {
    throw new ChronopartError('UNSUPPORTED', `The encoding ${quoted(label)} is not supported. Save the file as UTF-8.`);
  }
}

async function* decoded(input: InputBytes, decoder: TextDecoder): AsyncGenerator<Buffer> {
  const decode = (chunk?: Buffer) => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw inputError('INVALID_INPUT', input.name, undefined, `it is not valid ${decoder.encoding} text.`);
    }
  };
  for await (const chunk of input.chunks())
    yield decoder.encoding === 'windows-1252' ? fromWindows1252(chunk) : decode(chunk);
  yield decode();
}

/** The first chunk that is not ASCII decides between UTF-8 and Windows-1252, however late it comes. */
async function* guessed(input: InputBytes, notes: Set<string>, reusesMemory: boolean): AsyncGenerator<Buffer> {
  let convert: ((chunk: Buffer) => Buffer) | undefined;
  const decide = (bytes: Buffer) => {
    // UTF-8 with a stray byte has more good characters than bad. Windows-1252 almost never has a good one.
    const odd = bytes.toString().match(/\P{ASCII}/gu) ?? [];
    if (2 * odd.filter((character) => character === '\ufffd').length <= odd.length || isUtf8(bytes))
      return (chunk: Buffer) => chunk;
    notes.add(
      `${input.name} is not UTF-8, and was read as Windows-1252. If that is wrong, give ${option('encoding')}.`,
    );
    return fromWindows1252;
  };
  let held: Buffer | undefined;
  for await (const piece of input.chunks(reusesMemory)) {
    const chunk: Buffer = held ? Buffer.concat([held, piece]) : piece;
    const first: number = convert || isAscii(chunk) ? -1 : chunk.findIndex((byte) => byte > 0x7f);
    held = first >= 0 && first + 4 > chunk.length ? Buffer.from(chunk) : undefined;
    if (first >= 0 && !held) convert = decide(chunk);
    if (!held) yield convert ? convert(chunk) : chunk;
  }
  if (held) yield decide(held)(held);
}

/** Without a byte-order mark. Chunks may end inside a character, and bad UTF-8 is left for the reader of a value to find. */
export async function* utf8Chunks(
  input: InputBytes,
  encoding: string | undefined,
  notes: Set<string>,
  reusesMemory = false,
): AsyncGenerator<Buffer> {
  const label = encoding ?? wideEncoding(await headOf(input.chunks(), 4));
  let isFirst = true;
  for await (const chunk of label ? decoded(input, decoderFor(label)) : guessed(input, notes, reusesMemory)) {
    let start = 0;
    while (isFirst && chunk.toString('hex', start, start + 3) === 'efbbbf') start += 3;
    isFirst &&= chunk.length === start;
    yield chunk.subarray(start);
  }
}

/** Reads a file's text from its start. With `reusesMemory`, a chunk is valid only until the next is asked for. */
export type TextChunks = (reusesMemory?: boolean) => AsyncIterable<Buffer>;
