// Making arrays, maps and tuples, and looking into them.

import { lastOf } from '../../arrays.js';
import { resolvePath } from '../../schema/fields.js';
import { BOOLEAN, INT, isNested, type NestedType } from '../../schema/types.js';
import type { Value } from '../../schema/values.js';
import { quoted } from '../../text.js';
import { cast } from '../cast.js';
import { coerce, commonType, comparisonType } from '../coerce.js';
import { type Expr, invalidExpression, type Session } from '../expr.js';
import {
  arrayType,
  type ExprType,
  exprTypeSql,
  isWhole,
  mapType,
  memberTypes,
  structType,
  withMembers,
} from '../expr-types.js';
import { compareValues, isOrderable, type MapValue } from '../nested-values.js';
import { call, columnExpr, constantOf, firstNotNull, literal } from '../nodes.js';
import { print } from '../print.js';
import { type CallSite, defineFunction, type FunctionTable } from './define-function.js';

const TAKES_NULLS = { takesNulls: true };

/** The arguments in their common type, which is given first. */
function unified({ name, session }: CallSite, values: readonly Expr[]): [ExprType, Expr[]] {
  const type = commonType(values, name);
  return [type, values.map((value) => cast(value, type, session))];
}

function makeArray(site: CallSite): Expr {
  const [type, elements] = unified(site, site.args);
  return call(arrayType(type), elements, (...values: Value[]) => values, undefined, TAKES_NULLS);
}

function makeMap(site: CallSite): Expr {
  if (site.args.length % 2 !== 0) throw invalidExpression('map takes a value after each key.');
  const [[keyType, keys], [valueType, values]] = [0, 1].map((side) =>
    unified(
      site,
      site.args.filter((_, i) => i % 2 === side),
    ),
  );
  if (!isOrderable(keyType)) throw invalidExpression(`The keys of a map cannot be ${exprTypeSql(keyType)}.`);
  const run = (...all: Value[]) => {
    const sorted = all.slice(0, keys.length).sort(compareValues);
    if (sorted[0] === null) throw invalidExpression('The key of a map cannot be NULL.');
    const repeated = sorted.find((key, i) => i > 0 && compareValues(key, sorted[i - 1]) === 0);
    if (repeated !== undefined)
      throw invalidExpression(
        `A map cannot have the key ${quoted(print(repeated, keyType, site.session.zone))} twice.`,
      );
    return keys.map((_, i) => [all[i], all[keys.length + i]]);
  };
  return call(mapType(keyType, valueType), [...keys, ...values], run, undefined, TAKES_NULLS);
}

function makeTuple({ args }: CallSite): Expr {
  const names = args.map((arg, i) => (arg.op === 'column' ? lastOf(arg.path).name : `col${i + 1}`));
  const type = structType(
    args.map((arg) => arg.type),
    names,
  );
  return call(type, args, (...fields: Value[]) => fields, undefined, { takesNulls: true, isTuple: true });
}

/** The first argument's type, which must be one of the `kinds`. */
function collectionType({ name, args: [{ type }] }: CallSite, ...kinds: readonly NestedType['kind'][]): NestedType {
  if (isNested(type) && kinds.includes(type.kind)) return type;
  const wanted = kinds.map((kind) => (kind === 'list' ? 'an array' : 'a map')).join(' or ');
  throw invalidExpression(`Argument 1 of ${name} must be ${wanted}, but is ${exprTypeSql(type)}.`);
}

/** The array or the map, and the value to find among its elements or keys, in types that can be compared. */
function searchArguments({ name, args: [collection, wanted], session }: CallSite, type: NestedType): Expr[] {
  const members = memberTypes(type);
  const shared = comparisonType(members[0], wanted.type, name);
  return [cast(collection, withMembers(type, members.with(0, shared)), session), cast(wanted, shared, session)];
}

