// JSON that loses no digit. Snapshot ids have 63 bits, and numbers that we don't understand are written back as they were.
import { randomUUID } from 'node:crypto';
import { LosslessNumber, stringify } from 'lossless-json';

/** The native parser is far quicker than an exact one, so exact numbers pass through it as strings with this prefix. */
const MARK = `#${randomUUID().slice(-12)}`;

/** Inside a string a quote is escaped, so this matches only real keys. */
const SNAPSHOT_ID = /("(?:parent-|current-)?snapshot-id"\s*:\s*)(-?\d+)(?![\d.eE])/g;
const MAY_BE_INEXACT = /[:,[]\s*-?(?:\d{16}|\d+[.eE][\d+-]+\s*[,\]}])/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function markIfInexact(token: string): string {
  const number = Number(token);
  const isExact = String(number) === token && Math.abs(number) <= Number.MAX_SAFE_INTEGER;
  return token[0] === '"' || isExact ? token : `"${MARK}${token}"`;
}

function exactNumber(text: string): bigint | LosslessNumber {
  return /^-?\d+$/.test(text) ? BigInt(text) : new LosslessNumber(text);
}

function restoreNumbers(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const container = value as Record<string, unknown>;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(container)) {
    const item = container[key];
    if (typeof item !== 'string') restoreNumbers(item);
    else if (item.startsWith(MARK)) container[key] = exactNumber(item.slice(MARK.length));
  }
  return value;
}

/** Snapshot ids, and any other integers beyond 2^53, come back as bigints. */
export function parseJson(text: string): unknown {
  const marked = text.replace(SNAPSHOT_ID, `$1"${MARK}$2"`);
  return restoreNumbers(
    JSON.parse(MAY_BE_INEXACT.test(marked) ? marked.replace(STRING_OR_NUMBER, markIfInexact) : marked),
  );
}

export function toJson(value: unknown): string {
  return stringify(value) ?? 'null';
}
