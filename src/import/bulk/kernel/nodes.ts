// The kernel's memory, and the columns that it builds there. This folder is AssemblyScript, which `npm run build` compiles
// to WebAssembly. Memory is handed out in order, and all of it is taken back before each batch.

import {
  CAPACITY,
  CHILD_COUNT,
  CHILDREN,
  DOUBT_WORDS,
  FLAGS,
  KIND,
  LENGTH,
  LIST,
  MAP,
  NODE_BYTES,
  RECORD_WORDS,
  SLOTS,
  STRING,
  STRUCT,
  TEXT,
  TEXT_CAPACITY,
  VALID,
  WIDTH,
} from '../kernel-layout';

/** Text is copied 16 bytes at a time, so every block has this much to spare. */
const SPARE: usize = 16;

let top: usize = 0;
/** The rows that a column first gets room for. */
let expectedRows = 0;
let records: usize = 0;
let doubts: usize = 0;
let doubtCapacity = 0;
export let recordCount = 0;
export let doubtCount = 0;

export function get(node: usize, word: i32): i32 {
  return load<i32>(node + 4 * word);
}

export function set(node: usize, word: i32, value: i32): void {
  store<i32>(node + 4 * word, value);
}

export function hasFlag(node: usize, flag: i32): bool {
  return (get(node, FLAGS) & flag) !== 0;
}

export function addFlag(node: usize, flag: i32): void {
  set(node, FLAGS, get(node, FLAGS) | flag);
}

export function childOf(node: usize, index: i32): usize {
  return get(node, CHILDREN) + index * NODE_BYTES;
}

/** Makes sure that memory reaches this address. */
export function reach(address: usize): void {
  const missing = i32((address + 0xffff) >>> 16) - memory.size();
  if (missing > 0 && memory.grow(max(missing, memory.size() >> 1)) < 0) unreachable();
}

/** A new block that begins with the `used` bytes of an old one. */
function moved(block: usize, used: usize, size: usize): usize {
  const address = top;
  top = (top + size + SPARE + 15) & ~15;
  reach(top);
  memory.copy(address, block, used);
  return address;
}

/** Memory from `free` on is the kernel's. There will be at most `maxRecords` records. */
export function begin(free: usize, maxRecords: i32): void {
  top = (free + 15) & ~15;
  expectedRows = maxRecords;
  recordCount = doubtCount = doubtCapacity = 0;
  records = moved(0, 0, 4 * RECORD_WORDS * maxRecords);
}

export function recordTable(): usize {
  return records;
}

export function doubtTable(): usize {
  return doubts;
}

function hasOffsets(node: usize): bool {
  return get(node, KIND) >= STRING && get(node, KIND) <= MAP;
}

function grow(node: usize, rows: i32): void {
  const length = get(node, LENGTH);
  const capacity = max(max(rows, 2 * get(node, CAPACITY)), expectedRows);
  const valid = moved(get(node, VALID), length, capacity);
  memory.fill(valid + length, 0, capacity - length);
  const width = hasOffsets(node) ? 4 : get(node, WIDTH);
  const slots = moved(get(node, SLOTS), length === 0 ? 0 : width * (length + 1), width * (capacity + 1));
  if (length === 0) store<i32>(slots, 0);
  set(node, VALID, i32(valid));
  set(node, SLOTS, i32(slots));
  set(node, CAPACITY, capacity);
}

export function offsetAt(node: usize, row: i32): i32 {
  return load<i32>(get(node, SLOTS) + 4 * row);
}

/** Ends a row of a string, a list or a map at this offset. */
export function setEnd(node: usize, row: i32, offset: i32): void {
  store<i32>(get(node, SLOTS) + 4 * row, offset, 4);
}

/** Gives a node this many rows. The new ones are null, so that a key which is missing costs nothing at the time. */
export function extend(node: usize, rows: i32): void {
  if (rows > get(node, CAPACITY)) grow(node, rows);
  if (hasOffsets(node)) {
    const end = offsetAt(node, get(node, LENGTH));
    for (let row = get(node, LENGTH); row < rows; row++) setEnd(node, row, end);
  }
  set(node, LENGTH, rows);
}

export function setValidity(node: usize, row: i32, validity: i32): void {
  store<u8>(get(node, VALID) + row, validity);
}

/** Takes back the rows from this one on. */
export function truncate(node: usize, rows: i32): void {
  const length = get(node, LENGTH);
  if (length <= rows) return;
  memory.fill(get(node, VALID) + rows, 0, length - rows);
  set(node, LENGTH, rows);
  const kind = get(node, KIND);
  if (kind < LIST) return;
  for (let i = 0; i < get(node, CHILD_COUNT); i++)
    truncate(childOf(node, i), kind === STRUCT ? rows : offsetAt(node, rows));
}

/** Where to put a string's next row, with room for `size` bytes. */
export function textRoom(node: usize, row: i32, size: i32): usize {
  const used = offsetAt(node, row);
  if (used + size >= get(node, TEXT_CAPACITY)) {
    const capacity = max(4 * (used + size), 4096);
    set(node, TEXT, i32(moved(get(node, TEXT), used, capacity)));
    set(node, TEXT_CAPACITY, capacity);
  }
  return get(node, TEXT) + used;
}

export function addRecord(start: usize, end: usize, line: i32, isLeft: bool): void {
  const record = records + 4 * RECORD_WORDS * recordCount++;
  store<u32>(record, start);
  store<u32>(record, end, 4);
  store<i32>(record, line, 8);
  store<i32>(record, i32(isLeft), 12);
}

export function addDoubt(node: usize, row: i32, start: usize, end: usize, isQuoted: bool): void {
  if (doubtCount === doubtCapacity) {
    doubtCapacity = max(4 * doubtCount, 1024);
    doubts = moved(doubts, 4 * DOUBT_WORDS * doubtCount, 4 * DOUBT_WORDS * doubtCapacity);
  }
  const doubt = doubts + 4 * DOUBT_WORDS * doubtCount++;
  store<u32>(doubt, node);
  store<i32>(doubt, row, 4);
  store<i32>(doubt, recordCount, 8);
  store<u32>(doubt, start, 12);
  store<u32>(doubt, end, 16);
  store<i32>(doubt, i32(isQuoted), 20);
}

/** Takes back all that the record being read has stored. */
export function undoRecord(root: usize, row: i32): void {
  truncate(root, row);
  while (doubtCount > 0 && load<i32>(doubts + 4 * DOUBT_WORDS * (doubtCount - 1), 8) === recordCount) doubtCount--;
}
