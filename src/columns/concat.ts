// Joining columns and batches end to end.

import { type Batch, type Column, type FlatColumn, type ListColumn, type StructColumn, sliceColumn } from './column.js';
import { expandLeaf } from './dictionary.js';

function concatValid(parts: readonly Column[], length: number): Uint8Array | null {
  if (parts.every((part) => part.valid === null)) return null;
  const valid = new Uint8Array(length).fill(1);
  let at = 0;
  for (const part of parts) {
    if (part.valid) valid.set(part.valid, at);
    at += part.length;
  }
  return valid;
}

/** Unlike `Buffer.concat`, this never gives a view of a shared pool. */
export function concatBytes(pieces: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

/** Joins columns of one type into new memory, so joining one column copies it. Dictionaries are expanded. */
export function concatColumns(columns: readonly Column[]): Column {
  const parts = columns.map((column) => (column.layout === 'dictionary' ? expandLeaf(column) : column));
  const [first] = parts;
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const rows = { length, valid: concatValid(parts, length) };
  if (first.layout === 'fixed')
    return { ...first, ...rows, bytes: concatBytes(parts.map((part) => (part as FlatColumn).bytes)) };
  if (first.layout === 'struct') {
    const children = first.children.map((_, i) =>
      concatColumns(parts.map((part) => (part as StructColumn).children[i])),
    );
    return { ...first, ...rows, children };
  }
  const offsets = new Int32Array(length + 1);
  let at = 0;
  const ranges = (parts as readonly ListColumn[]).map((part) => {
    const shift = offsets[at] - part.offsets[0];
    for (let row = 1; row <= part.length; row++) offsets[++at] = part.offsets[row] + shift;
    return [part.offsets[0], part.offsets[part.length]] as const;
  });
  if (first.layout === 'bytes') {
    return {
      layout: 'bytes',
      ...rows,
      offsets,
      bytes: concatBytes(parts.map((part, p) => (part as FlatColumn).bytes.subarray(...ranges[p]))),
    };
  }
  const children = first.children.map((_, i) =>
    concatColumns(parts.map((part, p) => sliceColumn((part as ListColumn).children[i], ...ranges[p]))),
  );
  return { ...first, ...rows, offsets, children };
}

export function concatBatches(batches: readonly Batch[]): Batch {
  return {
    length: batches.reduce((sum, batch) => sum + batch.length, 0),
    columns: batches[0].columns.map((_, i) => concatColumns(batches.map((batch) => batch.columns[i]))),
  };
}
