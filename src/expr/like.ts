// Matching LIKE patterns: against one text, and against a template that stands for many.
import { quoted } from '../text.js';
import { invalidExpression } from './expr.js';

export const ANY_RUN = Symbol('%');
export const ANY_ONE = Symbol('_');

/** One character of a LIKE pattern. */
export type Wildcard = string | typeof ANY_RUN | typeof ANY_ONE;

/** A part of a text that is not known: one character of some class, or with `repeats` any number of them. */
export interface Blank {
  readonly characters: RegExp;
  readonly repeats: boolean;
}

/** A text with blanks, such as the formatted times of one day. Each string in it is one character. */
export type Template = readonly (string | Blank)[];

export const DIGIT: Blank = { characters: /\d/, repeats: false };

export function parseLikePattern(pattern: string, escapeMark = '\\'): Wildcard[] {
  const characters = [...pattern];
  const wildcards: Wildcard[] = [];
  for (let at = 0; at < characters.length; at++) {
    const character = characters[at];
    if (character !== escapeMark) wildcards.push(character === '%' ? ANY_RUN : character === '_' ? ANY_ONE : character);
    else if (['%', '_', escapeMark].includes(characters[++at])) wildcards.push(characters[at]);
    else {
      const mark = escapeMark === '\\' ? 'a backslash' : quoted(escapeMark);
      throw invalidExpression(`In a LIKE pattern, ${mark} may only come before %, _ or itself.`);
    }
  }
  return wildcards;
}

/**
 * Whether the pattern matches, however the blanks are filled. It goes back only to the latest %, so unlike a regular
 * expression it cannot take exponential time.
 */
export function mustMatchLike(text: Template, pattern: readonly Wildcard[]): boolean {
  const isOneCharacter = (item: string | Blank) => typeof item === 'string' || !item.repeats;
  let [at, next, runAt, runNext] = [0, 0, 0, -1];
  while (at < text.length) {
    if (pattern[next] === ANY_RUN) [runAt, runNext] = [at, ++next];
    else if (pattern[next] === ANY_ONE ? isOneCharacter(text[at]) : pattern[next] === text[at])
      [at, next] = [at + 1, next + 1];
    else if (runNext < 0) return false;
    else [at, next] = [++runAt, runNext];
  }
  return pattern.slice(next).every((rest) => rest === ANY_RUN);
}

/** Whether the blanks can be filled so that the pattern matches. */
export function mightMatchLike(text: Template, pattern: readonly Wildcard[]): boolean {
  // reached[n] says whether the text so far can have matched the first n wildcards.
  let reached = new Array<boolean>(pattern.length + 1).fill(false);
  reached[0] = true;
  for (let at = 0; at <= text.length; at++) {
    const item = text.at(at);
    const repeats = typeof item === 'object' && item.repeats;
    const after = repeats ? reached : new Array<boolean>(pattern.length + 1).fill(false);
    for (let n = 0; n < pattern.length; n++) {
      if (!reached[n]) continue;
      const wildcard = pattern[n];
      if (wildcard === ANY_RUN) reached[n + 1] = after[n] = true;
      else if (item !== undefined && (wildcard === ANY_ONE || canBe(item, wildcard))) after[n + 1] = true;
    }
    if (item !== undefined) reached = after;
  }
  return reached[pattern.length];
}

function canBe(item: string | Blank, character: string): boolean {
  return typeof item === 'string' ? item === character : item.characters.test(character);
}
