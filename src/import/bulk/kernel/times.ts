// Dates and times in the form of ISO 8601, and times as numbers. Each function that gives a validity gives 0 for any
// other text.

import { DETAIL, HAS_HAD_NUMBER, HAS_LOCAL_TIMES, IS_UTC, IS_ZONELESS, LOCAL_TIME } from '../kernel-layout';
import { byteAt, COLON, digitAt, MINUS, PLUS, POINT, SPACE } from './bytes';
import { addFlag, get, hasFlag } from './nodes';

export const NO_DATE = i32.MIN_VALUE;
const LETTER_T = 84;
const LETTER_Z = 90;

/** Two digits, or 100. */
function pairAt(at: usize): i32 {
  return digitAt(at) > 9 || digitAt(at + 1) > 9 ? 100 : 10 * digitAt(at) + digitAt(at + 1);
}

/** The ten bytes of the date that was read last, and its days. Neighbouring rows mostly share their date. */
let lastMonth: u64 = 0;
let lastDay: u16 = 0;
let lastDays = NO_DATE;

/** Days since 1970 of `yyyy-MM-dd`, from the year 1000 on. */
export function dateAt(at: usize): i32 {
  if (load<u64>(at) !== lastMonth || load<u16>(at, 8) !== lastDay) {
    lastMonth = load<u64>(at);
    lastDay = load<u16>(at, 8);
    lastDays = readDate(at);
  }
  return lastDays;
}

function readDate(at: usize): i32 {
  const century = pairAt(at);
  const year = 100 * century + pairAt(at + 2);
  const month = pairAt(at + 5);
  const day = pairAt(at + 8);
  if (byteAt(at + 4) !== MINUS || byteAt(at + 7) !== MINUS || century < 10 || century > 99 || pairAt(at + 2) > 99)
    return NO_DATE;
  if (month < 1 || month > 12 || day < 1) return NO_DATE;
  if (day > 28) {
    const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (day > (month === 2 ? 28 + i32(isLeap) : 30 + ((month ^ (month >> 3)) & 1))) return NO_DATE;
  }
  // Counting from March puts each leap day last.
  const years = u32(month > 2 ? year : year - 1);
  const fromMarch = u32(month > 2 ? month - 3 : month + 9);
  return i32(365 * years + years / 4 - years / 100 + years / 400 + (153 * fromMarch + 2) / 5) + day - 719_469;
}

/** `HH:mm:ss`, or -1. Its eight bytes are checked and paired up as one word. */
function secondsOfDayAt(at: usize): i32 {
  // Against "00:00:00", a digit leaves its value and a colon leaves 0. Adding 0x76 or 0x7f sets the top bit of anything more.
  const digits = load<u64>(at) ^ ((u64(0x30303a30) << 32) | 0x303a3030);
  const tooLarge = digits | (digits + ((u64(0x76767f76) << 32) | 0x767f7676));
  if ((tooLarge & ((u64(0x80808080) << 32) | 0x80808080)) !== 0) return -1;
  const pairs = 10 * digits + (digits >> 8);
  const hour = i32(pairs & 0xff);
  const minute = i32((pairs >> 24) & 0xff);
  const second = i32((pairs >> 48) & 0xff);
  return hour > 23 || minute > 59 || second > 59 ? -1 : 3600 * hour + 60 * minute + second;
}

const NO_OFFSET = i32.MIN_VALUE;

/** `+hh`, `+hhmm` or `+hh:mm`, in seconds. */
function offsetIn(start: usize, end: usize): i32 {
  const sign = byteAt(start) === PLUS ? 60 : byteAt(start) === MINUS ? -60 : 0;
  const length = end - start;
  const hasMinutes = length === 5 || (length === 6 && byteAt(start + 3) === COLON);
  const hours = pairAt(start + 1);
  const minutes = hasMinutes ? pairAt(end - 2) : 0;
  return sign === 0 || !(hasMinutes || length === 3) || hours > 17 || minutes > 59
    ? NO_OFFSET
    : sign * (60 * hours + minutes);
}

/** `yyyy-MM-dd HH:mm:ss`, with T or a space, up to nine digits of a fraction, and Z or an offset. */
export function storeIsoTime(node: usize, slot: usize, start: usize, end: usize): i32 {
  const middle = byteAt(start + 10);
  const days = dateAt(start);
  const clock = secondsOfDayAt(start + 11);
  if (end - start < 19 || (middle !== SPACE && middle !== LETTER_T) || days === NO_DATE || clock < 0) return 0;
  let at = start + 19;
  let fraction: u32 = 0;
  if (at < end && byteAt(at) === POINT) {
    const first = ++at;
    for (let scale: u32 = 100_000; at < end && digitAt(at) <= 9; scale /= 10) fraction += digitAt(at++) * scale;
    if (at === first || at - first > 9) return 0;
  }
  const isZoneless = hasFlag(node, IS_ZONELESS);
  const isUtc = at + 1 === end && byteAt(at) === LETTER_Z;
  const offset = at === end || isUtc ? 0 : offsetIn(at, end);
  if (offset === NO_OFFSET || (isZoneless && offset !== 0)) return 0;
  store<i64>(slot, (i64(days) * 86_400 + clock - offset) * 1_000_000 + fraction);
  if (at < end || hasFlag(node, IS_ZONELESS | IS_UTC)) return 1;
  addFlag(node, HAS_LOCAL_TIMES);
  return LOCAL_TIME;
}

/**
 * A count of the column's unit since 1970. Only counts that can mean nothing else are taken: those from 2001 on with
 * 10, 13, 16 or 19 digits, and no seconds that could spell a date. The first of a batch is left to the caller, who
 * tells the user of the unit.
 */
export function storeEpochTime(node: usize, slot: usize, start: usize, end: usize): i32 {
  const unit = get(node, DETAIL);
  if (unit === 0 || i32(end - start) !== 7 + 3 * unit || pairAt(start) < 10 || pairAt(start) >= (unit === 1 ? 19 : 90))
    return 0;
  let count: u64 = 0;
  for (let at = start; at < end; at++) {
    if (digitAt(at) > 9) return 0;
    count = 10 * count + digitAt(at);
  }
  store<u64>(slot, unit === 1 ? count * 1_000_000 : unit === 2 ? count * 1000 : unit === 3 ? count : count / 1000);
  const isFirst = !hasFlag(node, HAS_HAD_NUMBER);
  addFlag(node, HAS_HAD_NUMBER);
  return i32(!isFirst);
}
