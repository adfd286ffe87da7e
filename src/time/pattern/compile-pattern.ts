// Spark's datetime patterns, which are java.time's less some letters.
import { ChronopartError } from '../../errors.js';
import { quoted } from '../../text.js';

/** A run of one pattern letter. */
export interface Letters {
  readonly letter: string;
  readonly count: number;
}

/** Literal text, a field, or an optional section. */
export type Element = string | Letters | readonly Element[];

export interface Pattern {
  readonly elements: readonly Element[];
  /** With an era, years count up from 1 in both directions. */
  readonly hasEra: boolean;
}

/** The lengths that each letter may have. */
const LENGTHS: Readonly<Record<string, string>> = {
  G: '1234',
  y: '123456',
  D: '123',
  M: '1234',
  L: '1234',
  d: '12',
  Q: '1234',
  q: '1234',
  E: '1234',
  F: '1',
  a: '1',
  h: '12',
  K: '12',
  k: '12',
  H: '12',
  m: '12',
  s: '12',
  S: '123456789',
  V: '2',
  z: '1234',
  O: '14',
  X: '12345',
  x: '12345',
  Z: '12345',
};
const FORMAT_ONLY = 'EFQq';
const MAX_LENGTH = 1000;

function problemWith({ letter, count }: Letters, forParsing: boolean): string | undefined {
  if (letter === 'Y') return "'Y' is the week-based year, which Spark refuses. Did you mean 'y'?";
  if ('Wwuec'.includes(letter)) return `'${letter}' is week-based, which Spark refuses. Use extract instead.`;
  if (!LENGTHS[letter]) return `'${letter}' is not a pattern letter. Put literal text in single quotes.`;
  if (forParsing && FORMAT_ONLY.includes(letter)) return `'${letter}' can be formatted but not parsed.`;
  return count < 10 && LENGTHS[letter].includes(String(count))
    ? undefined
    : `'${letter}' cannot be written ${count} times.`;
}

function compile(text: string, forParsing: boolean): Pattern {
  const refuse = (problem: string) =>
    new ChronopartError('INVALID_EXPRESSION', `Invalid datetime pattern ${quoted(text)}: ${problem}`);
  if (text.length > MAX_LENGTH)
    throw new ChronopartError('LIMIT_EXCEEDED', `A datetime pattern may have at most ${MAX_LENGTH} characters.`);
  const sections: Element[][] = [[]];
  let hasEra = false;
  for (const [token, letter, inQuotes] of text.matchAll(/([A-Za-z])\1*|'((?:[^']|'')*)'|./gs)) {
    const section = sections[sections.length - 1];
    if (letter) {
      const problem = problemWith({ letter, count: token.length }, forParsing);
      if (problem) throw refuse(problem);
      hasEra ||= letter === 'G';
      section.push({ letter, count: token.length });
    } else if (inQuotes !== undefined) section.push(inQuotes === '' ? "'" : inQuotes.replaceAll("''", "'"));
    else if (token === '[') section.push(sections[sections.push([]) - 1]);
    else if (token === ']' && sections.length > 1) sections.pop();
    else if (token === "'" || token === ']') throw refuse(`a ${token} has no partner.`);
    else if ('{}#'.includes(token)) throw refuse(`'${token}' is reserved. Put it in single quotes.`);
    else section.push(token);
  }
  return { elements: sections[0], hasEra };
}

const MAX_CACHED = 256;
const cache = new Map<string, Pattern>();

export function compilePattern(text: string, forParsing: boolean): Pattern {
  const key = `${Number(forParsing)}${text}`;
  let pattern = cache.get(key);
  if (!pattern) {
    if (cache.size >= MAX_CACHED) cache.clear();
    pattern = compile(text, forParsing);
    cache.set(key, pattern);
  }
  return pattern;
}

export function isSection(element: Element): element is readonly Element[] {
  return Array.isArray(element);
}

/** Optional sections are always printed, so for formatting a pattern is a flat list. */
export function flatten(elements: readonly Element[]): (string | Letters)[] {
  return elements.flatMap((element) => (isSection(element) ? flatten(element) : [element]));
}
