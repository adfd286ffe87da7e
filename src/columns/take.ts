// Choosing rows of columns by index.
import { type Batch, type Column, type FixedColumn, fixedColumn, wordsOf } from './column.js';

function takeFixed({ bytes, width }: FixedColumn, rows: Int32Array): ArrayBufferView {
  const inWords = width % 4 === 0;
  const source = inWords ? wordsOf(bytes) : bytes;
  const step = inWords ? width / 4 : width;
  const out = inWords ? new Int32Array(rows.length * step) : new Uint8Array(rows.length * step);
  for (let i = 0, to = 0; i < rows.length; i++) {
    if (rows[i] < 0) to += step;
    else for (let from = rows[i] * step, end = from + step; from < end; from++) out[to++] = source[from];
  }
  return out;
}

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

/** Copies the chosen rows into a new column. A negative index gives an empty slot. */
export function takeColumn(column: Column, rows: Int32Array): Column {
  const { length } = rows;
  let valid: Uint8Array | null = null;
  if (column.valid) {
    valid = new Uint8Array(length);
    for (let i = 0; i < length; i++) valid[i] = column.valid[rows[i]];
  }
  if (column.layout === 'fixed') return fixedColumn(takeFixed(column, rows), column.width, valid);
  if (column.layout === 'struct') {
    return { layout: 'struct', length, valid, children: column.children.map((child) => takeColumn(child, rows)) };
  }
  const offsets = takeOffsets(column.offsets, rows);
  if (column.layout === 'bytes') {
    const bytes = new Uint8Array(offsets[length]);
    for (let i = 0; i < length; i++) {
      if (rows[i] >= 0)
        copyBytes(column.bytes, column.offsets[rows[i]], offsets[i + 1] - offsets[i], bytes, offsets[i]);
    }
    return { layout: 'bytes', length, valid, offsets, bytes };
  }
  const items = new Int32Array(offsets[length]);
  for (let i = 0; i < length; i++) {
    for (let to = offsets[i], from = column.offsets[rows[i]]; to < offsets[i + 1]; to++) items[to] = from++;
  }
  return { layout: 'list', length, valid, offsets, children: column.children.map((child) => takeColumn(child, items)) };
}

export function filterBatch(batch: Batch, keep: (row: number) => boolean): Batch {
  const rows = new Int32Array(batch.length);
  let length = 0;
  for (let row = 0; row < batch.length; row++) if (keep(row)) rows[length++] = row;
  if (length === batch.length) return batch;
  return { length, columns: batch.columns.map((column) => takeColumn(column, rows.subarray(0, length))) };
}
