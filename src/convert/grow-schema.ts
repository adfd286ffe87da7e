// The fields that a JavaScript row needs beyond those that it has been given, for `mergeSchema`.

import { lastOf } from '../arrays.js';
import { abs, parseDecimal, shortestFloat } from '../schema/decimal.js';
import { isSame, provisionalField, withFields, withType } from '../schema/evolution.js';
import { allFields, findField } from '../schema/fields.js';
import {
  BINARY,
  BOOLEAN,
  DOUBLE,
  decimal,
  type Field,
  isNested,
  LONG,
  listOf,
  MAX_NESTING,
  MAX_PRECISION,
  mapOf,
  STRING,
  TIMESTAMP,
  type Type,
} from '../schema/types.js';
import { option } from '../text.js';
import { fitsLong } from '../time/micros.js';
import { isRecord } from './from-js.js';
import { isDate, isMap, isSet, isUint8Array } from './js-values.js';
import { ValueError } from './value-error.js';

/** Whether a field may change in any way, because no file has it yet. */
export type IsFree = (field: Field) => boolean;

function primitiveFor(value: unknown): Type | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? LONG : DOUBLE;
  if (typeof value === 'bigint') return fitsLong(value) ? LONG : decimal(MAX_PRECISION, 0);
  if (typeof value === 'object') return isDate(value) ? TIMESTAMP : isUint8Array(value) ? BINARY : undefined;
  return typeof value === 'boolean' ? BOOLEAN : STRING;
}

const itemsOf = (value: unknown) => (Array.isArray(value) || isSet(value) ? [...value] : undefined);

/** An Error, a URL or a RegExp keeps what matters outside its keys, so a struct of those would lose it. */
const hidesContent = (value: object) =>
  value instanceof Error ||
  (Object.prototype.toString.call(value) !== '[object Object]' && Object.keys(value).length === 0);

function pairsOf(value: unknown): [unknown, unknown][] {
  if (isRecord(value)) return Object.entries(value);
  return [...(isMap(value) ? value : (itemsOf(value) ?? []))].filter(Array.isArray) as [unknown, unknown][];
}

class SchemaGrowth {
  readonly #isFree: IsFree;
  /** The fields that this row has brought, which may still change. */
  readonly #made = new Set<number>();
  #allowance: number;

  constructor(isFree: IsFree, allowance: number) {
    this.#isFree = isFree;
    this.#allowance = allowance;
  }

  fieldsFor(fields: readonly Field[], object: Record<string, unknown>, depth: number): readonly Field[] {
    const grown = [...fields];
    for (const [name, value] of Object.entries(object)) {
      const field = findField(grown, name);
      if (field) grown[grown.indexOf(field)] = this.#grown(field, value, depth);
      else {
        const type = this.#typeFor([value], depth);
        if (type && --this.#allowance < 0) throw new TooManyColumns(value).within(name);
        if (type) grown.push(this.#newField(name, type));
      }
    }
    return isSame(fields, grown) ? fields : grown;
  }

  #newField(name: string, type: Type): Field {
    const field = provisionalField(name, type);
    for (const { id } of allFields([field])) this.#made.add(id);
    return field;
  }

  /** Undefined if the values do not show a type, as nulls and empty arrays do not. */
  #typeFor(values: readonly unknown[], depth: number): Type | undefined {
    let field: Field | undefined;
    for (const value of values) {
      const type = field ? undefined : this.#typeOf(value, depth);
      field = field ? this.#grown(field, value, depth) : type && this.#newField('', type);
    }
    return field?.type;
  }

  #typeOf(value: unknown, depth: number): Type | undefined {
    if (value === null || value === undefined) return undefined;
    if (depth > MAX_NESTING) throw new ValueError(value, `is nested more than ${MAX_NESTING} levels deep.`);
    const items = itemsOf(value);
    if (items) {
      const element = this.#typeFor(items, depth + 1);
      return element && listOf(element);
    }
    if (isMap(value)) {
      const [key, item] = [value.keys(), value.values()].map((part) => this.#typeFor([...part], depth + 1));
      return key && item && mapOf(key, item);
    }
    if (!isRecord(value) || hidesContent(value)) return primitiveFor(value) ?? STRING;
    const fields = this.fieldsFor([], value, depth + 1);
    return fields.length > 0 ? { kind: 'struct', fields } : undefined;
  }

  #grown(field: Field, value: unknown, depth: number): Field {
    const { type } = field;
    if (!isNested(type)) return withType(field, this.#widened(field, value));
    if (type.kind === 'struct')
      return isRecord(value) ? withType(field, withFields(type, this.fieldsFor(type.fields, value, depth + 1))) : field;
    const items = type.kind === 'list' ? (itemsOf(value) ?? []) : pairsOf(value).map(([, item]) => item);
    const last = items.reduce<Field>((inner, item) => this.#grown(inner, item, depth + 1), lastOf(type.fields));
    return withType(field, withFields(type, type.fields.with(-1, last)));
  }

  #widened(field: Field, value: unknown): Type {
    const { type } = field;
    const isNumber = typeof value === 'number';
    if (type.kind === 'int' && primitiveFor(value) === LONG && (Number(value) | 0) !== Number(value)) return LONG;
    if (
      type.kind === 'float' &&
      isNumber &&
      Math.fround(value) !== value &&
      shortestFloat(Math.fround(value)) !== value &&
      !Number.isNaN(value)
    )
      return DOUBLE;
    if (
      type.kind === 'long' &&
      isNumber &&
      !Number.isInteger(value) &&
      (this.#made.has(field.id) || this.#isFree(field))
    )
      return DOUBLE;
    const digits = type.kind === 'decimal' && typeof value !== 'object' && parseDecimal(String(value));
    if (type.kind !== 'decimal' || !digits) return type;
    const precision = String(abs(digits.unscaled)).length - digits.scale + type.scale;
    return precision > type.precision && precision <= MAX_PRECISION ? decimal(precision, type.scale) : type;
  }
}

export class TooManyColumns extends ValueError {
  override readonly code = 'LIMIT_EXCEEDED';

  constructor(value: unknown) {
    super(value, `would add more columns than ${option('maxNewColumns')} allows.`);
  }
}

/** The same array if the row needs no change. `allowance` is how many fields may be added. */
export function fieldsForRow(
  fields: readonly Field[],
  row: Record<string, unknown>,
  isFree: IsFree,
  allowance: number,
): readonly Field[] {
  return new SchemaGrowth(isFree, allowance).fieldsFor(fields, row, 1);
}

/** The value without the keys that have no field, which are those whose values showed no type. */
export function withoutUntyped(value: unknown, type: Type): unknown {
  if (!isNested(type) || value === null || value === undefined) return value;
  const inner = lastOf(type.fields).type;
  if (type.kind === 'list') return itemsOf(value)?.map((item) => withoutUntyped(item, inner)) ?? value;
  if (type.kind === 'map')
    return isNested(inner) ? pairsOf(value).map(([key, item]) => [key, withoutUntyped(item, inner)]) : value;
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).flatMap(([name, item]) => {
    const field = findField(type.fields, name);
    return field ? [[name, withoutUntyped(item, field.type)]] : [];
  });
  return Object.fromEntries(entries);
}
