// One value of each type, as it is held inside:
//   number: int, float, double, date (days)     bigint: long, time and timestamps (µs), decimal (unscaled)
//   string: string, uuid (lower case)           Uint8Array: binary, fixed
//   array: a list's elements, a struct's fields in order, a map's [key, value] pairs
import { compareBytes, hexBytes, hexText, utf8Bytes } from '../bytes.js';
import type { PrimitiveType } from './types.js';

/** A SQL value that is not null and has no parts. */
export type Scalar = boolean | number | bigint | string | Uint8Array;
/** A SQL value. A struct, an array or a map is an array of its parts. */
export type Value = Scalar | null | readonly Value[];

/** By code point, which is UTF-8 byte order; `<` would put U+10000 before U+E000. */
function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return (a.codePointAt(i) ?? 0) - (b.codePointAt(i) ?? 0);
  }
  return a.length - b.length;
}

/** Spark's order for two values of one type: NaN equals itself and is above all else, and -0 equals 0. */
export function compare(a: Scalar, b: Scalar): number {
  if (typeof a === 'string') return compareStrings(a, b as string);
  if (typeof a === 'object') return compareBytes(a, b as Uint8Array);
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Text that is equal for two tuples of the same types exactly when their values are. */
export function tupleKey(values: readonly Value[]): string {
  let key = '';
  for (const value of values) {
    if (typeof value === 'string') key += `${value.length}"${value},`;
    else if (value instanceof Uint8Array) key += `x${hexText(value)},`;
    else if (Array.isArray(value)) key += `[${tupleKey(value)}],`;
    else key += Object.is(value, -0) ? '-0,' : `${value},`;
  }
  return key;
}

/** In lower case; null if the text is no UUID. */
export function parseUuid(text: string): string | null {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) ? text.toLowerCase() : null;
}

export function uuidBytes(uuid: string): Uint8Array {
  return hexBytes(uuid.replaceAll('-', ''));
}

export function uuidText(bytes: Uint8Array): string {
  return hexText(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Big-endian two's complement, in `length` bytes or else the fewest that hold the value. */
export function toTwosComplement(value: bigint, length?: number): Uint8Array {
  const size =
    length ?? (value === 0n || value === -1n ? 1 : ((value < 0n ? ~value : value).toString(2).length >> 3) + 1);
  const hex = BigInt.asUintN(8 * size, value).toString(16);
  return hexBytes(hex.padStart(2 * size, '0'));
}

export function fromTwosComplement(bytes: Uint8Array): bigint {
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${hexText(bytes)}`));
}

/** The fewest bytes that hold every decimal of this precision. */
export function decimalBytes(precision: number): number {
  return toTwosComplement(10n ** BigInt(precision) - 1n).length;
}

const scratch = new DataView(new ArrayBuffer(8));

/** The binary form that bounds have. Iceberg spec, Appendix D, "Binary single-value serialization". */
export function valueToBytes(value: Scalar, type: PrimitiveType): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value === 'boolean') return Uint8Array.of(Number(value));
  if (typeof value === 'string') return type.kind === 'uuid' ? uuidBytes(value) : utf8Bytes(value);
  if (type.kind === 'decimal') return toTwosComplement(value as bigint);
  const bytes = new Uint8Array(typeof value === 'bigint' || type.kind === 'double' ? 8 : 4);
  if (typeof value === 'bigint') scratch.setBigInt64(0, value, true);
  else if (type.kind === 'double') scratch.setFloat64(0, value, true);
  else if (type.kind === 'float') scratch.setFloat32(0, value, true);
  else scratch.setInt32(0, value, true);
  return bytes.map((_, i) => scratch.getUint8(i));
}

const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** The reverse of `valueToBytes`, also for bytes written before a column was widened. Undefined if they are unusable. */
export function valueFromBytes(bytes: Uint8Array, type: PrimitiveType): Scalar | undefined {
  const buffer = asBuffer(bytes);
  const { length } = buffer;
  switch (type.kind) {
    case 'boolean':
      return length === 1 ? buffer[0] !== 0 : undefined;
    case 'int':
    case 'date':
      return length === 4 ? buffer.readInt32LE() : undefined;
    case 'float':
    case 'double':
      return length === 4 ? buffer.readFloatLE() : length === 8 ? buffer.readDoubleLE() : undefined;
    case 'decimal':
      return length > 0 ? fromTwosComplement(buffer) : undefined;
    case 'uuid':
      return length === 16 ? uuidText(buffer) : undefined;
    case 'binary':
    case 'fixed':
      return buffer;
    case 'string':
      try {
        return strictUtf8.decode(buffer);
      } catch {
        return undefined;
      }
    default:
      return length === 8 ? buffer.readBigInt64LE() : length === 4 ? BigInt(buffer.readInt32LE()) : undefined;
  }
}
