// Parquet has no durations. Arrow stores them as integers, and keeps their unit in a copy of its own schema, which is a
// FlatBuffers message (Arrow format, Message.fbs and Schema.fbs). The little that is needed is read here, because
// loading the Arrow package takes a fifth as long as importing three million rows.

import { ARROW } from '../../convert/arrow-types.js';
import { leavesIn, type StoredField, type StoredForm } from '../../parquet/decode/stored-fields.js';
import { DURATION, MAX_NESTING } from '../../schema/types.js';

/** The positions of fields in their FlatBuffers tables. */
const [MESSAGE_HEADER, SCHEMA_FIELDS, FIELD_TYPE_ID, FIELD_TYPE, FIELD_CHILDREN, DURATION_UNIT] = [2, 1, 2, 3, 5, 0];
const UNITS: readonly StoredForm[] = ['seconds', 'millis', 'as is', 'nanos'];

/** The form of each leaf that is a duration, and undefined for every other. It stops once it has more than `limit`. */
function leafUnits(bytes: Buffer, limit: number): (StoredForm | undefined)[] {
  const follow = (at: number) => at + bytes.readUInt32LE(at);
  /** Where a table has one of its fields, or 0 if it leaves that out. */
  const member = (table: number, position: number) => {
    const layout = table - bytes.readInt32LE(table);
    const offset = 4 + 2 * position < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + 4 + 2 * position) : 0;
    return offset && table + offset;
  };
  const units: (StoredForm | undefined)[] = [];
  const visit = (owner: number, position: number, depth: number): boolean => {
    const list = member(owner, position) && follow(member(owner, position));
    const count = list && depth <= 2 * MAX_NESTING ? bytes.readUInt32LE(list) : 0;
    for (let i = 0; i < count && units.length <= limit; i++) {
      const field = follow(list + 4 + 4 * i);
      if (visit(field, FIELD_CHILDREN, depth + 1)) continue;
      const typeId = member(field, FIELD_TYPE_ID);
      const unit =
        typeId && bytes[typeId] === ARROW.duration ? member(follow(member(field, FIELD_TYPE)), DURATION_UNIT) : -1;
      units.push(unit < 0 ? undefined : unit === 0 ? 'millis' : UNITS[bytes.readInt16LE(unit)]);
    }
    return count > 0;
  };
  // The message comes after its length, and in all but the oldest files after a marker too.
  const message = follow(bytes.readInt32LE(0) === -1 ? 8 : 4);
  visit(follow(member(message, MESSAGE_HEADER)), SCHEMA_FIELDS, 0);
  return units;
}

/** Changes the fields in place. */
export function restoreDurations(fields: readonly StoredField[], metadata: ReadonlyMap<string, string>): void {
  const [encoded, leaves] = [metadata.get('ARROW:schema'), leavesIn(fields)];
  let units: (StoredForm | undefined)[] = [];
  try {
    if (encoded !== undefined) units = leafUnits(Buffer.from(encoded, 'base64'), leaves.length);
  } catch {
    // The copy is only advice.
  }
  if (units.length !== leaves.length) return;
  for (const [i, field] of leaves.entries())
    if (units[i] && field.type.kind === 'long' && field.leaf?.form === 'as is')
      Object.assign(field, { type: DURATION, leaf: { ...field.leaf, form: units[i] } });
}
