// Java's regular expressions, which Spark uses, translated to JavaScript's. The two read `.`, `$`, `\s`, `\b` and the
// flags differently, so each is spelled out. What has no exact translation is refused by name.

import { ChronopartError, messageOf } from '../errors.js';
import { grouped, quoted } from '../text.js';
import { invalidExpression } from './expr.js';

const MAX_LENGTH = 10_000;

type Range = readonly [first: number, last: number];

/** Pairs of characters, each the ends of a range. */
const ranges = (ends: string): Range[] =>
  (ends.match(/../gs) ?? []).map((pair) => [pair.charCodeAt(0), pair.charCodeAt(1)]);

/** `\d` and the like. The capital letter is the opposite of each. */
const SHORTHANDS: Readonly<Record<string, Range[]>> = {
  d: ranges('09'),
  w: ranges('09AZ__az'),
  s: ranges('\t\r  '),
  h: ranges('\t\t  \xa0\xa0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000'),
  v: ranges('\n\r\x85\x85\u2028\u2029'),
};
const POSIX_CLASSES = new Map(
  Object.entries({
    Lower: 'az',
    Upper: 'AZ',
    Alpha: 'AZaz',
    Digit: '09',
    Alnum: '09AZaz',
    XDigit: '09AFaf',
    Punct: '!/:@[`{~',
    Space: '\t\r  ',
    Blank: '\t\t  ',
    ASCII: '\0\x7f',
  }),
);
const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };

const [START, END] = ['(?<![^])', '(?![^])'];
const LINE_END = String.raw`(?<!\r)\n|[\r\x85\u2028\u2029]`;
const TEXT_END = String.raw`(?=(?:\r\n|${LINE_END})?${END})`;
/** As in Java 17, letters of any script are in a word, with the accents that follow them. */
const AFTER_LETTER = String.raw`(?<=[\p{L}\p{Nd}]\p{Mn}*)`;
const WORD_BEHIND = `(?:(?<=_)|${AFTER_LETTER})`;
const WORD_AHEAD = String.raw`(?:(?=[\p{L}\p{Nd}_])|${AFTER_LETTER}(?=\p{Mn}))`;
const BOUNDARY = `(?:${WORD_BEHIND}(?!${WORD_AHEAD})|(?!${WORD_BEHIND})${WORD_AHEAD})`;
const ANCHORS: Readonly<Record<string, string>> = { A: START, z: END, Z: TEXT_END, b: BOUNDARY, B: `(?!${BOUNDARY})` };

function rangesText(list: readonly Range[]): string {
  const hex = (code: number) => `\\u{${code.toString(16)}}`;
  return list.map(([first, last]) => (first === last ? hex(first) : `${hex(first)}-${hex(last)}`)).join('');
}

/** The ranges must be in order. */
function complement(list: readonly Range[]): Range[] {
  return [...list, [0x110000]]
    .map(([first], i): Range => [i === 0 ? 0 : list[i - 1][1] + 1, first - 1])
    .filter(([first, last]) => first <= last);
}

/** Java ignores the case of ASCII letters only. */
function inOtherCase([first, last]: Range): Range[] {
  return ranges('AZaz')
    .map(([low, high]): Range => [Math.max(first, low), Math.min(last, high)])
    .filter(([low, high]) => low <= high)
    .map(([low, high]) => [low ^ 32, high ^ 32]);
}

class Translator {
  readonly #pattern: string;
  #rest: string;
  /** The letters of the flags that are on, and of those that were on outside each open group. */
  #flags = '';
  readonly #outerFlags: string[] = [];

