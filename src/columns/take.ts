// Choosing rows of columns by index.
import { workspace } from '../wasm/workspace.js';
import { type Batch, type BytesColumn, bytesOf, type Column, fixedColumn, wordsOf } from './column.js';

/** Few rows of a large array are taken in JavaScript, because copying the array for the loop would cost more. */
const isSparse = (rows: Int32Array, sourceBytes: number) => 128 * rows.length < sourceBytes;

function takeSlots(source: Uint8Array, width: number, rows: Int32Array): Uint8Array {
  if (isSparse(rows, source.length)) {
    const out = new Uint8Array(rows.length * width);
    for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) copyBytes(source, rows[i] * width, width, out, i * width);
    return out;
  }
  const space = workspace();
  // The loop puts an empty slot before the source.
  const out = space.reserve((rows.length + 1) * width + 16);
  space.loops.takeSlots(space.put(source), width, space.put(rows), rows.length, out);
  return space.bytes(out, rows.length * width).slice();
}

export const takeBytes = (source: Uint8Array, rows: Int32Array) => takeSlots(source, 1, rows);
export const takeWords = (source: Int32Array, rows: Int32Array) => wordsOf(takeSlots(bytesOf(source), 4, rows));

function takeOffsets(offsets: Int32Array, rows: Int32Array): Int32Array {
  const out = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++)
    out[i + 1] = out[i] + (rows[i] < 0 ? 0 : offsets[rows[i] + 1] - offsets[rows[i]]);
  return out;
}

/** Below this many bytes, a loop beats the cost of making a view to copy from. */
const SHORT_COPY = 48;

export function copyBytes(source: Uint8Array, from: number, length: number, target: Uint8Array, to: number): void {
  if (length > SHORT_COPY) target.set(new Uint8Array(source.buffer, source.byteOffset + from, length), to);
  else for (let k = 0; k < length; k++) target[to + k] = source[from + k];
}

function takeText({ bytes, offsets, length }: BytesColumn, rows: Int32Array): Pick<BytesColumn, 'offsets' | 'bytes'> {
  if (isSparse(rows, offsets.byteLength + offsets[length] - offsets[0])) {
    const targets = takeOffsets(offsets, rows);
    const out = new Uint8Array(targets[rows.length]);
    for (let i = 0; i < rows.length; i++)
      if (rows[i] >= 0) copyBytes(bytes, offsets[rows[i]], targets[i + 1] - targets[i], out, targets[i]);
    return { offsets: targets, bytes: out };
  }
  const space = workspace();
  const [text, from, indexes, targets] = [
    space.putText(bytes, offsets),
    space.put(offsets),
    space.put(rows),
    space.reserve(4 * rows.length + 4),
  ];
  const size = space.loops.takeOffsets(from, indexes, rows.length, targets);
  const out = space.reserve(size);
  space.loops.takeText(text, from, indexes, rows.length, targets, out);
  return { offsets: space.words(targets, rows.length + 1).slice(), bytes: space.bytes(out, size).slice() };
}

/** Copies the chosen rows into a new column. A negative index gives an empty slot. A dictionary stays one. */
export function takeColumn(column: Column, rows: Int32Array): Column {
  const { length } = rows;
  const valid = column.valid && takeBytes(column.valid, rows);
  if (column.layout === 'fixed') return fixedColumn(takeSlots(column.bytes, column.width, rows), column.width, valid);
  if (column.layout === 'dictionary')
    return { layout: 'dictionary', length, valid, codes: takeWords(column.codes, rows), entries: column.entries };
  if (column.layout === 'struct') {
    return { layout: 'struct', length, valid, children: column.children.map((child) => takeColumn(child, rows)) };
  }
  if (column.layout === 'bytes') return { layout: 'bytes', length, valid, ...takeText(column, rows) };
  const offsets = takeOffsets(column.offsets, rows);
  const items = new Int32Array(offsets[length]);
  for (let i = 0; i < length; i++) {
    for (let to = offsets[i], from = column.offsets[rows[i]]; to < offsets[i + 1]; to++) items[to] = from++;
  }
  return { layout: 'list', length, valid, offsets, children: column.children.map((child) => takeColumn(child, items)) };
}

export function takeBatch({ columns }: Batch, rows: Int32Array): Batch {
  return { length: rows.length, columns: columns.map((column) => takeColumn(column, rows)) };
}

export function filterBatch(batch: Batch, keep: (row: number) => boolean): Batch {
  const rows = new Int32Array(batch.length);
  let length = 0;
  for (let row = 0; row < batch.length; row++) if (keep(row)) rows[length++] = row;
  return length === batch.length ? batch : takeBatch(batch, rows.subarray(0, length));
}
