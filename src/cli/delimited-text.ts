// Rows as CSV: in a form that loads back to the same values, and in one that is safe to open in a spreadsheet.

import { scalarText, valueJson } from '../convert/to-text.js';
import { NULL_ROW } from '../import/csv/csv-reader.js';
import { type Field, isNested, isNumeric, isTimestamp, type Type } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import { formatWall } from '../time/format-text.js';
import type { Zone } from '../time/zone.js';

/** Whether a spreadsheet would run the text as a formula. It does not run a plain number. */
export const isFormula = (text: string) => /^[\t\r]|^\s*[=+\-@＝＋－＠]/.test(text) && !/^-\d+(\.\d+)?$/.test(text);

/** Text that a spreadsheet would turn into a number, a date, a time or a boolean, and so change. */
const CONVERTIBLE =
  /^\s*([-+(]?\p{Sc}?[.,]?\d[\d\s.,:/%)eE+-]*([ap]m)?|true|false|#[a-z/\d]+[!?]?|(\d+[ -]?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ -]?\d+|\d+[ -]?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))\s*$/iu;
/** A spreadsheet keeps this many digits of a number. */
const MAX_DIGITS = 15;

/** Quotes tell an empty string from a null, and keep a row from being taken for a comment. */
export function csvField(text: string): string {
  return text === '' || text === NULL_ROW || /["\r\n,;|\t]|^[\s#]|\s$/.test(text)
    ? `"${text.replaceAll('"', '""')}"`
    : text;
}

export function cellText(value: Value, type: Type, zone: Zone): string {
  return isNested(type) ? valueJson(value, type, zone) : scalarText(value as Scalar, type, zone);
}

/** A row of nulls must not look like an empty line. Outside text, a quoted empty field is null too. */
export function nullRowOf(fields: readonly Field[]): string[] {
  const marked = fields.findIndex(({ type }) => type.kind !== 'string' && type.kind !== 'binary');
  return fields.map(() => '').with(Math.max(marked, 0), marked < 0 ? NULL_ROW : '""');
}

/** An apostrophe makes a spreadsheet keep a cell as text. */
export function spreadsheetText(text: string): string {
  return isFormula(text) || (text.length < 100 && CONVERTIBLE.test(text)) ? `'${text}` : text;
}

export function spreadsheetCell(value: Value, type: Type, zone: Zone): string {
  // A spreadsheet's times have no zone, so they are shown on the session's clock.
  const text = isTimestamp(type)
    ? formatWall(type.kind === 'timestamptz' ? zone.toWall(value as bigint) : (value as bigint))
    : cellText(value, type, zone);
  if (isNumeric(type)) {
    const isExact =
      typeof value === 'number'
        ? Number.isFinite(value)
        : text.replace(/\D/g, '').replace(/^0+|0+$/g, '').length <= MAX_DIGITS;
    return isExact ? text : `'${text}`;
  }
  if (type.kind === 'boolean') return text.toUpperCase();
  const isTime = isTimestamp(type) || type.kind === 'date' || type.kind === 'time';
  return isTime && !isFormula(text) ? text : spreadsheetText(text);
}
