// Cutting, joining and padding text. Positions count characters, or bytes in a BINARY value.

import { latin1Bytes, latin1Text } from '../../bytes.js';
import { ChronopartError } from '../../errors.js';
import { BINARY, INT, STRING } from '../../schema/types.js';
import type { Value } from '../../schema/values.js';
import { grouped } from '../../text.js';
import { cast } from '../cast.js';
import { commonType } from '../coerce.js';
import { type BoundsRule, type Expr, invalidExpression } from '../expr.js';
import { arrayType, isBytes } from '../expr-types.js';
import { getJsonObject } from '../json-path.js';
import { increasing, monotone } from '../monotonicity.js';
import { call, literal } from '../nodes.js';
import {
  argument,
  type CallSite,
  defineFunction,
  type FunctionTable,
  type SqlFunction,
  simpleFunction,
} from './define-function.js';

/** A padded text may be this long. */
const MAX_PADDED_LENGTH = 16_000_000;

/** `run` on text, or if the first argument is bytes, on text that stands for all the bytes among them. */
function onTextOrBytes(args: readonly Expr[], run: (...values: never[]) => string, textBounds?: BoundsRule): Expr {
  if (!isBytes(args[0].type)) return call(STRING, args, run, textBounds);
  return call(BINARY, args, (...values: Value[]) =>
    latin1Bytes(run(...(values.map((value) => (value instanceof Uint8Array ? latin1Text(value) : value)) as never[]))),
  );
}

function textOrBytes(site: CallSite, index: number): Expr {
  return isBytes(site.args[index].type) ? site.args[index] : argument(site, index, STRING);
}

export function lowerCase(text: Expr): Expr {
  return call(STRING, [text], (each: string) => each.toLowerCase());
}

function substringOf(text: string, position: number, length: number): string {
  const characters = [...text];
  const start = position > 0 ? position - 1 : position < 0 ? characters.length + position : 0;
  return characters.slice(Math.max(0, start), Math.max(0, start + length)).join('');
}

/** A substring keeps the order of strings that agree on all before it. */
const substringBounds: BoundsRule = (low, high, run) => {
  const before = (text: unknown) => substringOf(text as string, 1, (low[1] as number) - 1);
  return (low[1] as number) >= 0 && before(low[0]) === before(high[0]) ? increasing(low, high, run) : undefined;
};

const substring = defineFunction([2, 3], (site) => {
  const length = site.args.length === 3 ? argument(site, 2, INT) : literal(INT, 2 ** 31 - 1);
  return onTextOrBytes([textOrBytes(site, 0), argument(site, 1, INT), length], substringOf, substringBounds);
});

/** Text that follows constants is in the order of its last part. */
const concatBounds: BoundsRule = (low, high, run) =>
  monotone(...low.map((_, i) => (i === low.length - 1 ? 1 : 0)))(low, high, run);

const concat = defineFunction([1, Infinity], (site) => {
  const { name, args, session } = site;
  if (args.some((arg) => arg.type.kind === 'list')) {
    const type = commonType(args, name);
    return call(
      type,
      args.map((arg) => cast(arg, type, session)),
      (...arrays: Value[][]) => arrays.flat(),
    );
  }
  const parts = args.every((arg) => isBytes(arg.type)) ? args : args.map((_, i) => argument(site, i, STRING));
  return onTextOrBytes(parts, (...texts: string[]) => texts.join(''), concatBounds);
});

/** Nulls are left out, and an array stands for its elements. */
const concatWs = defineFunction([1, Infinity], (site) =>
  call(
    STRING,
    site.args.map((arg, i) => argument(site, i, i > 0 && arg.type.kind === 'list' ? arrayType(STRING) : STRING)),
    (separator: string | null, ...parts: (string | null | (string | null)[])[]) =>
      separator === null
        ? null
        : parts
            .flat()
            .filter((part) => part !== null)
            .join(separator),
    undefined,
    { takesNulls: true },
  ),
);

