// Where the text that a datetime pattern gives can lie, over a range of timestamps.

import type { Scalar } from '../schema/values.js';
import { monthOrdinal } from '../time/calendar.js';
import { DAY, floorDiv, HOUR, MINUTE, SECOND } from '../time/micros.js';
import { flatten, type Letters, type Pattern } from '../time/pattern/compile-pattern.js';
import { formatLetters, momentOf } from '../time/pattern/format-pattern.js';
import { UTC, type Zone } from '../time/zone.js';
import { inPlainYears } from './cast.js';
import type { BoundsRule } from './expr.js';
import { type Blank, DIGIT, type Template } from './like.js';
import { hasConstantOffset, orderedLimits, periodOf, wallLimits } from './monotonicity.js';

type Period = (wall: bigint) => number | bigint;

const month: Period = (wall) => monthOrdinal(Number(floorDiv(wall, DAY)));
const year: Period = (wall) => Math.floor((month(wall) as number) / 12);
const [day, hour, minute, second] = [DAY, HOUR, MINUTE, SECOND].map(periodOf);

/** Letters whose text rises within the period before theirs in this list, given this many digits. */
const DIGITS: readonly (readonly [letters: RegExp, period: Period])[] = [
  [/^yyyy$/, year],
  [/^(MM|LL)$/, month],
  [/^dd$/, day],
  [/^HH$/, hour],
  [/^mm$/, minute],
  [/^ss$/, second],
  [/^S+$/, (wall) => wall],
];

function rankOf({ letter, count }: Letters): number {
  return DIGITS.findIndex(([letters]) => letters.test(letter.repeat(count)));
}

/** The period within which a letter's text is constant; undefined for the letters of zones. */
function periodFor({ letter, count }: Letters): Period | undefined {
  if (letter === 'S') return periodOf(10n ** BigInt(Math.max(0, 6 - count)));
  const groups: [string, Period][] = [
    ['Gy', year],
    ['QqML', month],
    ['DdEF', day],
    ['a', periodOf(12n * HOUR)],
    ['HhKk', hour],
    ['m', minute],
    ['s', second],
  ];
  return groups.find(([letters]) => letters.includes(letter))?.[1];
}

function lettersOf({ elements }: Pattern): Letters[] {
  return flatten(elements).filter((element) => typeof element !== 'string');
}

export function showsZone(pattern: Pattern): boolean {
  return lettersOf(pattern).some((letters) => !periodFor(letters));
}

/** Whether the pattern is fixed-width numbers from larger units to smaller, skipping none, so that text sorts as time does. */
export function isSortable(pattern: Pattern): boolean {
  const ranks = lettersOf(pattern).map(rankOf);
  return ranks.length > 0 && ranks.every((rank, i) => rank >= 0 && rank === ranks[0] + i);
}

const ABOVE_ALL = '\u{10FFFF}';

export function patternBounds(pattern: Pattern, zone: Zone): BoundsRule {
  const elements = flatten(pattern.elements);
  const firstRank = isSortable(pattern) ? rankOf(lettersOf(pattern)[0]) : undefined;
  return (low, high, run) => {
    const [from, to] = [low[0] as bigint, high[0] as bigint];
    if (zone !== UTC && !hasConstantOffset(zone, from, to)) return undefined;
    const [first, last] = wallLimits(zone, from, to);
    const within = (period: Period) => period(first) === period(last);
    const rises = (rank: number) => (rank === 0 ? inPlainYears(first, last) : rank > 0 && within(DIGITS[rank - 1][1]));
    if (firstRank !== undefined) return rises(firstRank) ? orderedLimits(run(low), run(high)) : undefined;
    // All the texts start alike, up to the first field that changes.
    const [start, end] = [momentOf(from, zone), momentOf(to, zone)];
    let prefix = '';
    for (const element of elements) {
      const text = typeof element === 'string' ? element : formatLetters(element, start, pattern.hasEra);
      if (typeof element === 'string' || within(periodFor(element) ?? day)) prefix += text;
      else if (pattern.hasEra || !rises(rankOf(element))) return [prefix, prefix + ABOVE_ALL];
      else return [prefix + text, prefix + formatLetters(element, end, false) + ABOVE_ALL];
    }
    return [prefix, prefix];
  };
}

/** Formatting or parsing takes about this many times as long as an ordinary function. */
export function patternWeight(pattern: Pattern): number {
  return 4 + lettersOf(pattern).length;
}

/** What a field's text looks like where its value is not known. */
function blanksFor({ letter, count }: Letters): Template {
  const isNumber = 'DdFHhKkmsS'.includes(letter) || ('MLQq'.includes(letter) && count < 3);
  if (!isNumber) return [{ characters: letter === 'y' ? /[\d+-]/ : /[\w ]/, repeats: true }];
  const isFixedWidth = letter === 'S' || count >= (letter === 'D' ? 3 : 2);
  return [...new Array<Blank>(count).fill(DIGIT), ...(isFixedWidth ? [] : [{ ...DIGIT, repeats: true }])];
}

/** The text of a range of wall-clock values, with blanks for the fields that change in it. The pattern shows no zone. */
export function patternTemplate(pattern: Pattern): (first: Scalar, last: Scalar) => Template {
  const parts = flatten(pattern.elements).map((element) =>
    typeof element === 'string'
      ? { blanks: [...element] }
      : { blanks: blanksFor(element), letters: element, period: periodFor(element) },
  );
  return (first, last) => {
    const moment = momentOf(first as bigint, UTC);
    return parts.flatMap(({ blanks, letters, period }) =>
      period && period(first as bigint) === period(last as bigint)
        ? [...formatLetters(letters, moment, pattern.hasEra)]
        : blanks,
    );
  };
}
