// Reading a CSV record into the columns. It must find the same end for each record as ../../csv/csv-scanner.ts does, even
// for one that it leaves to the caller.

import {
  CHILD_COUNT,
  ESCAPES_EVERYWHERE,
  ESCAPES_IN_QUOTES,
  IS_REQUIRED,
  KIND,
  OTHER_RECORD,
  SKIPS_SPACES,
  STRING,
  TRUSTS_QUOTES,
} from '../kernel-layout';
import { BACKSLASH, byteAt, findEither, HASH, isLineEnd, LF, SPACE } from './bytes';
import { addDoubt, childOf, extend, get, hasFlag, setValidity, textRoom } from './nodes';
import { endString, storeFixed, storeString } from './values';

const LETTER_N = 78;

let delimiter = 0;
/** -1 if there is none. */
let quote = 0;
let options = 0;

/** Of the record that was read last: the line ends inside its fields, and whether it is left to the caller. */
export let breaks = 0;
export let isLeft = false;
/** Of the quoted field that was read last: where its closing quote is, and whether it has doubled quotes. */
let closingQuote: usize = 0;
let hasDoubledQuotes = false;

export function setDialect(delimiterByte: i32, quoteByte: i32, dialectOptions: i32): void {
  delimiter = delimiterByte;
  quote = quoteByte;
  options = dialectOptions;
}

function skipBare(start: usize, limit: usize): usize {
  if ((options & ESCAPES_EVERYWHERE) === 0) return findEither(start, delimiter, delimiter);
  let at = findEither(start, delimiter, BACKSLASH);
  while (at < limit && byteAt(at) === BACKSLASH) {
    // \N is how these files write a null, so it stays bare.
    const isNull = at === start && byteAt(at + 1) === LETTER_N;
    if (!isNull) isLeft = true;
    breaks += i32(byteAt(at + 1) === LF);
    at = findEither(at + 2, delimiter, BACKSLASH);
  }
  return at;
}

/** Gives where the field ends, or 0 if its first quote turns out to be plain text. */
function skipQuoted(start: usize, limit: usize): usize {
  const backslash = (options & (ESCAPES_IN_QUOTES | ESCAPES_EVERYWHERE)) !== 0 ? BACKSLASH : quote;
  let inside = 0;
  let at = findEither(start + 1, quote, backslash);
  hasDoubledQuotes = false;
  for (; at < limit; at = findEither(at + 1, quote, backslash)) {
    const byte = byteAt(at);
    const next = byteAt(at + 1);
    if (isLineEnd(byte)) inside += i32(byte === LF || next !== LF);
    else if (byte === quote && next !== quote) break;
    else {
      if (byte === quote) hasDoubledQuotes = true;
      else isLeft = true;
      at += usize(next !== LF);
    }
  }
  if (at >= limit) return limit;
  closingQuote = at++;
  while (byteAt(at) === SPACE && delimiter !== SPACE) at++;
  breaks += inside;
  if (byteAt(at) === delimiter || isLineEnd(byteAt(at))) return at;
  isLeft = true;
  return inside === 0 ? 0 : skipBare(at, limit);
}

function storeUndoubled(node: usize, row: i32, start: usize, end: usize): void {
  const text = textRoom(node, row, i32(end - start));
  let length = 0;
  for (let at = start; at < end; at += byteAt(at) === quote ? 2 : 1) store<u8>(text + length++, byteAt(at));
  endString(node, row, text, length, true);
}

function storeField(node: usize, row: i32, start: usize, end: usize, isQuoted: bool): void {
  const kind = get(node, KIND);
  const isDoubled = isQuoted && hasDoubledQuotes;
  extend(node, row + 1);
  if (start === end && !isQuoted) isLeft = hasFlag(node, IS_REQUIRED);
  else if (kind === STRING && isDoubled) storeUndoubled(node, row, start, end);
  else if (kind === STRING) storeString(node, row, start, end, isQuoted);
  else if (kind === OTHER_RECORD || isDoubled) isLeft = true;
  else {
    const validity = storeFixed(node, row, start, end, false);
    if (validity === 0) addDoubt(node, row, start, end, isQuoted);
    else setValidity(node, row, validity);
  }
}

/** Whether each line of a record could be a whole row, if its quotes were ordinary text. */
function mayBeJoinedRows(start: usize, end: usize, columns: i32): bool {
  let delimiters = 0;
  for (let at = start; at < end; at++) delimiters += i32(byteAt(at) === delimiter);
  return delimiters === (breaks + 1) * (columns - 1);
}

/** Gives the place of the record's line end. That is `limit` or more if the record goes on after the input. */
export function readRecord(root: usize, row: i32, start: usize, limit: usize, mustLeave: bool): usize {
  const columns = get(root, CHILD_COUNT);
  let count = 0;
  let hasContent = false;
  let at = start;
  breaks = 0;
  isLeft = mustLeave;
  extend(root, row + 1);
  for (; ; at++) {
    if ((options & SKIPS_SPACES) !== 0) while (byteAt(at) === SPACE) at++;
    const first = at;
    // The record may be a comment, or the mark for a row of nulls.
    if (count === 0 && (byteAt(first) === HASH || byteAt(first) === BACKSLASH)) isLeft = true;
    at = byteAt(first) === quote ? skipQuoted(first, limit) : 0;
    const isQuoted = at !== 0;
    if (!isQuoted) at = skipBare(first, limit);
    if (at >= limit) return at;
    if (at > first && byteAt(first) > SPACE) hasContent = true;
    if (count >= columns) isLeft = isLeft || at > first;
    else if (!isLeft)
      storeField(childOf(root, count), row, first + usize(isQuoted), isQuoted ? closingQuote : at, isQuoted);
    count++;
    if (byteAt(at) !== delimiter) break;
  }
  if (count < columns || count > 2 * columns || !hasContent) isLeft = true;
  if (breaks > 0 && (options & TRUSTS_QUOTES) === 0 && mayBeJoinedRows(start, at, columns)) isLeft = true;
  return at;
}
