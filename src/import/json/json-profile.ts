// Recording JSON values in a column's profile, and telling an object whose keys are data from one whose keys are names.

import type { ColumnProfile } from '../column-profile.js';
import type { TextEvidence } from '../text/text-evidence.js';
import { isNullJson, type Json, JsonNumber, type JsonObject } from './json-parser.js';

/** An object with more distinct keys than this is a map. Its keys are then forgotten, so that they cost nothing. */
const MAX_STRUCT_FIELDS = 1000;
/** With fewer keys it is a map if it has this many, each object has at most a fifth of them, and the values are alike. */
const MANY_KEYS = 20;

/** A number, a date, a UUID or a hash, an address, or a path. */
const DATA_KEY = /^-?\d[\d.:/T Z+-]*$|^[\da-f]{8}-?[\da-f-]{16,}$|^\S+@\S+\.\S+$|^\w+:\/\/|^\//i;

/** For any value but an object or an array. */
export function observeScalar(text: TextEvidence, value: Json, nulls: readonly string[] | undefined): void {
  if (isNullJson(value, nulls)) return;
  if (typeof value === 'string') text.observe(value, 'json string');
  else if (value instanceof JsonNumber) text.observe(value.text, 'json number');
  else text.observe(String(value), 'plain');
}

function observe(profile: ColumnProfile, value: Json, nulls: readonly string[] | undefined): void {
  if (value instanceof Map) {
    profile.mostKeys = Math.max(profile.mostKeys, value.size);
    if (!profile.shapes.includes('map') && Math.max(profile.children.size, value.size) > MAX_STRUCT_FIELDS)
      profile.turnIntoMap();
    if (profile.shapes.includes('map')) for (const item of value.values()) observe(profile.part('values'), item, nulls);
    else observeObject(profile, value, nulls);
  } else if (Array.isArray(value)) {
    profile.addShape('list');
    for (const item of value) observe(profile.part('elements'), item, nulls);
  } else observeScalar(profile.text, value, nulls);
}

export function observeObject(profile: ColumnProfile, object: JsonObject, nulls: readonly string[] | undefined): void {
  profile.addShape('struct');
  let position = 0;
  for (const [key, value] of object) observe(profile.child(key, position++), value, nulls);
}

export function hasDataKeys(profile: ColumnProfile): boolean {
  const { children, mostKeys } = profile;
  if (mostKeys === 0) return false;
  const keys = [...children.keys()];
  // A column cannot have an empty name.
  if (keys.length > MAX_STRUCT_FIELDS || children.has('') || keys.every((key) => DATA_KEY.test(key))) return true;
  if (keys.length < Math.max(MANY_KEYS, 5 * mostKeys)) return false;
  const { shapes, text } = profile.mapValues();
  return shapes.length + (['boolean', 'number', 'date', 'text'] as const).filter((kind) => text.has(kind)).length <= 1;
}
