// Reading Parquet's encodings from bytes that may be damaged. Each function reads from `start` up to at most `end`, and
// writes no more than it was asked for. It gives the address after what it read, or 0 if the bytes are not valid.

import { copyAhead, longAt, setLong, setWord, wordAt } from './arrays';

/** What `readVarint` read last. */
let varint: u64 = 0;

function readVarint(start: usize, end: usize): usize {
  varint = 0;
  for (let at = start, shift = 0; at !== 0 && at < end && shift < 64; at++, shift += 7) {
    const byte = load<u8>(at);
    varint |= u64(byte & 0x7f) << shift;
    if (byte < 0x80) return at + 1;
  }
  return 0;
}

function unzigzag(value: u64): i64 {
  return i64(value >> 1) ^ -i64(value & 1);
}

/** At least 57 bits, from this many bits after `start`. */
function bitsAt(start: usize, bit: u64): u64 {
  return load<u64>(start + usize(bit >> 3)) >> (bit & 7);
}

/** Up to this width, a value lies within the word that starts at its first byte. */
const NARROW = 25;

/** Values of up to 32 bits. Narrow ones are taken eight at a time, so up to seven too many may be written. */
function unpackBits(start: usize, width: i32, count: i32, out: usize): void {
  const end = out + (count << 2);
  const mask = u32((u64(1) << width) - 1);
  if (width > NARROW) {
    for (let i = 0; i < count; i++) setWord(out, i, u32(bitsAt(start, u64(i) * width)) & mask);
    return;
  }
  // Each lane gets the four bytes that hold its value. Lanes cannot be shifted by different counts, so each is multiplied
  // to move its value up to bit 7. Eight values fill whole bytes, so their second four may begin in the middle of one.
  const firstBits = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width));
  const secondBits = i32x4.add(firstBits, i32x4.splat((4 * width) & 7));
  const firstBytes = bytesHolding(firstBits);
  const secondBytes = bytesHolding(secondBits);
  const firstFactors = factorsFor(firstBits);
  const secondFactors = factorsFor(secondBits);
  const masks = i32x4.splat(mask);
  for (let to = out, from = start; to < end; to += 32, from += width) {
    const first = i32x4.mul(i8x16.swizzle(v128.load(from), firstBytes), firstFactors);
    const second = i32x4.mul(i8x16.swizzle(v128.load(from + (width >> 1)), secondBytes), secondFactors);
    v128.store(to, v128.and(i32x4.shr_u(first, 7), masks));
    v128.store(to, v128.and(i32x4.shr_u(second, 7), masks), 16);
  }
}

function bytesHolding(bits: v128): v128 {
  return i32x4.add(i32x4.mul(i32x4.shr_u(bits, 3), i32x4.splat(0x01010101)), i32x4.splat(0x03020100));
}

/** 2 to the power of 7 less each lane's bit within its byte. */
function factorsFor(bits: v128): v128 {
  const powers = i32x4(0x10204080, 0x01020408, 0, 0);
  return v128.and(i8x16.swizzle(powers, v128.and(bits, i32x4.splat(7))), i32x4.splat(0xff));
}

function areBelow(values: usize, count: i32, limit: u32): bool {
  v128.store(values + (count << 2), i32x4.splat(0));
  let largest = i32x4.splat(0);
  for (let i = 0; i < count; i += 4) largest = i32x4.max_u(largest, v128.load(values + (i << 2)));
  return count === 0 || i32x4.all_true(i32x4.lt_u(largest, i32x4.splat(limit)));
}

/** The hybrid encoding, as ./encode.ts describes it. Every value must be below `limit`. */
export function readHybrid(start: usize, end: usize, width: i32, count: i32, limit: u32, out: usize): usize {
  let at = start;
  for (let filled = 0; filled < count; ) {
    at = readVarint(at, end);
    if (at === 0 || width > 32 || varint >> 35 !== 0) return 0;
    const isPacked = (varint & 1) !== 0;
    const size = varint >> 1;
    const taken = i32(min(u64(count - filled), isPacked ? 8 * size : size));
    const available = u64(end - at);
    // Some writers leave out the padding of the last group.
    if ((isPacked ? u64(taken) * width : u64(width)) > 8 * available) return 0;
    const to = out + (filled << 2);
    if (isPacked) {
      unpackBits(at, width, taken, to);
      at += usize(min(size * width, available));
    } else {
      const bytes = (width + 7) >> 3;
      const value = i32x4.splat(i32(load<u64>(at) & ((u64(1) << (8 * bytes)) - 1)));
      for (let i = 0; i < taken; i += 4) v128.store(to + (i << 2), value);
      at += bytes;
    }
    filled += taken;
  }
  return areBelow(out, count, limit) ? at : 0;
}

/** Sums wrap around, as they do in the writer. Gives the last value. */
function addDeltas(start: usize, bits: i32, least: i64, previous: i64, width: i32, count: i32, out: usize): i64 {
  const mask = bits === 64 ? ~u64(0) : (u64(1) << bits) - 1;
  let value = previous;
  let bit: u64 = 0;
  for (let i = 0; i < count; i++, bit += bits) {
    const extra = bits > 56 ? (bitsAt(start, bit) & 0xffff) | (bitsAt(start, bit + 16) << 16) : bitsAt(start, bit);
    value += least + i64(extra & mask);
    if (width === 4) setWord(out, i, i32(value));
    else setLong(out, i, value);
  }
  return value;
}

/** DELTA_BINARY_PACKED, into integers of four or eight bytes. */
export function readDelta(start: usize, end: usize, width: i32, count: i32, out: usize): usize {
  let at = readVarint(start, end);
  const blockSize = varint;
  at = readVarint(at, end);
  const miniblocks = varint;
  at = readVarint(at, end);
  if (varint !== u64(count) || (blockSize | miniblocks) >> 31 !== 0 || miniblocks === 0) return 0;
  if (blockSize === 0 || blockSize % (8 * miniblocks) !== 0) return 0;
  const size = i32(blockSize / miniblocks);
  at = readVarint(at, end);
  setLong(out, 0, unzigzag(varint));
  let value = longAt(out, 0);
  for (let filled = 1; filled < count; ) {
    const widths = readVarint(at, end);
    if (widths === 0 || miniblocks > u64(end - widths)) return 0;
    at = widths + usize(miniblocks);
    for (let miniblock = 0; miniblock < i32(miniblocks) && filled < count; miniblock++) {
      const bits = i32(load<u8>(widths + miniblock));
      const taken = min(size, count - filled);
      // Some writers take the differences of 32-bit values in 64 bits.
      if (bits > 64 || u64(taken) * bits > 8 * u64(end - at)) return 0;
      value = addDeltas(at, bits, unzigzag(varint), value, width, taken, out + filled * width);
      at += usize(min(u64(size >> 3) * bits, u64(end - at)));
      filled += taken;
    }
  }
  return at;
}

/** PLAIN, which puts each value after its length. `text` has room for all the bytes from `start` to `end`. */
export function readByteArrays(start: usize, end: usize, count: i32, offsets: usize, text: usize): usize {
  let at = start;
  setWord(offsets, 0, 0);
  for (let i = 0; i < count; i++) {
    const length = load<u32>(at);
    if (end - at < 4 || length > u32(end - at - 4)) return 0;
    copyAhead(text + wordAt(offsets, i), at + 4, length);
    setWord(offsets, i + 1, wordAt(offsets, i) + length);
    at += 4 + length;
  }
  return at;
}
