// The ways that the pattern letters X, x, Z and O write an offset from UTC.
import { pad } from '../format-text.js';
import type { Letters } from './compile-pattern.js';

interface Style {
  readonly separator: string;
  readonly minutesOptional: boolean;
  readonly hasSeconds: boolean;
  readonly zero: string;
}

/** Undefined for the forms that start with GMT. */
function styleOf({ letter, count }: Letters): Style | undefined {
  if (letter === 'O' || (letter === 'Z' && count === 4)) return undefined;
  const form = letter === 'Z' && count < 4 ? 2 : count;
  const separator = form === 3 || form === 5 ? ':' : '';
  const zero = letter === 'X' || (letter === 'Z' && count === 5) ? 'Z' : form === 1 ? '+00' : `+00${separator}00`;
  return { separator, minutesOptional: form === 1, hasSeconds: form >= 4, zero };
}

export function formatOffsetAs(letters: Letters, offset: number): string {
  const size = Math.abs(offset);
  const [sign, hours, minutes, seconds] = [
    offset < 0 ? '-' : '+',
    Math.floor(size / 3600),
    Math.floor(size / 60) % 60,
    size % 60,
  ];
  const style = styleOf(letters);
  if (!style) {
    const isFull = letters.count === 4;
    const rest = (isFull || minutes || seconds ? `:${pad(minutes)}` : '') + (seconds ? `:${pad(seconds)}` : '');
    return offset === 0 ? 'GMT' : `GMT${sign}${pad(hours, isFull ? 2 : 1)}${rest}`;
  }
  const parts = [
    hours,
    ...(style.minutesOptional && minutes === 0 ? [] : [minutes]),
    ...(style.hasSeconds && seconds ? [seconds] : []),
  ];
  return parts.some(Boolean) ? sign + parts.map((part) => pad(part)).join(style.separator) : style.zero;
}

function regexFor(letters: Letters): RegExp {
  const style = styleOf(letters);
  if (!style)
    return letters.count === 4
      ? /^GMT(?:([+-])(\d\d):(\d\d)(?::(\d\d))?|(?![+-]))/i
      : /^GMT(?:([+-])(\d\d?)(?::(\d\d)(?::(\d\d))?)?|(?![+-]))/i;
  const part = `(?:${style.separator}([0-5]\\d))`;
  return new RegExp(
    `^(?:${style.zero.replace('+', '\\+')}|([+-])(\\d\\d)${part}${style.minutesOptional ? '?' : ''}${style.hasSeconds ? `${part}?` : ''})`,
    'i',
  );
}

/** The offset at the start of the text, and how many characters it takes. */
export function readOffsetAs(
  letters: Letters,
  text: string,
): { readonly offset: number; readonly length: number } | null {
  const match = regexFor(letters).exec(text);
  if (!match) return null;
  const size = Number(match[2] ?? 0) * 3600 + Number(match[3] ?? 0) * 60 + Number(match[4] ?? 0);
  return { offset: match[1] === '-' ? 0 - size : size, length: match[0].length };
}
