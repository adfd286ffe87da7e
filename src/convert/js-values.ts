// Telling JavaScript's kinds of object apart, also when they come from another realm, and showing a value in a message.
// Node's `util` would do both, but `chronopart/time` may not import it.

import { hexText } from '../bytes.js';
import { clip } from '../text.js';

export const tagOf = (value: unknown) => Object.prototype.toString.call(value).slice(8, -1);

export const isDate = (value: unknown): value is Date =>
  typeof value === 'object' && (value instanceof Date || tagOf(value) === 'Date');
export const isUint8Array = (value: unknown): value is Uint8Array =>
  value instanceof Uint8Array || (ArrayBuffer.isView(value) && tagOf(value) === 'Uint8Array');
export const isMap = (value: unknown): value is Map<unknown, unknown> => tagOf(value) === 'Map';
export const isSet = (value: unknown): value is Set<unknown> => tagOf(value) === 'Set';

const MAX_ITEMS = 8;
const MAX_LENGTH = 120;

function showText(text: string): string {
  const escaped = JSON.stringify(clip(text)).slice(1, -1);
  return text.includes("'") ? `"${escaped}"` : `'${escaped.replaceAll('\\"', '"')}'`;
}

function listed<T>(open: string, items: Iterable<T>, close: string, showItem: (item: T) => string): string {
  const shown: string[] = [];
  for (const item of items) if (shown.push(shown.length < MAX_ITEMS ? showItem(item) : '…') > MAX_ITEMS) break;
  return shown.length === 0 ? open + close : `${open} ${shown.join(', ')} ${close}`;
}

function show(value: unknown, depth: number): string {
  if (typeof value === 'string') return showText(value);
  if (typeof value === 'function') return '[Function]';
  if (typeof value === 'bigint' && depth > 0) return `${value}n`;
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'Invalid Date' : value.toISOString();
  if (isUint8Array(value)) return `<bytes ${hexText(value.subarray(0, MAX_LENGTH))}>`;
  if (depth > 1) return `[${tagOf(value)}]`;
  const inner = (item: unknown) => show(item, depth + 1);
  if (Array.isArray(value)) return listed('[', value, ']', inner);
  if (isSet(value)) return listed('Set {', value, '}', inner);
  if (isMap(value)) return listed('Map {', value, '}', (pair) => pair.map(inner).join(' => '));
  // A getter is not called, since it may throw.
  const property = (key: string) =>
    `${/^\w+$/.test(key) ? key : showText(key)}: ${inner(Object.getOwnPropertyDescriptor(value, key)?.value)}`;
  return listed(tagOf(value) === 'Object' ? '{' : `${tagOf(value)} {`, Object.keys(value), '}', property);
}

export function showValue(value: unknown): string {
  return clip(show(value, 0), MAX_LENGTH);
}
