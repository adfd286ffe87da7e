// JSON whose snapshot ids, which have 63 bits, keep every digit.
import { parse, stringify } from 'lossless-json';

const ID_KEYS = new Set(['snapshot-id', 'parent-snapshot-id', 'current-snapshot-id']);
/** These hold users' text, whatever its keys. */
const TEXT_MAPS = new Set(['summary', 'properties']);

function reviveIds(value: unknown): unknown {
  const container = value as Record<string, unknown>;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(container)) {
    const item = container[key];
    if (typeof item === 'object') {
      if (item !== null && !TEXT_MAPS.has(key as string)) reviveIds(item);
    } else if (ID_KEYS.has(key as string)) container[key] = BigInt(item as string | number);
  }
  return value;
}

function parseNumber(text: string): number | bigint {
  return /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);
}

/** Snapshot ids, and any other integers beyond 2^53, come back as bigints. */
export function parseJson(text: string): unknown {
  // The native parser is far quicker, and exact once the ids are in quotes, unless some other number is as long.
  // Inside a string a quote is escaped, so this matches only real keys.
  const quotedIds = text.replace(/("(?:parent-|current-)?snapshot-id"\s*:\s*)(-?\d+)/g, '$1"$2"');
  return reviveIds(/[:,[]\s*-?\d{16}/.test(quotedIds) ? parse(text, null, parseNumber) : JSON.parse(quotedIds));
}

export function toJson(value: unknown): string {
  return stringify(value) ?? 'null';
}
