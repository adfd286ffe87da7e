// Reading a line of JSON into the columns. Each function takes the place where its value begins, and gives the place after
// it. It gives 0 if the line must be left to the caller, as for bad JSON, or a key that is unknown or repeated.

import {
  CHILD_COUNT,
  FIRST_GUESS,
  IS_REQUIRED,
  KEY,
  KEY_LENGTH,
  KIND,
  LENGTH,
  LIST,
  MAP,
  MOST_KEYS,
  NEXT_GUESS,
  OTHER_RECORD,
  PLACE,
  REQUIRED_COUNT,
  STRING,
  STRUCT,
  TEXT,
} from '../kernel-layout';
import {
  areEqual,
  BACKSLASH,
  byteAt,
  COLON,
  COMMA,
  copyText,
  digitAt,
  findStringEnd,
  hexAt,
  MINUS,
  PLUS,
  POINT,
  QUOTE,
  SPACE,
  TAB,
  ZERO,
} from './bytes';
import { addDoubt, childOf, extend, get, hasFlag, offsetAt, set, setEnd, setValidity, textRoom } from './nodes';
import { endString, FALS, LETTER_E, NULL, storeFixed, storeString, TRUE } from './values';

const OPEN_ARRAY = 91;
const CLOSE_ARRAY = 93;
export const OPEN_OBJECT = 123;
const CLOSE_OBJECT = 125;
const LETTER_U = 117;
/** A map's keys are compared with each other one by one, which would be slow for more than these. */
const MAX_MAP_KEYS = 256;

export function skipSpaces(start: usize): usize {
  let at = start;
  while (byteAt(at) === SPACE || byteAt(at) === TAB) at++;
  return at;
}

function skipDigits(start: usize): usize {
  let at = start;
  while (digitAt(at) <= 9) at++;
  return at > start ? at : 0;
}

/** A number, true or false. */
function skipLiteral(start: usize): usize {
  if (load<i32>(start) === TRUE) return start + 4;
  if (load<i32>(start) === FALS) return byteAt(start + 4) === LETTER_E ? start + 5 : 0;
  let at = start + usize(byteAt(start) === MINUS);
  at = byteAt(at) === ZERO ? at + 1 : skipDigits(at);
  if (at !== 0 && byteAt(at) === POINT) at = skipDigits(at + 1);
  if (at === 0 || (byteAt(at) | 32) !== LETTER_E) return at;
  return skipDigits(byteAt(at + 1) === PLUS || byteAt(at + 1) === MINUS ? at + 2 : at + 1);
}

/** The UTF-16 unit of the escape at this place, or a negative number. */
function unitAt(at: usize): i32 {
  if (byteAt(at) !== BACKSLASH || byteAt(at + 1) !== LETTER_U) return -1;
  return (hexAt(at + 2) << 12) | (hexAt(at + 3) << 8) | (hexAt(at + 4) << 4) | hexAt(at + 5);
}

/** What the letter after a backslash stands for, or -1. */
function escapedByte(letter: i32): i32 {
  if (letter === QUOTE || letter === BACKSLASH || letter === 47) return letter;
  return letter === 110 ? 10 : letter === 116 ? 9 : letter === 114 ? 13 : letter === 98 ? 8 : letter === 102 ? 12 : -1;
}

function putUtf8(to: usize, point: i32): usize {
  const extra = i32(point >= 0x80) + i32(point >= 0x800) + i32(point >= 0x10000);
  store<u8>(to, extra === 0 ? point : (0xff80 >> extra) | (point >> (6 * extra)));
  for (let i = 1; i <= extra; i++) store<u8>(to + i, 0x80 | ((point >> (6 * (extra - i))) & 0x3f));
  return to + extra + 1;
}

/** `start` is after the opening quote. */
function readEscapedString(node: usize, row: i32, start: usize): usize {
  let end = findStringEnd(start);
  while (byteAt(end) === BACKSLASH && byteAt(end + 1) > SPACE) end = findStringEnd(end + 2);
  if (byteAt(end) !== QUOTE) return 0;
  const text = textRoom(node, row, i32(end - start));
  let to = text;
  for (let at = start; at < end; ) {
    const stop = findStringEnd(at);
    copyText(to, at, stop);
    to += stop - at;
    if (stop === end) break;
    const isUnit = byteAt(stop + 1) === LETTER_U;
    let point = isUnit ? unitAt(stop) : escapedByte(byteAt(stop + 1));
    at = stop + (isUnit ? 6 : 2);
    if (point >> 10 === 0x36 && unitAt(at) >> 10 === 0x37) {
      point = 0x10000 + ((point & 0x3ff) << 10) + (unitAt(at) & 0x3ff);
      at += 6;
    }
    if (point < 0 || point >> 11 === 0x1b) return 0;
    to = putUtf8(to, point);
  }
  endString(node, row, text, i32(to - text), true);
  return end + 1;
}

