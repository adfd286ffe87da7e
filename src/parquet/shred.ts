// Record shredding, as in the Dremel paper: a nested column becomes one flat column for each leaf, with a repetition
// and a definition level for each entry. Parquet format, README.md, "Nested Encoding".

import { type Batch, type Column, isLeaf, type LeafColumn, type ListColumn } from '../columns/column.js';
import { takeColumn } from '../columns/take.js';
import type { Field, NestedType } from '../schema/types.js';

/** One leaf's entries with their levels. `slots` has a slot for every entry, whether or not it holds a value. */
export interface LeafValues {
  readonly slots: LeafColumn;
  /** Null when each entry is a row of its own. */
  readonly repetition: Uint8Array | null;
  /** Null when every entry is fully defined. */
  readonly definition: Uint8Array | null;
}

/** The entries so far. `rows` points into the column reached, or is -1 where a null or an empty list ended the entry. */
interface Walk {
  readonly rows: Int32Array;
  readonly repetition: Uint8Array | null;
  readonly definition: Uint8Array;
  readonly depth: number;
}

function enterOptional(walk: Walk, valid: Uint8Array | null): Walk {
  const rows = walk.rows.slice();
  const definition = walk.definition.slice();
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] >= 0 && (valid === null || valid[rows[i]] !== 0)) definition[i]++;
    else rows[i] = -1;
  }
  return { ...walk, rows, definition };
}

function enterList(walk: Walk, { offsets }: ListColumn): Walk {
  const sizeOf = (row: number) => (row < 0 ? 0 : offsets[row + 1] - offsets[row]);
  const count = walk.rows.reduce((sum, row) => sum + Math.max(1, sizeOf(row)), 0);
  const depth = walk.depth + 1;
  const rows = new Int32Array(count).fill(-1);
  const repetition = new Uint8Array(count).fill(depth);
  const definition = new Uint8Array(count);
  for (let i = 0, at = 0; i < walk.rows.length; i++) {
    const size = sizeOf(walk.rows[i]);
    repetition[at] = walk.repetition?.[i] ?? 0;
    if (size === 0) definition[at++] = walk.definition[i];
    for (let item = 0; item < size; item++) {
      rows[at] = offsets[walk.rows[i]] + item;
      definition[at++] = walk.definition[i] + 1;
    }
  }
  return { rows, repetition, definition, depth };
}

function shredNested(column: Column, field: Field, outer: Walk): LeafValues[] {
  const walk = field.required ? outer : enterOptional(outer, column.valid);
  if (isLeaf(column)) {
    const slots = takeColumn({ ...column, valid: null }, walk.rows) as LeafColumn;
    return [{ slots, repetition: walk.repetition, definition: walk.definition }];
  }
  const inner = column.layout === 'list' ? enterList(walk, column) : walk;
  return (field.type as NestedType).fields.flatMap((child, i) => shredNested(column.children[i], child, inner));
}

/** The entries of every leaf, in the order of `leavesOf`. */
export function shred({ columns, length }: Batch, fields: readonly Field[]): LeafValues[] {
  return columns.flatMap((column, i) => {
    if (isLeaf(column)) {
      return [{ slots: column, repetition: null, definition: fields[i].required ? null : column.valid }];
    }
    const rows = new Int32Array(length).map((_, row) => row);
    return shredNested(column, fields[i], { rows, repetition: null, definition: new Uint8Array(length), depth: 0 });
  });
}