const entryOf = (map: MapValue, key: Value) => map.find((entry) => compareValues(entry[0], key) === 0);

function mapValue(type: NestedType, args: readonly Expr[]): Expr {
  return call(type.fields[1].type, args, (map: MapValue, key: Value) => entryOf(map, key)?.[1] ?? null);
}

function indexArgument(index: Expr, session: Session): Expr {
  if (isWhole(index.type) || index.type.kind === 'null') return cast(index, INT, session);
  throw invalidExpression(`An index into an array must be a whole number, but is ${exprTypeSql(index.type)}.`);
}

/** `value.name`, of a struct or of each struct in an array. */
function fieldOf(value: Expr, struct: NestedType, key: Expr): Expr {
  const name = constantOf(key);
  if (typeof name !== 'string') throw invalidExpression("A struct's field must be named by a constant string.");
  const [field] = resolvePath(struct.fields, [name], 'INVALID_EXPRESSION');
  const at = struct.fields.indexOf(field);
  if (value.type.kind === 'list')
    return call(arrayType(field.type), [value], (items: (Value[] | null)[]) => items.map((item) => item?.[at] ?? null));
  return value.op === 'column'
    ? columnExpr([...value.path, field])
    : call(field.type, [value], (fields: Value[]) => fields[at]);
}

/** `value[key]` or `value.key`. An array is counted from 0, and what is not there is NULL. */
export function memberOf(value: Expr, key: Expr, session: Session): Expr {
  const { type } = value;
  if (!isNested(type)) throw invalidExpression(`${exprTypeSql(type)} has no elements, keys or fields.`);
  if (type.kind === 'struct') return fieldOf(value, type, key);
  const first = type.fields[0].type;
  if (type.kind === 'map') {
    if (!isOrderable(first)) throw invalidExpression(`A key of type ${exprTypeSql(first)} cannot be looked up.`);
    return mapValue(type, [value, coerce(key, first, session, 'The key')]);
  }
  if (first.kind === 'struct' && key.type.kind === 'string') return fieldOf(value, first, key);
  return call(first, [value, indexArgument(key, session)], (items: Value[], index: number) => items[index] ?? null);
}

/** An array is counted from 1, or from -1 at its end. */
const elementAt = defineFunction(2, (site) => {
  const type = collectionType(site, 'list', 'map');
  if (type.kind === 'map') return mapValue(type, searchArguments(site, type));
  return call(
    type.fields[0].type,
    [site.args[0], indexArgument(site.args[1], site.session)],
    (items: Value[], index: number) => {
      if (index === 0)
        throw invalidExpression(`${site.name} counts from 1, or from -1 at the end, so it has no index 0.`);
      return items.at(index > 0 ? index - 1 : index) ?? null;
    },
  );
});

/** With ANSI off, the size of NULL is -1. */
const size = defineFunction(1, (site) => {
  if (site.args[0].type.kind !== 'null') collectionType(site, 'list', 'map');
  return firstNotNull(
    call(INT, site.args, (items: Value[]) => items.length),
    literal(INT, -1),
  );
});

export const COLLECTIONS: FunctionTable = {
  array: defineFunction([0, Infinity], makeArray),
  map: defineFunction([0, Infinity], makeMap),
  struct: defineFunction([1, Infinity], makeTuple),
  size,
  cardinality: size,
  element_at: elementAt,
  try_element_at: elementAt,
  array_contains: defineFunction(2, (site) =>
    call(
      BOOLEAN,
      searchArguments(site, collectionType(site, 'list')),
      (items: Value[], wanted: Value) =>
        items.some((item) => compareValues(item, wanted) === 0) || (items.includes(null) ? null : false),
    ),
  ),
  map_contains_key: defineFunction(2, (site) =>
    call(
      BOOLEAN,
      searchArguments(site, collectionType(site, 'map')),
      (map: MapValue, key: Value) => entryOf(map, key) !== undefined,
    ),
  ),
};
