// Readying a batch to be copied to another thread. A structured clone copies the whole buffer behind each view.

import { type Batch, byteSize, bytesOfValues, type Column, isLeaf } from './column.js';
import { concatColumns } from './concat.js';

/** Whether a view leaves out so much of its buffer that copying it first is quicker. */
const isSmallPart = (view: ArrayBufferView) => view.buffer.byteLength > 4 * view.byteLength + 4096;

function trimmed(column: Column): Column {
  if (!isLeaf(column)) return { ...column, children: column.children.map(trimmed) };
  if (column.layout === 'dictionary')
    return isSmallPart(column.codes) ? { ...column, codes: column.codes.slice() } : column;
  const isSlice = isSmallPart(bytesOfValues(column)) || (column.layout === 'bytes' && isSmallPart(column.offsets));
  return isSlice ? concatColumns([column]) : column;
}

function heldBytes(column: Column): number {
  if (!isLeaf(column)) return column.children.reduce((sum, child) => sum + heldBytes(child), column.length);
  return column.layout === 'dictionary' ? column.codes.byteLength : byteSize(column);
}

/** The batch with no needlessly large buffer, and about the bytes that its rows hold. */
export function packBatch({ length, columns }: Batch): [batch: Batch, bytes: number] {
  return [{ length, columns: columns.map(trimmed) }, columns.reduce((sum, column) => sum + heldBytes(column), 0)];
}
