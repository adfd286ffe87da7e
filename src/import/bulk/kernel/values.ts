// The commonest values, from text into a column. A value in any other form is listed as doubtful, for the caller to judge
// by the full rules. So whatever is taken here must be read in just the same way by those rules.

import {
  BOOLEAN,
  DATE,
  DECIMAL,
  DETAIL,
  DOUBLE,
  FLOAT,
  HAS_DOUBTS,
  INT,
  KIND,
  LONG,
  PRECISION,
  SLOTS,
  TIMESTAMP,
  UUID,
  WIDTH,
} from '../kernel-layout';
import { byteAt, copyText, digitAt, hexAt, MINUS, POINT, SPACE, ZERO } from './bytes';
import { addDoubt, get, hasFlag, offsetAt, setEnd, setValidity, textRoom } from './nodes';
import { dateAt, NO_DATE, storeEpochTime, storeIsoTime } from './times';

/** Four letters as a little-endian word. */
export const TRUE = 0x65757274;
export const FALS = 0x736c6166;
export const NULL = 0x6c6c756e;
export const LETTER_E = 101;

/** What `readNumber` found: its digits as one integer, how many there were, and how many came after the point. */
let digits: u64 = 0;
let digitCount = 0;
let scale = 0;

/** Up to 19 digits with no leading zero, after any minus, and with digits on both sides of any point. */
function readNumber(start: usize, end: usize): bool {
  const first = start + usize(byteAt(start) === MINUS);
  let value: u64 = 0;
  let at = first;
  while (at < end && digitAt(at) <= 9) value = 10 * value + digitAt(at++);
  const whole = i32(at - first);
  if (whole === 0 || (whole > 1 && byteAt(first) === ZERO)) return false;
  scale = 0;
  if (at < end) {
    if (byteAt(at++) !== POINT || at === end) return false;
    scale = i32(end - at);
    for (; at < end; at++) {
      if (digitAt(at) > 9) return false;
      value = 10 * value + digitAt(at);
    }
  }
  digits = value;
  digitCount = whole + scale;
  return digitCount <= 19;
}

function powerOfTen(exponent: i32): i64 {
  let power: i64 = 1;
  for (let i = 0; i < exponent; i++) power *= 10;
  return power;
}

function storeNumber(node: usize, kind: i32, slot: usize, start: usize, end: usize): bool {
  if (!readNumber(start, end) || digits > u64(i64.MAX_VALUE)) return false;
  const isNegative = byteAt(start) === MINUS;
  const integer = isNegative ? -i64(digits) : i64(digits);
  if (kind === LONG || kind === INT) {
    if (kind === LONG) store<i64>(slot, integer);
    else store<i32>(slot, i32(integer));
    return scale === 0 && (kind === LONG || integer === i64(i32(integer)));
  }
  if (kind === DECIMAL) {
    const zeros = get(node, DETAIL) - scale;
    if (zeros < 0 || digitCount + zeros > min(get(node, PRECISION), 18)) return false;
    store<i64>(slot, integer * powerOfTen(zeros));
    store<i64>(slot, integer >> 63, 8);
    return true;
  }
  // Up to 15 digits are exact in a double, and their division by a power of ten is rounded rightly. A float keeps six.
  if (digitCount > (kind === FLOAT ? 6 : 15)) return false;
  const size = f64(digits) / f64(powerOfTen(scale));
  if (kind === DOUBLE) store<f64>(slot, isNegative ? -size : size);
  else store<f32>(slot, f32(isNegative ? -size : size));
  return true;
}

function storeBoolean(slot: usize, start: usize, end: usize): bool {
  const word = load<i32>(start) | 0x20202020;
  store<u8>(slot, i32(word === TRUE));
  return end - start === 4
    ? word === TRUE
    : end - start === 5 && word === FALS && (byteAt(start + 4) | 32) === LETTER_E;
}

function storeUuid(slot: usize, start: usize, end: usize): bool {
  if (end - start !== 36) return false;
  for (let i = 0, at = start; i < 16; i++, at += 2) {
    if ((i === 4 || i === 6 || i === 8 || i === 10) && byteAt(at++) !== MINUS) return false;
    if ((hexAt(at) | hexAt(at + 1)) < 0) return false;
    store<u8>(slot + i, 16 * hexAt(at) + hexAt(at + 1));
  }
  return true;
}

/** The value's validity, or 0 if it is doubtful. In JSON, quotes make a number or a boolean text. */
export function storeFixed(node: usize, row: i32, start: usize, end: usize, isText: bool): i32 {
  const kind = get(node, KIND);
  const slot = usize(get(node, SLOTS) + row * get(node, WIDTH));
  if (kind >= INT && kind <= DECIMAL) return i32(!isText && storeNumber(node, kind, slot, start, end));
  if (kind === TIMESTAMP)
    return byteAt(start + 4) === MINUS ? storeIsoTime(node, slot, start, end) : storeEpochTime(node, slot, start, end);
  if (kind === BOOLEAN) return i32(!isText && storeBoolean(slot, start, end));
  if (kind === UUID) return i32(storeUuid(slot, start, end));
  if (kind !== DATE || end - start !== 10) return 0;
  store<i32>(slot, dateAt(start));
  return i32(load<i32>(slot) !== NO_DATE);
}

/** Ends a string whose bytes have been put at `text`. */
export function endString(node: usize, row: i32, text: usize, length: i32, isQuoted: bool): void {
  setEnd(node, row, offsetAt(node, row) + length);
  setValidity(node, row, 1);
  if (!hasFlag(node, HAS_DOUBTS)) return;
  // As a signed byte, any part of a character beyond ASCII is below a space too.
  if (length <= get(node, DETAIL) || load<i8>(text) <= SPACE || load<i8>(text + length - 1) <= SPACE)
    addDoubt(node, row, text, text + length, isQuoted);
}

export function storeString(node: usize, row: i32, start: usize, end: usize, isQuoted: bool): void {
  const text = textRoom(node, row, i32(end - start));
  copyText(text, start, end);
  endString(node, row, text, i32(end - start), isQuoted);
}
