// Two Parquet types that the decoder is told are plain bytes, and that get their meaning back here. It would wrap an
// INT96 timestamp outside the years 1677 to 2262, and it does not report UUIDs.
import type { Field as ArrowField, Data, DataType } from 'apache-arrow';
import { bytesOf, viewOf } from '../columns/column.js';
import { DAY, floorDiv } from '../time/micros.js';
import type { SchemaNode } from './open-file.js';
import { PHYSICAL, UUID_LOGICAL_TYPE } from './thrift.js';

const JULIAN_1970 = 2_440_588;

export function leafNodes(nodes: readonly SchemaNode[]): SchemaNode[] {
  return nodes.flatMap((node) => (node.children.length > 0 ? leafNodes(node.children) : [node]));
}

/** A node's schema elements for the decoder. */
export function elementsOf({ element, encoded, children }: SchemaNode): object[] {
  if (element.type !== PHYSICAL.int96) return [encoded, ...children.flatMap(elementsOf)];
  return [{ name: element.name, repetition_type: element.repetition_type, type: PHYSICAL.fixed, type_length: 12 }];
}

export function leafFields(fields: readonly ArrowField[]): ArrowField[] {
  return fields.flatMap((field) => (field.type.children?.length ? leafFields(field.type.children) : [field]));
}

export function leafData(data: Data): Data[] {
  return data.children.length > 0 ? data.children.flatMap(leafData) : [data];
}

/** Nanoseconds of the day, then the Julian day. The sum wraps as it does in Spark, which wrote it that way. */
function int96Micros({ values, length }: Data): BigInt64Array {
  const view = viewOf(bytesOf(values));
  return BigInt64Array.from(
    { length },
    (_, row) =>
      BigInt(view.getInt32(12 * row + 8, true) - JULIAN_1970) * DAY + floorDiv(view.getBigInt64(12 * row, true), 1000n),
  );
}

/** Changes freshly decoded fields and batches in place. `timestamp` is Arrow's type for instants in microseconds. */
export function restoreTypes(
  columns: readonly SchemaNode[],
  fields: readonly ArrowField[],
  batches: readonly Data[],
  timestamp: DataType,
): void {
  const [leaves, arrays] = [leafFields(fields), batches.map(leafData)];
  leafNodes(columns).forEach(({ element, encoded }, i) => {
    const isUuid = element.type_length === 16 && Buffer.from(encoded.subarray(-4, -1)).equals(UUID_LOGICAL_TYPE);
    if (isUuid) leaves[i].metadata.set('ARROW:extension:name', 'arrow.uuid');
    if (element.type !== PHYSICAL.int96) return;
    Object.assign(leaves[i], { type: timestamp });
    for (const { [i]: data } of arrays) Object.assign(data, { type: timestamp, values: int96Micros(data), stride: 1 });
  });
}
