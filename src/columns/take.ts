// Choosing rows of columns by index.
import { type Batch, type BytesColumn, type Column, type FixedColumn, fixedColumn, viewOf, wordsOf } from './column.js';

function takeBytes(source: Uint8Array, rows: Int32Array): Uint8Array {
  const out = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) out[i] = source[rows[i]];
  return out;
}

export function takeWords(source: Int32Array, rows: Int32Array): Int32Array {
  const out = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) out[i] = source[rows[i]];
  return out;
}

function takeWordPairs(source: Int32Array, rows: Int32Array): Int32Array {
  const out = new Int32Array(2 * rows.length);
  for (let i = 0; i < rows.length; i++) {
    const from = rows[i] << 1;
    if (from < 0) continue;
    out[i << 1] = source[from];
    out[(i << 1) | 1] = source[from | 1];
  }
  return out;
}

function takeFixed({ bytes, width }: FixedColumn, rows: Int32Array): ArrayBufferView {
  if (width === 1) return takeBytes(bytes, rows);
  if (width === 4) return takeWords(wordsOf(bytes), rows);
  if (width === 8) return takeWordPairs(wordsOf(bytes), rows);
  const out = new Uint8Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) copyBytes(bytes, rows[i] * width, width, out, i * width);
  return out;
}

function takeOffsets(offsets: Int32Array, rows: Int32Array): Int32Array {
  const out = new Int32Array(rows.length + 1);
  for (let i = 0, end = 0; i < rows.length; i++) {
    if (rows[i] >= 0) end = (end + offsets[rows[i] + 1] - offsets[rows[i]]) | 0;
    out[i + 1] = end;
  }
  return out;
}

/** Below this many bytes, a loop beats the cost of making a view to copy from. */
const SHORT_COPY = 48;
/** The same for a loop over words. */
export const SHORT_WORD_COPY = 128;

export function copyBytes(source: Uint8Array, from: number, length: number, target: Uint8Array, to: number): void {
  if (length > SHORT_COPY) target.set(new Uint8Array(source.buffer, source.byteOffset + from, length), to);
  else for (let k = 0; k < length; k++) target[to + k] = source[from + k];
}

/** Short strings are copied in whole words. What that copies too much is overwritten by the next string. */
function takeText({ bytes, offsets }: BytesColumn, rows: Int32Array, targets: Int32Array): Uint8Array {
  const out = new Uint8Array(targets[rows.length] + 4);
  const [source, target] = [viewOf(bytes), viewOf(out)];
  const lastWord = bytes.length - 4;
  for (let i = 0; i < rows.length; i++) {
    const to = targets[i];
    const length = (targets[i + 1] - to) | 0;
    if (length === 0) continue;
    const from = offsets[rows[i]];
    if (length > SHORT_WORD_COPY || from + length > lastWord) copyBytes(bytes, from, length, out, to);
    else for (let k = 0; k < length; k += 4) target.setInt32(to + k, source.getInt32(from + k, true), true);
  }
  return out.subarray(0, -4);
}

/** Copies the chosen rows into a new column. A negative index gives an empty slot. A dictionary stays one. */
export function takeColumn(column: Column, rows: Int32Array): Column {
  const { length } = rows;
  const valid = column.valid && takeBytes(column.valid, rows);
  if (column.layout === 'fixed') return fixedColumn(takeFixed(column, rows), column.width, valid);
  if (column.layout === 'dictionary')
    return { layout: 'dictionary', length, valid, codes: takeWords(column.codes, rows), entries: column.entries };
  if (column.layout === 'struct') {
    return { layout: 'struct', length, valid, children: column.children.map((child) => takeColumn(child, rows)) };
  }
  const offsets = takeOffsets(column.offsets, rows);
  if (column.layout === 'bytes')
    return { layout: 'bytes', length, valid, offsets, bytes: takeText(column, rows, offsets) };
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