function readScalar(node: usize, row: i32, at: usize): usize {
  const isQuoted = byteAt(at) === QUOTE;
  const start = at + usize(isQuoted);
  const end = isQuoted ? findStringEnd(start) : skipLiteral(start);
  const isString = get(node, KIND) === STRING;
  if (end === 0) return 0;
  if (isQuoted && byteAt(end) !== QUOTE) return isString ? readEscapedString(node, row, start) : 0;
  if (isString) storeString(node, row, start, end, isQuoted);
  else {
    const validity = storeFixed(node, row, start, end, isQuoted);
    if (validity === 0) addDoubt(node, row, start, end, isQuoted);
    else setValidity(node, row, validity);
  }
  return end + usize(isQuoted);
}

function findChild(node: usize, key: usize, length: i32): usize {
  for (let low = 0, high = get(node, CHILD_COUNT); low < high; ) {
    const middle = (low + high) >> 1;
    const child = childOf(node, middle);
    const longer = get(child, KEY_LENGTH) - length;
    const order = longer !== 0 ? longer : memory.compare(get(child, KEY), key, length);
    if (order === 0) return child;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return 0;
}

/** Passes the colon after a key. */
function skipColon(start: usize): usize {
  const at = skipSpaces(start);
  return byteAt(at) === COLON ? skipSpaces(at + 1) : 0;
}

/** The key that came in the same place last time is tried first. `guess` is the address of the word that holds its node. */
function childForKey(node: usize, guess: usize, key: usize): usize {
  const likely = load<u32>(guess);
  if (
    likely !== 0 &&
    byteAt(key + get(likely, KEY_LENGTH)) === QUOTE &&
    areEqual(get(likely, KEY), key, get(likely, KEY_LENGTH))
  )
    return likely;
  const end = findStringEnd(key);
  const child = byteAt(end) === QUOTE ? findChild(node, key, i32(end - key)) : 0;
  store<u32>(guess, child);
  return child;
}

function readObject(node: usize, row: i32, start: usize): usize {
  let at = skipSpaces(start + 1);
  let guess = node + 4 * FIRST_GUESS;
  let count = 0;
  let required = 0;
  for (let hasMore = byteAt(at) !== CLOSE_OBJECT; hasMore; ) {
    const child = byteAt(at) === QUOTE ? childForKey(node, guess, at + 1) : 0;
    if (child === 0 || get(child, LENGTH) > row) return 0;
    at = skipColon(at + 2 + get(child, KEY_LENGTH));
    if (at !== 0) at = readValue(child, row, at);
    if (at === 0) return 0;
    set(child, PLACE, max(get(child, PLACE), ++count));
    required += i32(hasFlag(child, IS_REQUIRED));
    guess = child + 4 * NEXT_GUESS;
    at = skipSpaces(at);
    hasMore = byteAt(at) === COMMA;
    if (hasMore) at = skipSpaces(at + 1);
  }
  set(node, MOST_KEYS, max(get(node, MOST_KEYS), count));
  return byteAt(at) === CLOSE_OBJECT && required === get(node, REQUIRED_COUNT) ? at + 1 : 0;
}

function repeatsKey(keys: usize, first: i32, last: i32): bool {
  const start = offsetAt(keys, last);
  const length = offsetAt(keys, last + 1) - start;
  for (let i = first; i < last; i++) {
    const other = offsetAt(keys, i);
    if (offsetAt(keys, i + 1) - other === length && areEqual(get(keys, TEXT) + other, get(keys, TEXT) + start, length))
      return true;
  }
  return false;
}

function readMapEntry(node: usize, first: i32, item: i32, start: usize): usize {
  let at = byteAt(start) === QUOTE && item - first < MAX_MAP_KEYS ? readValue(childOf(node, 0), item, start) : 0;
  if (at === 0 || repeatsKey(childOf(node, 0), first, item)) return 0;
  at = skipColon(at);
  return at === 0 ? 0 : readValue(childOf(node, 1), item, at);
}

/** An array into a list, or an object into a map. */
function readItems(node: usize, row: i32, start: usize): usize {
  const isMap = get(node, KIND) === MAP;
  const closing = isMap ? CLOSE_OBJECT : CLOSE_ARRAY;
  const first = offsetAt(node, row);
  let item = first;
  let at = skipSpaces(start + 1);
  for (let hasMore = byteAt(at) !== closing; hasMore; item++) {
    at = isMap ? readMapEntry(node, first, item, at) : readValue(childOf(node, 0), item, at);
    if (at === 0) return 0;
    at = skipSpaces(at);
    hasMore = byteAt(at) === COMMA;
    if (hasMore) at = skipSpaces(at + 1);
  }
  setEnd(node, row, item);
  set(node, MOST_KEYS, max(get(node, MOST_KEYS), item - first));
  return byteAt(at) === closing ? at + 1 : 0;
}

export function readValue(node: usize, row: i32, at: usize): usize {
  const kind = get(node, KIND);
  extend(node, row + 1);
  if (load<i32>(at) === NULL) return hasFlag(node, IS_REQUIRED) ? 0 : at + 4;
  if (kind <= STRING) return kind === OTHER_RECORD ? 0 : readScalar(node, row, at);
  if (byteAt(at) !== (kind === LIST ? OPEN_ARRAY : OPEN_OBJECT)) return 0;
  setValidity(node, row, 1);
  return kind === STRUCT ? readObject(node, row, at) : readItems(node, row, at);
}
