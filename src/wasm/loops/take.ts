// Gathering values by index, and scattering them to their places in a counting sort.

import { copyAhead, copyExactly, longAt, setLong, setWord, wordAt } from './arrays';

/** The empty slot before the source stands in for any negative index. */
function clampRows(rows: usize, count: i32): void {
  for (let at = rows; at < rows + (count << 2); at += 16) v128.store(at, i32x4.max_s(v128.load(at), i32x4.splat(-1)));
  v128.store(rows + (count << 2), i32x4.splat(-1));
}

function takeBytes(source: usize, rows: usize, count: i32, out: usize): void {
  for (let to = out, at = rows; to < out + count; to += 4, at += 16) {
    store<u8>(to, load<u8>(source + load<i32>(at)));
    store<u8>(to, load<u8>(source + load<i32>(at, 4)), 1);
    store<u8>(to, load<u8>(source + load<i32>(at, 8)), 2);
    store<u8>(to, load<u8>(source + load<i32>(at, 12)), 3);
  }
}

/** A negative index gives a slot of zeros, for which there must be room before `source`. */
export function takeSlots(source: usize, width: i32, rows: usize, count: i32, out: usize): void {
  memory.fill(source - width, 0, width);
  clampRows(rows, count);
  if (width === 1) takeBytes(source, rows, count, out);
  else if (width === 4) for (let i = 0; i < count; i++) setWord(out, i, wordAt(source, wordAt(rows, i)));
  else if (width === 8) for (let i = 0; i < count; i++) setLong(out, i, longAt(source, wordAt(rows, i)));
  else for (let i = 0; i < count; i++) copyAhead(out + i * width, source + wordAt(rows, i) * width, width);
}

/** Gives the last offset, or -1 if that would not fit a word. */
export function takeOffsets(offsets: usize, rows: usize, count: i32, out: usize): i32 {
  let end: i64 = 0;
  setWord(out, 0, 0);
  for (let i = 0; i < count; i++) {
    const row = wordAt(rows, i);
    if (row >= 0) end += wordAt(offsets, row + 1) - wordAt(offsets, row);
    setWord(out, i + 1, i32(end));
  }
  return end > i32.MAX_VALUE ? -1 : i32(end);
}

/** `targets` are the offsets that `takeOffsets` made. */
export function takeText(text: usize, offsets: usize, rows: usize, count: i32, targets: usize, out: usize): void {
  for (let i = 0; i < count; i++) {
    const to = wordAt(targets, i);
    copyAhead(out + to, text + wordAt(offsets, max(wordAt(rows, i), 0)), wordAt(targets, i + 1) - to);
  }
}

/** Turns counts into running totals. */
function accumulate(counts: usize, length: i32): void {
  for (let i = 1; i < length; i++) setWord(counts, i, wordAt(counts, i) + wordAt(counts, i - 1));
}

/** Finds where each partition starts, and where each row goes. `starts` and `next` each have a word more than there are partitions. */
export function placeByRank(
  ranks: usize,
  count: i32,
  partitions: i32,
  starts: usize,
  next: usize,
  targets: usize,
): void {
  memory.fill(starts, 0, 4 * partitions + 4);
  for (let i = 0; i < count; i++) setWord(starts + 4, wordAt(ranks, i), wordAt(starts + 4, wordAt(ranks, i)) + 1);
  accumulate(starts, partitions + 1);
  memory.copy(next, starts, 4 * partitions);
  for (let i = 0; i < count; i++) {
    const target = wordAt(next, wordAt(ranks, i));
    setWord(next, wordAt(ranks, i), target + 1);
    setWord(targets, i, target);
  }
}

export function scatterSlots(source: usize, width: i32, targets: usize, count: i32, out: usize): void {
  if (width === 1) for (let i = 0; i < count; i++) store<u8>(out + wordAt(targets, i), load<u8>(source + i));
  else if (width === 4) for (let i = 0; i < count; i++) setWord(out, wordAt(targets, i), wordAt(source, i));
  else if (width === 8) for (let i = 0; i < count; i++) setLong(out, wordAt(targets, i), longAt(source, i));
  else for (let i = 0; i < count; i++) copyExactly(out + wordAt(targets, i) * width, source + i * width, width);
}

export function lengthsOf(offsets: usize, count: i32, out: usize): void {
  for (let i = 0; i < count; i += 4)
    v128.store(out + (i << 2), i32x4.sub(v128.load(offsets + (i << 2), 4), v128.load(offsets + (i << 2))));
}

/** The reverse of `lengthsOf`. The first offset is given. */
export function offsetsOf(lengths: usize, count: i32, first: i32, out: usize): void {
  setWord(out, 0, first);
  for (let i = 0, end = first; i < count; i++) {
    end += wordAt(lengths, i);
    setWord(out, i + 1, end);
  }
}

/** Finds where each partition's text starts. */
export function textStarts(lengths: usize, ranks: usize, count: i32, partitions: i32, starts: usize): void {
  memory.fill(starts, 0, 4 * partitions + 4);
  for (let i = 0; i < count; i++)
    setWord(starts + 4, wordAt(ranks, i), wordAt(starts + 4, wordAt(ranks, i)) + wordAt(lengths, i));
  accumulate(starts, partitions + 1);
}

/** `next` begins as what `textStarts` found. */
export function scatterText(text: usize, lengths: usize, ranks: usize, count: i32, next: usize, out: usize): void {
  for (let i = 0, from = text; i < count; i++) {
    const length = wordAt(lengths, i);
    const to = wordAt(next, wordAt(ranks, i));
    setWord(next, wordAt(ranks, i), to + length);
    copyExactly(out + to, from, length);
    from += length;
  }
}