/** With two arguments, the characters to remove come first. By default only spaces are removed. */
function trimming({ start, end }: { start: boolean; end: boolean }): SqlFunction {
  const run = (unwanted: string, text: string) => {
    const [characters, set] = [[...text], new Set(unwanted)];
    const isKept = (character: string) => !set.has(character);
    const first = characters.findIndex(isKept);
    return first < 0
      ? ''
      : characters.slice(start ? first : 0, end ? characters.findLastIndex(isKept) + 1 : undefined).join('');
  };
  return defineFunction([1, 2], (site) => {
    const args = site.args.map((_, i) => argument(site, i, STRING));
    return call(STRING, args.length === 1 ? [literal(STRING, ' '), ...args] : args, run);
  });
}

/** Text that is too long already is cut. */
function padding(side: 'start' | 'end'): SqlFunction {
  const run = (text: string, length: number, filler: string) => {
    const kept = [...text].slice(0, Math.max(0, length));
    if (kept.length >= length || filler === '') return kept.join('');
    if (length > MAX_PADDED_LENGTH)
      throw new ChronopartError(
        'LIMIT_EXCEEDED',
        `Text may be padded to at most ${grouped(MAX_PADDED_LENGTH)} characters.`,
      );
    const [missing, unit] = [length - kept.length, [...filler]];
    const added = filler.repeat(Math.floor(missing / unit.length)) + unit.slice(0, missing % unit.length).join('');
    return side === 'start' ? added + text : text + added;
  };
  return defineFunction([2, 3], (site) => {
    const type = site.args.every((arg, i) => i === 1 || isBytes(arg.type)) ? BINARY : STRING;
    const filler =
      site.args.length === 3 ? argument(site, 2, type) : literal(type, type === BINARY ? new Uint8Array(1) : ' ');
    return onTextOrBytes([argument(site, 0, type), argument(site, 1, INT), filler], run);
  });
}

function splitPart(text: string, separator: string, place: number): string {
  if (place === 0) throw invalidExpression('split_part counts from 1, or from -1 at the end, so it has no part 0.');
  return (separator === '' ? [text] : text.split(separator)).at(place > 0 ? place - 1 : place) ?? '';
}

/** All texts between two have the start that those two share, and so have every part that ends within it. */
const splitPartBounds: BoundsRule = (low, high, run) => {
  const [[first, separator, place], [last]] = [low as [string, string, number], high as [string]];
  let shared = 0;
  while (shared < first.length && first[shared] === last[shared]) shared++;
  const isSettled = separator !== '' && place > 0 && first.slice(0, shared).split(separator).length > place;
  return isSettled ? increasing(low, high, run) : undefined;
};

const replace = defineFunction([2, 3], (site) =>
  call(
    STRING,
    site.args.map((_, i) => argument(site, i, STRING)),
    (text: string, old: string, replacement = '') => (old === '' ? text : text.split(old).join(replacement)),
  ),
);

export const STRINGS: FunctionTable = {
  substring,
  substr: substring,
  left: defineFunction(2, (site) =>
    substring.bind({ ...site, args: [site.args[0], literal(INT, 1), argument(site, 1, INT)] }),
  ),
  right: simpleFunction([STRING, INT], STRING, (text: string, length: number) =>
    length > 0 ? [...text].slice(-length).join('') : '',
  ),
  concat,
  '||': concat,
  concat_ws: concatWs,
  lower: defineFunction(1, (site) => lowerCase(argument(site, 0, STRING))),
  upper: simpleFunction([STRING], STRING, (text: string) => text.toUpperCase()),
  length: defineFunction(1, (site) =>
    call(
      INT,
      [textOrBytes(site, 0)],
      (value: string | Uint8Array) => (typeof value === 'string' ? [...value] : value).length,
    ),
  ),
  trim: trimming({ start: true, end: true }),
  ltrim: trimming({ start: true, end: false }),
  rtrim: trimming({ start: false, end: true }),
  lpad: padding('start'),
  rpad: padding('end'),
  replace,
  split_part: simpleFunction([STRING, STRING, INT], STRING, splitPart, splitPartBounds),
  get_json_object: simpleFunction([STRING, STRING], STRING, getJsonObject),
};
