// Adding plain objects to columns. The commonest values are stored directly, and any other goes through from-js.ts.
import type { ColumnBuilder } from '../columns/column-builder.js';
import { type Field, isTimestamp, type PrimitiveType } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import { type Converter, fieldConverter, tupleConverter } from './from-js.js';
import type { RowCollector } from './row-collector.js';
import { looksLikeSeconds } from './row-options.js';
import { ValueError } from './value-error.js';

const [OTHER, INT, LONG, DOUBLE, TIMESTAMP, STRING] = [0, 1, 2, 3, 4, 5];
const SHORTCUTS: Readonly<Record<string, number>> = {
  int: INT,
  long: LONG,
  double: DOUBLE,
  timestamptz: TIMESTAMP,
  timestamp_ntz: TIMESTAMP,
  string: STRING,
};

/** Stores the commonest values straight into the column. It returns false for any other, which needs the full rules. */
function setDirectly(builder: ColumnBuilder, shortcut: number, row: number, input: unknown): boolean {
  if (typeof input === 'string') return shortcut === STRING && builder.setAscii(row, input);
  if (shortcut === TIMESTAMP) {
    const millis = input instanceof Date ? input.getTime() : input;
    if (!Number.isInteger(millis) || Math.abs(millis as number) > 9e12 || looksLikeSeconds(millis as number))
      return false;
    builder.setInt64(row, (millis as number) * 1000);
  } else if (typeof input !== 'number') return false;
  else if (shortcut === DOUBLE) builder.setDouble(row, input);
  else if (shortcut === INT && (input | 0) === input) builder.setInt32(row, input);
  else if (shortcut === LONG && Number.isSafeInteger(input)) builder.setInt64(row, input);
  else return false;
  return true;
}

export interface ObjectRules {
  readonly zone: Zone;
  /** Gives the converter for each primitive field. */
  readonly leaf: (type: PrimitiveType, id: number) => Converter;
  /** Whether numbers in timestamp columns count something else than they usually do. */
  readonly hasEpochUnit: boolean;
}

/** Gives a function that adds one object to the collector, or throws a ValueError. */
export function objectAdder(
  collector: RowCollector,
  fields: readonly Field[],
  { zone, leaf, hasEpochUnit }: ObjectRules,
): (input: unknown) => void {
  const toTuple = tupleConverter(fields, zone, leaf);
  const converters: Converter[] = fields.map((field) => fieldConverter(field, zone, leaf));
  const shortcuts = fields.map(({ type }) =>
    hasEpochUnit && isTimestamp(type) ? OTHER : (SHORTCUTS[type.kind] ?? OTHER),
  );
  const indexes = new Map(fields.map((field, index) => [field.name, index]));
  /** The keys of the last object and their columns. The next object nearly always has the same. */
  const keys: string[] = [];
  const columns: number[] = [];
  /** For each column, the number of the last object that set it. */
  const setBy = new Float64Array(fields.length);
  let serial = 0;

  function addQuickly(input: Record<string, unknown>): boolean {
    const { builders, length: row } = collector;
    let position = 0;
    serial++;
    for (const key in input) {
      if (keys[position] !== key) {
        const index = indexes.get(key);
        if (index === undefined) return false;
        keys[position] = key;
        columns[position] = index;
      }
      const index = columns[position++];
      const value = input[key];
      setBy[index] = serial;
      if (!setDirectly(builders[index], shortcuts[index], row, value))
        builders[index].set(row, converters[index](value));
    }
    if (position < fields.length)
      for (let index = 0; index < fields.length; index++)
        if (setBy[index] !== serial) builders[index].set(row, converters[index](null));
    return true;
  }

  return (input) => {
    try {
      if (isPlainObject(input) && addQuickly(input)) return collector.endRow();
    } catch (error) {
      // The full rules below find the same fault, and say where it is.
      if (!(error instanceof ValueError)) throw error;
    }
    collector.push(toTuple(input));
  };
}

export function isPlainObject(input: unknown): input is Record<string, unknown> {
  return typeof input === 'object' && input !== null && input.constructor === Object;
}
