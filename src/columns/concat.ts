// Joining columns and batches end to end.
import { type Batch, type Column, type FlatColumn, type ListColumn, type StructColumn, sliceColumn } from './column.js';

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

/** Joins columns of one type into new memory, so joining one column copies it. */
export function concatColumns(parts: readonly Column[]): Column {
  const [first] = parts;
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const rows = { length, valid: concatValid(parts, length) };
  const join = (pieces: Uint8Array[]) => new Uint8Array(Buffer.concat(pieces));
  if (first.layout === 'fixed')
    return { ...first, ...rows, bytes: join(parts.map((part) => (part as FlatColumn).bytes)) };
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
      bytes: join(parts.map((part, p) => (part as FlatColumn).bytes.subarray(...ranges[p]))),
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
