// Names of tables and namespaces.
import { ChronopartError } from '../errors.js';
import { quoteName } from '../schema/types.js';
import { quoted } from '../text.js';

export interface TableName {
  readonly namespace: readonly string[];
  readonly table: string;
}

export const DEFAULT_NAMESPACE: readonly string[] = ['default'];
const MAX_NAME_BYTES = 200;

/** Each part becomes a folder's name, so it must be one that stays where it is put. */
export function checkedParts(parts: readonly string[]): readonly string[] {
  for (const part of parts) {
    const problem =
      (part === '' && 'is empty') ||
      (part.startsWith('.') && 'starts with a dot, which could leave the warehouse') ||
      (/[/\\]/.test(part) && 'holds a slash, which could leave the warehouse') ||
      ((/[\p{Cc}:]/u.test(part) || !part.isWellFormed()) && 'holds a colon or a control character') ||
      (Buffer.byteLength(part) > MAX_NAME_BYTES && `is longer than ${MAX_NAME_BYTES} bytes`);
    if (problem) throw new ChronopartError('INVALID_DEFINITION', `The name ${quoted(part)} ${problem}.`);
  }
  return parts;
}

/** Splits `sales.events` at dots outside backticks. Unlike SQL, a name such as `web-events` needs none. */
export function splitName(text: string): readonly string[] {
  if (typeof text !== 'string') throw new ChronopartError('INVALID_ARGUMENT', 'A name must be a string.');
  if (/[/\\]/.test(text)) return checkedParts([text]);
  const parts = [...`${text}.`.matchAll(/`((?:[^`]|``)*)`\.|([^.]*)\./g)];
  return checkedParts(parts.map(([, inBackticks, bare]) => inBackticks?.replaceAll('``', '`') ?? bare));
}

export function tableName(parts: readonly string[], current = DEFAULT_NAMESPACE): TableName {
  checkedParts(parts);
  return { namespace: parts.length > 1 ? parts.slice(0, -1) : current, table: parts[parts.length - 1] };
}

export function joinName(parts: readonly string[]): string {
  return parts.map(quoteName).join('.');
}

/** The name as SQL spells it, without the default namespace. */
export function displayName({ namespace, table }: TableName): string {
  return joinName(joinName(namespace) === joinName(DEFAULT_NAMESPACE) ? [table] : [...namespace, table]);
}
