// JSON whose snapshot ids, which have 63 bits, keep every digit.
import { parse, stringify } from 'lossless-json';

const ID_KEY = /(^|-)snapshot-ids?$/;

function reviveIds(value: unknown, isId: boolean): unknown {
  if (isId && typeof value === 'number') return BigInt(value);
  if (typeof value !== 'object' || value === null) return value;
  const container = value as Record<string, unknown>;
  for (const key in container)
    container[key] = reviveIds(container[key], Array.isArray(value) ? isId : ID_KEY.test(key));
  return value;
}

function parseNumber(text: string): number | bigint {
  return /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);
}

/** Snapshot ids, and any other integers beyond 2^53, come back as bigints. */
export function parseJson(text: string): unknown {
  return reviveIds(parse(text, null, parseNumber), false);
}

export function toJson(value: unknown): string {
  return stringify(value) ?? 'null';
}
