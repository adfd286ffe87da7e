// Numbers as people write them: with either decimal mark, with thousands set apart, and with the signs of money.

import type { Certainty } from './certainty.js';

export interface WrittenNumber {
  /** The number in plain form if the decimal mark is a point, and if it is a comma; null where it cannot be. */
  readonly point: string | null;
  readonly comma: string | null;
  readonly certainty: Certainty;
  /** The currency sign or code that stood beside it. */
  readonly currency?: string;
}

const MAX_LENGTH = 400;

function pattern(mark: string, separators: string): RegExp {
  // The second form of groups is the Indian one: 12,34,567.
  const whole = String.raw`\d+|[1-9]\d{0,2}(?:[${separators}]\d{3})+|[1-9]\d?(?:[${separators}]\d\d)+[${separators}]\d{3}`;
  return new RegExp(String.raw`^([+-]?)(?=[${mark}]?\d)(${whole})?(?:[${mark}](\d*))?([eE][+-]?\d+)?$`);
}

const [POINT, COMMA] = [pattern('.', ", '’\u00a0\u202f"), pattern(',', ". '’\u00a0\u202f")];

/** Leading zeros, a telephone number, an IPv4 address and an ordinal such as `3.` would each lose a part. */
const CODE = /^[+-]?0\d|^\+[\d ]+$|^\d{1,3}(\.\d{1,3}){3}$|[.,]$|^,/;
/** Also a version (1.234.567), a telephone number (123 456 789), a list (12,34,567) or an identifier (12E3). */
const MAYBE_CODE = /^\+|^\d+(\.\d{3}){2,}$|^\d+( \d+)+$|^\d\d?(,\d\d)+,\d{3}$|^\d+e\d+$/i;
/** Where commas are not the custom, `1,2` is as likely a list. A zero that only a fraction has settles it. */
const MAYBE_LIST = /^[1-9]\d*,(?!0\d|\d0$)\d+$/;

const CURRENCIES =
  'USD|EUR|GBP|JPY|CHF|CNY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|INR|BRL|MXN|ZAR|HKD|SGD|KRW|TRY|RUB|zł|Kč|kr\\.?';
const CURRENCY = String.raw`[A-Z]{0,2}(?!¢)\p{Sc}|${CURRENCIES}`;
const MONEY = new RegExp(String.raw`^([+-]?)(?:(${CURRENCY})\s?)?(.*?)(?:\s?(${CURRENCY}))?$`, 'u');

function plain(match: RegExpExecArray | null): string | null {
  if (!match) return null;
  const [, sign, whole = '0', fraction, exponent = ''] = match;
  return sign + whole.replace(/\D/g, '') + (fraction === undefined ? '' : `.${fraction}`) + exponent;
}

function readMarks(text: string): Pick<WrittenNumber, 'point' | 'comma'> | null {
  const [point, comma] = [plain(POINT.exec(text)), plain(COMMA.exec(text))];
  return point === null && comma === null ? null : { point, comma };
}

/** An amount with a currency, or one that is negative by brackets or by a minus at its end. */
function readAmount(text: string): WrittenNumber | null {
  const [, before, opening, body, closing] = MONEY.exec(text.replace(/^\((.*)\)$/, '-$1')) ?? [];
  if (body === undefined || (opening && closing)) return null;
  const marks = readMarks(before + body.replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2'));
  return marks && { ...marks, certainty: 'declared', currency: opening ?? closing };
}

/** `expectsCommas` says that the file is of a kind that usually has decimal commas. */
export function readNumber(input: string, expectsCommas = false): WrittenNumber | null {
  if (input.length > MAX_LENGTH) return null;
  if (/^-?\d+$/.test(input))
    return { point: input, comma: input, certainty: /^-?0\d/.test(input) ? 'declared' : 'sure' };
  if (!/^\D{0,6}\d/.test(input) || /[:/]|\d-\d/.test(input)) return null;
  const text = input.replace('−', '-');
  const marks = readMarks(text);
  if (!marks) return readAmount(text);
  const isPossible = MAYBE_CODE.test(text) || (!expectsCommas && MAYBE_LIST.test(text));
  return { ...marks, certainty: CODE.test(text) ? 'declared' : isPossible ? 'possible' : 'sure' };
}

export function readNonFinite(text: string): number | undefined {
  if (/^nan$/i.test(text)) return Number.NaN;
  return /^[+-]?inf(inity)?$/i.test(text) ? (text[0] === '-' ? -Infinity : Infinity) : undefined;
}

const significantDigits = (plain: string) =>
  plain
    .replace(/[eE].*|\D/g, '')
    .replace(/^0+/, '')
    .replace(/0+$/, '');

/** Whether the nearest double prints as this plain number again, apart from zeros that add nothing. */
export function printsBack(text: string): boolean {
  const value = Number(text);
  return Number.isFinite(value) && significantDigits(String(value)) === significantDigits(text);
}

/** Whether a column that is declared `DOUBLE` takes a plain number: exactly if it is whole, else to a double's digits. */
export function fitsDouble(text: string): boolean {
  const [value, digits] = [Number(text), significantDigits(text)];
  if (!Number.isFinite(value) || (value === 0 && digits !== '')) return false;
  if (/^[+-]?\d+$/.test(text)) return BigInt(value) === BigInt(text) || String(value) === text;
  // NumPy prints a double with 19 digits.
  return digits.length <= 17 || significantDigits(value.toPrecision(Math.min(digits.length, 100))) === digits;
}
