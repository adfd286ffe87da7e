// Writing Parquet's encodings. Parquet format, Encodings.md. Each function gives the address after what it wrote.

import { copyAhead, longAt, setLong, wordAt } from './arrays';

function putVarint(to: usize, value: u64): usize {
  let at = to;
  let rest = value;
  for (; rest > 0x7f; rest >>= 7) store<u8>(at++, u32(rest) | 0x80);
  store<u8>(at, u32(rest));
  return at + 1;
}

function putZigzag(to: usize, value: i64): usize {
  return putVarint(to, (value << 1) ^ (value >> 63));
}

/** The bits that wait for their byte to fill, lowest first, and how many there are. */
let pending: u64 = 0;
let pendingBits = 0;

/** Up to 56 bits. After a multiple of eight, none is pending. */
function putBits(to: usize, bits: u64, count: i32): usize {
  const word = pending | (bits << pendingBits);
  const total = pendingBits + count;
  store<u64>(to, word);
  pending = word >> (total & ~7);
  pendingBits = total & 7;
  return to + (total >> 3);
}

/** Packs whole groups of eight words. */
export function packBits(values: usize, groups: i32, width: i32, out: usize): usize {
  let at = out;
  const end = values + (groups << 5);
  if (width > 14) for (let from = values; from < end; from += 4) at = putBits(at, load<u32>(from), width);
  else {
    for (let from = values; from < end; from += 16) {
      const first = load<u32>(from) | (load<u32>(from, 4) << width);
      const second = load<u32>(from, 8) | (load<u32>(from, 12) << width);
      at = putBits(at, u64(first) | (u64(second) << (2 * width)), 4 * width);
    }
  }
  return at;
}

function putPacked(values: usize, start: i32, end: i32, width: i32, out: usize): usize {
  const groups = (end - start + 7) >> 3;
  return groups === 0 ? out : packBits(values + (start << 2), groups, width, putVarint(out, 2 * groups + 1));
}

/**
 * The hybrid of run-length encoding and bit packing. The stream is a series of runs, each after a varint header. An even
 * header is twice the count of one repeated value. An odd one is twice the number of groups of eight packed values, plus one.
 */
export function writeHybrid(values: usize, count: i32, width: i32, out: usize): usize {
  memory.fill(values + (count << 2), 0, 32);
  let to = out;
  // Packed values come in groups of eight, so a run can only begin where a group does.
  let packedFrom = 0;
  for (let at = 0; at + 8 <= count; ) {
    const value = wordAt(values, at);
    let runEnd = at + 1;
    if (wordAt(values, at + 7) === value) while (runEnd < count && wordAt(values, runEnd) === value) runEnd++;
    if (runEnd - at < 8 || (runEnd - at < 32 && (runEnd - at) * width < 32)) at += 8;
    else {
      to = putVarint(putPacked(values, packedFrom, at, width, to), 2 * (runEnd - at));
      store<i32>(to, value);
      to += (width + 7) >> 3;
      at = packedFrom = runEnd;
    }
  }
  return putPacked(values, packedFrom, count, width, to);
}

const MINIBLOCK = 32;
const MINIBLOCKS = 4;
const BLOCK = MINIBLOCK * MINIBLOCKS;
const DELTAS = memory.data(8 * BLOCK, 8);

/** A block has its smallest difference, the bit width of each miniblock, and the packed differences above that smallest one. */
function putDeltaBlock(count: i32, out: usize): usize {
  let least = longAt(DELTAS, 0);
  for (let i = 1; i < count; i++) least = min(least, longAt(DELTAS, i));
  for (let i = count; i < BLOCK; i++) setLong(DELTAS, i, least);
  const widths = putZigzag(out, least);
  store<i32>(widths, 0);
  let at = widths + MINIBLOCKS;
  for (let from = 0; from < count; from += MINIBLOCK) {
    let used: u64 = 0;
    for (let i = from; i < from + MINIBLOCK; i++) used |= longAt(DELTAS, i) - least;
    const width = 64 - i32(clz(used));
    store<u8>(widths + from / MINIBLOCK, width);
    for (let i = from; i < from + MINIBLOCK; i++) at = putBits(at, longAt(DELTAS, i) - least, width);
  }
  return at;
}

function integerAt(values: usize, width: i32, index: i32): i64 {
  return width === 4 ? i64(wordAt(values, index)) : longAt(values, index);
}

/** DELTA_BINARY_PACKED, for integers of four or eight bytes whose range is below 2^55. */
export function writeDelta(values: usize, width: i32, count: i32, out: usize): usize {
  let at = putVarint(putVarint(putVarint(out, BLOCK), MINIBLOCKS), count);
  at = putZigzag(at, count > 0 ? integerAt(values, width, 0) : 0);
  for (let from = 1; from < count; from += BLOCK) {
    const size = min(BLOCK, count - from);
    for (let i = 0; i < size; i++)
      setLong(DELTAS, i, integerAt(values, width, from + i) - integerAt(values, width, from + i - 1));
    at = putDeltaBlock(size, at);
  }
  return at;
}

/** PLAIN, which puts each value after its length. */
export function writeByteArrays(text: usize, offsets: usize, count: i32, out: usize): usize {
  let at = out;
  for (let i = 0; i < count; i++) {
    const length = wordAt(offsets, i + 1) - wordAt(offsets, i);
    store<i32>(at, length);
    copyAhead(at + 4, text + wordAt(offsets, i), length);
    at += 4 + length;
  }
  return at;
}
