// Arrays, maps and structs as single values.

import { isNested, type NestedType } from '../schema/types.js';
import { compare, type Scalar, type Value } from '../schema/values.js';
import { type ExprType, memberTypes } from './expr-types.js';

export type MapValue = readonly (readonly [key: Value, value: Value])[];

/** The value with each member converted. There is one function for each of the type's fields. */
export function mapMembers(value: Value, type: NestedType, converters: readonly ((member: Value) => Value)[]): Value {
  const tuple = (members: Value) => (members as Value[]).map((member, i) => converters[i](member));
  if (type.kind === 'struct') return tuple(value);
  return (value as Value[]).map((item) => (type.kind === 'list' ? converters[0](item) : tuple(item)));
}

export function isOrderable(type: ExprType): boolean {
  return type.kind !== 'map' && type.kind !== 'calendar' && (!isNested(type) || memberTypes(type).every(isOrderable));
}

/** Spark's order for values of any orderable type. Members are compared in turn, and a null comes first. */
export function compareValues(a: Value, b: Value): number {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (!Array.isArray(a)) return compare(a as Scalar, b as Scalar);
  const other = b as readonly Value[];
  for (let i = 0; i < a.length && i < other.length; i++) {
    const order = compareValues(a[i], other[i]);
    if (order !== 0) return order;
  }
  return a.length - other.length;
}
