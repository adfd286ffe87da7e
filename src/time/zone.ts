// Time zones: the offset at an instant, and the instant of a wall-clock time, by the rules of java.time.
import { DAYS_PER_400_YEARS, toDays } from './calendar.js';
import { DAY, fractionOf, microsOf, SECOND, SECONDS_PER_DAY, secondsOf } from './micros.js';

/** From `start` up to `end`, in epoch seconds, clocks are `offset` seconds ahead of UTC. */
interface Span {
  readonly start: number;
  readonly end: number;
  readonly offset: number;
}

// No zone changes its offset before 1800. After 2100 all follow yearly rules, which repeat every 400 years.
const FIRST_CHANGE = toDays(1800, 1, 1) * SECONDS_PER_DAY;
const RULES_REPEAT = toDays(2100, 1, 1) * SECONDS_PER_DAY;
const CYCLE = DAYS_PER_400_YEARS * SECONDS_PER_DAY;
// Two changes that cancel out are always more than three days apart, so probing at that step misses none.
const PROBE_STEP = 3 * SECONDS_PER_DAY;
const WINDOW = 63 * PROBE_STEP;

/** A time zone's rules. They are asked of `Intl` half a year at a time and kept as a table of spans. */
export class Zone {
  readonly id: string;
  /** The offset in seconds, if it never changes. */
  readonly fixedOffset: number | undefined;
  readonly #probe: (seconds: number) => number;
  readonly #windows = new Map<number, Span[]>();
  #recent: Span;

  constructor(id: string, offset: number | ((seconds: number) => number)) {
    this.id = id;
    this.fixedOffset = typeof offset === 'number' ? offset : undefined;
    this.#probe = typeof offset === 'number' ? () => offset : offset;
    const end = typeof offset === 'number' ? Infinity : -Infinity;
    this.#recent = { start: -Infinity, end, offset: this.fixedOffset ?? 0 };
  }

  offsetAt(seconds: number): number {
    return this.#spanAt(seconds).offset;
  }

  /** The first instant after `from`, up to and including `to`, at which the offset changes. */
  changeWithin(from: number, to: number): number | undefined {
    let span = this.#spanAt(from);
    const { offset } = span;
    while (span.end <= to) {
      const boundary = span.end;
      span = this.#spanAt(boundary);
      if (span.offset !== offset) return boundary;
    }
    return undefined;
  }

  /**
   * The instant at which clocks show `wall`. In an overlap that is the one with the `preferred` offset, else the
   * earlier; a time in a gap moves forward by the gap's length.
   */
  resolve(wall: number, preferred?: number): number {
    const before = this.offsetAt(wall - SECONDS_PER_DAY);
    const after = this.offsetAt(wall + SECONDS_PER_DAY);
    if (before === after || this.offsetAt(wall - after) !== after) return wall - before;
    return preferred !== after && this.offsetAt(wall - before) === before ? wall - before : wall - after;
  }

  /** A day's first instant: midnight, or the end of a gap that swallows midnight. */
  startOfDay(days: number): number {
    const midnight = days * SECONDS_PER_DAY;
    const instant = this.resolve(midnight);
    const skipped = instant + this.offsetAt(instant) - midnight;
    return skipped === 0 ? instant : (this.changeWithin(instant - skipped - 1, instant) ?? instant);
  }

  /** The local date of a timestamp. */
  dateOf(micros: bigint): number {
    const seconds = secondsOf(micros);
    return Math.floor((seconds + this.offsetAt(seconds)) / SECONDS_PER_DAY);
  }

  toWall(micros: bigint): bigint {
    return this.fixedOffset === 0 ? micros : micros + BigInt(this.offsetAt(secondsOf(micros))) * SECOND;
  }

  fromWall(wall: bigint, preferred?: number): bigint {
    return this.fixedOffset === 0 ? wall : microsOf(this.resolve(secondsOf(wall), preferred), fractionOf(wall));
  }

  #spanAt(seconds: number): Span {
    if (seconds < this.#recent.start || seconds >= this.#recent.end) this.#recent = this.#find(seconds);
    return this.#recent;
  }

  #find(seconds: number): Span {
    if (seconds < FIRST_CHANGE) return { start: -Infinity, end: FIRST_CHANGE, offset: this.#find(FIRST_CHANGE).offset };
    if (seconds >= RULES_REPEAT + CYCLE) {
      const shift = Math.floor((seconds - RULES_REPEAT) / CYCLE) * CYCLE;
      const { start, end, offset } = this.#find(seconds - shift);
      return { start: start + shift, end: end + shift, offset };
    }
    const index = Math.floor(seconds / WINDOW);
    let spans = this.#windows.get(index);
    if (!spans) {
      spans = this.#survey(index * WINDOW);
      this.#windows.set(index, spans);
    }
    let at = 0;
    while (spans[at].end <= seconds) at++;
    return spans[at];
  }

  #survey(from: number): Span[] {
    const spans: Span[] = [];
    let start = from;
    let offset = this.#probe(from);
    for (let at = from + PROBE_STEP; at <= from + WINDOW; at += PROBE_STEP) {
      const reached = this.#probe(at);
      while (offset !== reached) {
        let same = Math.max(start, at - PROBE_STEP);
        let changed = at;
        while (changed - same > 1) {
          const middle = Math.floor((same + changed) / 2);
          if (this.#probe(middle) === offset) same = middle;
          else changed = middle;
        }
        spans.push({ start, end: changed, offset });
        start = changed;
        offset = this.#probe(changed);
      }
    }
    spans.push({ start, end: from + WINDOW, offset });
    return spans;
  }
}

export const UTC = new Zone('UTC', 0);

/** Searching more years than this for clock changes would take too long. */
const MAX_SEARCHED = 10n * 366n * DAY;

/** Cuts an inclusive range of timestamps into ranges in which the offset stays the same. Undefined if it is very long. */
export function splitAtClockChanges(zone: Zone, first: bigint, last: bigint): [bigint, bigint][] | undefined {
  if (zone.fixedOffset !== undefined) return [[first, last]];
  if (last - first > MAX_SEARCHED) return undefined;
  const ranges: [bigint, bigint][] = [];
  for (let start = first; start <= last; ) {
    const change = zone.changeWithin(secondsOf(start), secondsOf(last));
    const end = change === undefined ? last + 1n : microsOf(change);
    ranges.push([start, end - 1n]);
    start = end;
  }
  return ranges;
}
