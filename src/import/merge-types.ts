// One type for a column to which files give several.

import {
  BINARY,
  DOUBLE,
  decimal,
  isFloating,
  isNumeric,
  isTemporal,
  LONG,
  MAX_PRECISION,
  type PrimitiveType,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  typeSql,
} from '../schema/types.js';

const DIGITS = { int: 10, long: 19 };
/** A double prints back any number with this many digits. */
const DOUBLE_DIGITS = 15;

function widerNumber(types: readonly PrimitiveType[]): PrimitiveType {
  const decimals = types.filter((type) => type.kind === 'decimal');
  if (types.some(isFloating)) return decimals.every(({ precision }) => precision <= DOUBLE_DIGITS) ? DOUBLE : STRING;
  if (decimals.length === 0) return LONG;
  const scale = Math.max(...decimals.map((type) => type.scale));
  const wholeOf = (type: PrimitiveType) =>
    type.kind === 'decimal' ? type.precision - type.scale : DIGITS[type.kind as 'int' | 'long'];
  // Few columns use all of 38 digits, and a value that does not fit is refused, never rounded.
  return decimal(Math.min(MAX_PRECISION, Math.max(...types.map(wholeOf)) + scale), scale);
}

/** The narrowest type that holds the values of all, else `STRING`. It is the same for any order of the types. */
export function commonType(types: readonly PrimitiveType[]): PrimitiveType {
  if (new Set(types.map(typeSql)).size <= 1) return types[0] ?? STRING;
  if (types.every(isNumeric)) return widerNumber(types);
  if (types.every(isTemporal)) return types.some(({ kind }) => kind === 'timestamptz') ? TIMESTAMP : TIMESTAMP_NTZ;
  return types.every(({ kind }) => kind === 'binary' || kind === 'fixed' || kind === 'uuid') ? BINARY : STRING;
}
