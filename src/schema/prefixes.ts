// Prefixes of strings and bytes, and bounds above everything that starts with one.
import type { Scalar } from './values.js';

export function firstCodePoints(text: string, count: number): string {
  let end = 0;
  for (let taken = 0; taken < count && end < text.length; taken++) end += (text.codePointAt(end) ?? 0) > 0xffff ? 2 : 1;
  return text.slice(0, end);
}

/** A string above all that start with `prefix`, if there is one. It is always valid Unicode. */
export function stringAbove(prefix: string): string | undefined {
  const points = Array.from(prefix, (character) => character.codePointAt(0) ?? 0);
  const last = points.findLastIndex((point) => point < 0x10ffff);
  if (last < 0) return undefined;
  const next = points[last] === 0xd7ff ? 0xe000 : points[last] + 1;
  return firstCodePoints(prefix, last) + String.fromCodePoint(next);
}

export function bytesAbove(prefix: Uint8Array): Uint8Array | undefined {
  const last = prefix.findLastIndex((byte) => byte < 0xff);
  return last < 0 ? undefined : new Uint8Array(prefix.subarray(0, last + 1)).fill(prefix[last] + 1, last);
}

/** A string or bytes cut to `length` characters or bytes, which is still a lower bound. Other values stay. */
export function lowerPrefix(value: Scalar, length: number): Scalar {
  if (typeof value === 'string') return firstCodePoints(value, length);
  return value instanceof Uint8Array ? new Uint8Array(value.subarray(0, length)) : value;
}

/** Like `lowerPrefix`, but raised if it was cut, so that it is still an upper bound. */
export function upperPrefix(value: Scalar, length: number): Scalar | undefined {
  const prefix = lowerPrefix(value, length);
  if (typeof prefix === 'string') return prefix === value ? prefix : stringAbove(prefix);
  return prefix instanceof Uint8Array && prefix.length < (value as Uint8Array).length ? bytesAbove(prefix) : prefix;
}
