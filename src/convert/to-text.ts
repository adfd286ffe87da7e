// Values as text that reads back to the same value.

import { base64Text } from '../bytes.js';
import { formatDecimal, shortestFloat } from '../schema/decimal.js';
import { isNested, type PrimitiveType, type Type } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import { formatDate, formatOffset, formatTime, formatWall } from '../time/format-text.js';
import { secondsOf } from '../time/micros.js';
import { UTC, type Zone } from '../time/zone.js';

/** Timestamps are ISO 8601 with the zone's offset, and bytes are base64. */
export function scalarText(value: Scalar, type: PrimitiveType, zone: Zone = UTC): string {
  if (value instanceof Uint8Array) return base64Text(value);
  if (Object.is(value, -0)) return '-0.0';
  switch (type.kind) {
    case 'float':
      return String(shortestFloat(value as number));
    case 'decimal':
      return formatDecimal(value as bigint, type.scale);
    case 'date':
      return formatDate(value as number);
    case 'time':
      return formatTime(value as bigint);
    case 'timestamp_ntz':
      return formatWall(value as bigint, 'T');
    case 'timestamptz': {
      const offset = zone.offsetAt(secondsOf(value as bigint));
      return formatWall(zone.toWall(value as bigint), 'T') + (offset === 0 ? 'Z' : formatOffset(offset));
    }
    default:
      return String(value);
  }
}

const BARE_IN_JSON = new Set(['boolean', 'int', 'long', 'float', 'double', 'decimal']);

/** JSON that keeps every digit. NaN and the infinities, which JSON lacks, are strings. */
export function valueJson(value: Value, type: Type, zone: Zone = UTC): string {
  if (value === null) return 'null';
  if (!isNested(type)) {
    const text = scalarText(value as Scalar, type, zone);
    const bare = BARE_IN_JSON.has(type.kind) && (typeof value !== 'number' || Number.isFinite(value));
    return bare ? text : JSON.stringify(text);
  }
  const items = value as readonly Value[];
  const { fields } = type;
  const json = (item: Value, index: number) => valueJson(item, fields[index].type, zone);
  if (type.kind === 'list') return `[${items.map((item) => json(item, 0)).join(',')}]`;
  if (type.kind === 'struct')
    return `{${items.map((item, i) => `${JSON.stringify(fields[i].name)}:${json(item, i)}`).join(',')}}`;
  const entries = (items as readonly (readonly Value[])[]).map((entry) => entry.map(json));
  if (fields[0].type.kind === 'string') return `{${entries.map((entry) => entry.join(':')).join(',')}}`;
  return `[${entries.map((entry) => `[${entry.join(',')}]`).join(',')}]`;
}
