// Where the text that a datetime pattern gives can lie, over a range of timestamps.
import { monthOrdinal } from '../time/calendar.js';
import { DAY, floorDiv, HOUR, MINUTE, SECOND } from '../time/micros.js';
import { flatten, type Letters, type Pattern } from '../time/pattern/compile.js';
import { formatLetters, momentOf } from '../time/pattern/format.js';
import { UTC, type Zone } from '../time/zone.js';
import { inPlainYears } from './cast.js';
import type { Bounds } from './expr.js';
import { ordered, periodOf, steady, wallLimits } from './shapes.js';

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

export function patternBounds(pattern: Pattern, zone: Zone): Bounds {
  const elements = flatten(pattern.elements);
  const sortable = isSortable(pattern);
  return (low, high, run) => {
    const [from, to] = [low[0] as bigint, high[0] as bigint];
    if (zone !== UTC && !steady(zone, from, to)) return undefined;
    const [first, last] = wallLimits(zone, from, to);
    const within = (period: Period) => period(first) === period(last);
    const rises = (rank: number) => (rank === 0 ? inPlainYears(first, last) : rank > 0 && within(DIGITS[rank - 1][1]));
    if (sortable) return rises(rankOf(lettersOf(pattern)[0])) ? ordered(run(low), run(high)) : undefined;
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
