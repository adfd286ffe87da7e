// JSON values as values of a table's columns.

import { doesNotFit, notNull, unknownColumn } from '../../convert/from-js.js';
import { ValueError } from '../../convert/value-error.js';
import { type Field, isNested, type NestedType } from '../../schema/types.js';
import { tupleKey, type Value } from '../../schema/values.js';
import { quoted } from '../../text.js';
import { twinProblem } from '../column-names.js';
import type { ValueContext } from '../file-reader.js';
import { textConverter } from '../text/text-converter.js';
import { isNullJson, type Json, JsonNumber, type JsonObject, jsonText } from './json-parser.js';

type JsonConverter = (value: Json) => Value;

/** A column of strings takes any value, as its JSON text. */
function valueConverter(field: Field, context: ValueContext): JsonConverter {
  const { type } = field;
  if (isNested(type)) {
    const convert = nestedConverter(type, context);
    return (value) => (typeof value === 'string' && value.trim() === '' ? null : convert(value));
  }
  const conventions = context.conventions(field);
  const fromString = textConverter(type, conventions);
  const fromNumber = textConverter(type, { ...conventions, options: { ...conventions.options, decimal: 'point' } });
  return (value) =>
    typeof value === 'string'
      ? fromString(value)
      : (value instanceof JsonNumber ? fromNumber : fromString)(jsonText(value));
}

function nestedConverter(type: NestedType, context: ValueContext): JsonConverter {
  const refuse = (value: Json, expected: string) => doesNotFit(jsonText(value), type, expected);
  if (type.kind === 'struct') {
    const convert = objectConverter(type.fields, context);
    return (value) => {
      if (!(value instanceof Map)) throw refuse(value, 'an object');
      const tuple = new Array<Value>(type.fields.length).fill(null);
      const { columns, values } = convert(value);
      for (let i = 0; i < columns.length; i++) tuple[columns[i]] = values[i];
      return tuple;
    };
  }
  const [first, second] = type.fields.map((field, i) =>
    namingConverter(field, context, type.kind === 'map' && i === 0),
  );
  return (value) => {
    if (type.kind === 'list') {
      if (Array.isArray(value)) return value.map(first);
      throw refuse(value, 'an array');
    }
    const pairs: Json[] = value instanceof Map || Array.isArray(value) ? [...value] : [value];
    if (!pairs.every((pair) => Array.isArray(pair) && pair.length === 2))
      throw refuse(value, 'an object or [key, value] pairs');
    const entries = (pairs as Json[][]).map(([key, item]) => [first(key), second(item)]);
    if (new Set(entries.map(([key]) => tupleKey([key]))).size < entries.length) throw refuse(value, 'each key once');
    return entries;
  };
}

/** Its errors do not name the field itself. A map's key is never taken for a word that means null. */
export function jsonConverter(field: Field, context: ValueContext, isKey = false): JsonConverter {
  const convert = valueConverter(field, context);
  const nulls = isKey ? undefined : context.conventions(field).options.nulls;
  return (input) => {
    const value = isNullJson(input, nulls) ? null : convert(input);
    if (value === null && field.required) throw notNull(field);
    return value;
  };
}

function namingConverter(field: Field, context: ValueContext, isKey = false): JsonConverter {
  const convert = jsonConverter(field, context, isKey);
  return (value) => {
    try {
      return convert(value);
    } catch (error) {
      throw error instanceof ValueError ? error.within(field.name) : error;
    }
  };
}

/** The values that an object has, and the positions of their fields. */
interface SparseRow {
  readonly columns: number[];
  readonly values: Value[];
}

/** A key that no field has is refused. */
export function objectConverter(fields: readonly Field[], context: ValueContext): (object: JsonObject) => SparseRow {
  const converters = fields.map((field) => namingConverter(field, context));
  const positions = new Map(fields.map((field, i) => [field, i]));
  const required = fields.filter((field) => field.required);
  const known = new Map<string, number>();
  const positionOf = (key: string, value: Json): number => {
    const field = context.findColumn(fields, key);
    if (!field) throw unknownColumn(key, typeof value === 'string' ? value : jsonText(value), fields);
    known.set(key, positions.get(field) as number);
    return positions.get(field) as number;
  };
  /** For each field, the number of the last object that set it. */
  const setBy = new Float64Array(fields.length);
  let serial = 0;
  return (object) => {
    const row: SparseRow = { columns: [], values: [] };
    serial++;
    for (const [key, value] of object) {
      const position = known.get(key) ?? positionOf(key, value);
      if (setBy[position] === serial) {
        const other = [...object.keys()].find((each) => known.get(each) === position) as string;
        throw new ValueError(
          jsonText(value),
          `is a second value: ${quoted(key)} ${twinProblem(key, other, fields[position])}`,
        ).within(key);
      }
      setBy[position] = serial;
      row.columns.push(position);
      row.values.push(converters[position](value));
    }
    for (const field of required)
      if (setBy[positions.get(field) as number] !== serial) throw notNull(field).within(field.name);
    return row;
  };
}