  constructor(pattern: string) {
    this.#pattern = pattern;
    // Between \Q and \E every character stands for itself.
    this.#rest = pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, text?: string) =>
      text === undefined ? whole : [...text].map((each) => `\\x{${each.codePointAt(0)?.toString(16)}}`).join(''),
    );
  }

  translate(): RegExp {
    let source = '';
    while (this.#rest !== '') source += this.#next();
    try {
      return new RegExp(source, 'u');
    } catch (error) {
      return this.#invalid(messageOf(error).split(': ').at(-1)?.toLowerCase());
    }
  }

  #take(token: RegExp): RegExpExecArray | null {
    const match = token.exec(this.#rest);
    if (match) this.#rest = this.#rest.slice(match[0].length);
    return match;
  }

  #invalid(reason = ''): never {
    throw invalidExpression(`${quoted(this.#pattern)} is not a valid regular expression: ${reason}.`);
  }

  #refuse(feature: string): never {
    throw invalidExpression(
      `The regular expression ${quoted(this.#pattern)} has ${feature}, which JavaScript would not read as Spark does.`,
    );
  }

  #next(): string {
    const quantifier = this.#take(/^(?:[*+?]|\{\d+(?:,\d*)?\})([?+]?)/);
    if (quantifier)
      return quantifier[1] === '+' ? this.#refuse(`the possessive quantifier ${quantifier[0]}`) : quantifier[0];
    const anchor = this.#take(/^\\([AzZbB])(?!\{g)/);
    if (anchor) return `(?:${ANCHORS[anchor[1]]})`;
    const isMultiline = this.#flags.includes('m');
    switch (this.#take(/^[()[|.^${]/)?.[0]) {
      case '(':
        return this.#openGroup();
      case ')':
        this.#flags = this.#outerFlags.pop() ?? this.#invalid('a bracket is closed that was not opened');
        return '))';
      case '[':
        return this.#characterClass();
      case '|':
        return '|';
      case '.':
        return this.#flags.includes('s') ? '[^]' : String.raw`[^\n\r\x85\u2028\u2029]`;
      case '^':
        return isMultiline ? String.raw`(?:(?=[^])(?<=${START}|[\n\x85\u2028\u2029]|\r(?!\n)))` : '(?:^)';
      case '$':
        return `(?:${isMultiline ? `(?=${LINE_END}|${END})` : TEXT_END})`;
      case '{':
        return this.#invalid('a { must start a count, or have a backslash before it');
      default: {
        const item = this.#item();
        return `[${typeof item === 'string' ? item : this.#rangeText([item, item])}]`;
      }
    }
  }

  #openGroup(): string {
    const outer = this.#flags;
    const flags = this.#take(/^\?([a-zA-Z]*)(?:-([a-zA-Z]*))?([:)])/);
    if (flags) {
      const [, on, off = '', end] = flags;
      const unknown = [...on, ...off].find((flag) => !'ism'.includes(flag));
      if (unknown) this.#refuse(`the flag (?${unknown})`);
      this.#flags = [...outer, ...on].filter((flag) => !off.includes(flag)).join('');
      if (end === ')') return /^[*+?{]/.test(this.#rest) ? this.#invalid('nothing to repeat') : '';
    } else if (this.#rest.startsWith('?>')) this.#refuse('an atomic group (?>');
    this.#outerFlags.push(outer);
    if (flags || this.#take(/^\?<[a-zA-Z][a-zA-Z\d]*>/)) return '(?:(?:';
    // JavaScript can repeat a lookahead only inside another group.
    return `(?:(${this.#take(/^\?<?[=!]/)?.[0] ?? '?:'}`;
  }

  #characterClass(): string {
    let text = this.#take(/^\^/) ? '[^' : '[';
    // A ] that comes first is a member.
    do {
      if (this.#rest === '') this.#invalid('a [ is never closed');
      if (/^(\[|&&)/.test(this.#rest))
        this.#refuse(this.#rest[0] === '[' ? 'a class inside a class' : 'the intersection &&');
      const first = this.#item();
      if (typeof first === 'string') text += first;
      else {
        const last = this.#take(/^-(?![[\]]|$)/) ? this.#item() : first;
        text +=
          typeof last === 'string' || last < first
            ? this.#invalid('a range is out of order')
            : this.#rangeText([first, last]);
      }
    } while (!this.#take(/^\]/));
    return `${text}]`;
  }

  #rangeText(range: Range): string {
    return rangesText(this.#flags.includes('i') ? [range, ...inOtherCase(range)] : [range]);
  }

  /** One character's code point, or the members of a class such as `\d`. */
  #item(): number | string {
    const plain = this.#take(/^(?:[^\\]|\\[^a-zA-Z\d])/u)?.[0];
    if (plain) return plain.codePointAt(plain[0] === '\\' ? 1 : 0) as number;
    const units = this.#take(/^(?:\\u[dD][89abAB][\da-fA-F]{2})?\\u[\da-fA-F]{4}/);
    if (units) return (JSON.parse(`"${units[0]}"`) as string).codePointAt(0) as number;
    const code = this.#take(/^\\(?:x([\da-fA-F]{2})|x\{([\da-fA-F]+)\}|0([0-3][0-7]{2}|[0-7]{1,2}))/);
    if (code) return code[3] ? Number.parseInt(code[3], 8) : Number.parseInt(code[1] ?? code[2], 16);
    const property = this.#take(/^\\([pP])(?:\{([^}]*)\}|(.))/);
    if (property) return this.#property(property[2] ?? property[3], property[1] === 'P');
    const letter = this.#take(/^\\(.)/)?.[1] ?? this.#invalid('it ends with a backslash');
    const shorthand = SHORTHANDS[letter.toLowerCase()];
    if (shorthand) return rangesText(letter in SHORTHANDS ? shorthand : complement(shorthand));
    return (
      CONTROLS[letter] ?? this.#refuse(`${/[1-9k]/.test(letter) ? 'the backreference' : 'the escape'} \\${letter}`)
    );
  }

  #property(name: string, isNegated: boolean): string {
    const text = `\\${isNegated ? 'P' : 'p'}{${name}}`;
    if (this.#flags.includes('i') && /^(Lower|Upper|L[lut])$/.test(name)) this.#refuse(`${text} under the flag (?i)`);
    const ends = POSIX_CLASSES.get(name);
    if (ends) return rangesText(isNegated ? complement(ranges(ends)) : ranges(ends));
    return /^[LMNPSZC][a-z]?$/.test(name) ? text : this.#refuse(`the class ${text}`);
  }
}

export function translateJavaRegex(pattern: string): RegExp {
  if (pattern.length <= MAX_LENGTH) return new Translator(pattern).translate();
  throw new ChronopartError(
    'LIMIT_EXCEEDED',
    `A regular expression may have at most ${grouped(MAX_LENGTH)} characters.`,
  );
}

/** Text that every match starts with, where that is plain to see. */
export function anchoredPrefix(pattern: string): string {
  // A quantifier may make the last character optional. One after an empty \Q\E would too.
  const prefix = /^\^((?:[\w /:=@,-]|\\[./-])*)(?![*?{]|\\Q)/.exec(pattern)?.[1];
  return prefix === undefined || pattern.includes('|') ? '' : prefix.replaceAll('\\', '');
}
