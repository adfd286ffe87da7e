// Copying the rows of a call that has to wait, so that its caller may reuse its objects and arrays meanwhile.

import { isDeepStrictEqual } from 'node:util';

const originals = new WeakMap<object, unknown>();

/** Copies plain data at any depth. Instances of other classes, Arrow data among them, stay as they are. */
export function copyRows(value: unknown, seen = new Map<object, unknown>()): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (seen.has(value)) return seen.get(value);
  const copyOf = (item: unknown) => copyRows(item, seen);
  const begin = <T extends object>(copy: T) => {
    seen.set(value, copy);
    originals.set(copy, value);
    return copy;
  };
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Date.prototype) return new Date(value as Date);
  if (value instanceof Uint8Array) return Buffer.isBuffer(value) ? Buffer.from(value) : value.slice();
  if (prototype === Array.prototype) {
    const copy = begin<unknown[]>([]);
    for (const item of value as unknown[]) copy.push(copyOf(item));
    return copy;
  }
  if (prototype === Set.prototype) {
    const copy = begin(new Set());
    for (const item of value as Set<unknown>) copy.add(copyOf(item));
    return copy;
  }
  if (prototype === Map.prototype) {
    const copy = begin(new Map());
    for (const [key, item] of value as Map<unknown, unknown>) copy.set(copyOf(key), copyOf(item));
    return copy;
  }
  if (prototype !== Object.prototype && prototype !== null) return value;
  // A spread makes even `__proto__` an own key, so assigning to it is safe.
  const copy = begin<Record<string, unknown>>(prototype ? { ...value } : Object.assign(Object.create(null), value));
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key]);
  return copy;
}

/** The caller's own object in place of its copy, unless it has changed since. */
export function asGiven(row: unknown): unknown {
  const original = originals.get(row as object);
  return original !== undefined && isDeepStrictEqual(original, row) ? asGiven(original) : row;
}
