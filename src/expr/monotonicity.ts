// How functions say where they are monotone or constant. Where they are neither, the planner splits the range.
import { compare, type Scalar, type Value } from '../schema/values.js';
import { DAY, floorDiv, microsOf, SECONDS_PER_DAY, secondsOf } from '../time/micros.js';
import type { Zone } from '../time/zone.js';
import type { Bounds, Limits } from './expr.js';

/** Results in the wrong order show that an integer wrapped between them. */
export function ordered(min: Value, max: Value): Limits | undefined {
  return min !== null && max !== null && compare(min as Scalar, max as Scalar) <= 0
    ? [min as Scalar, max as Scalar]
    : undefined;
}

/** 1 for an argument that the result rises with, -1 for one that it falls with. Any others must be constant. */
export function monotone(...directions: (1 | 0 | -1)[]): Bounds {
  return (low, high, run) => {
    if (low.some((value, i) => !directions[i] && compare(value, high[i]) !== 0)) return undefined;
    const corner = (first: readonly Scalar[], second: readonly Scalar[]) =>
      run(first.map((value, i) => (directions[i] === -1 ? second[i] : value)));
    return ordered(corner(low, high), corner(high, low));
  };
}

export const rising = monotone(1);
export const falling = monotone(-1);

/** `bounds` where the first argument's range passes a test, else `otherwise`. */
export function when<T>(test: (low: T, high: T) => boolean, bounds: Bounds, otherwise?: Bounds): Bounds {
  return (low, high, run) => (test(low[0] as T, high[0] as T) ? bounds : otherwise)?.(low, high, run);
}

/** Rises from `min` to `max` in each period, as the hour does in each day. */
export function cyclic<T>(period: (value: T) => unknown, min: Scalar, max: Scalar): Bounds {
  return when<T>(
    (low, high) => period(low) === period(high),
    rising,
    () => [min, max],
  );
}

export function periodOf(size: bigint): (micros: bigint) => bigint {
  return (micros) => floorDiv(micros, size);
}

/** Whether the offset is the same throughout a range. Long ranges are not searched: splitting them is quicker. */
export function steady(zone: Zone, low: bigint, high: bigint): boolean {
  if (zone.fixedOffset !== undefined) return true;
  return high - low <= 400n * DAY && zone.changeWithin(secondsOf(low), secondsOf(high)) === undefined;
}

/** The earliest and the latest clock reading in a range. Clocks go back by a day at most, so only its ends matter. */
export function wallLimits(zone: Zone, low: bigint, high: bigint): readonly [bigint, bigint] {
  let [min, max] = [zone.toWall(low), zone.toWall(high)];
  const [from, to] = [secondsOf(low), secondsOf(high)];
  const early = zone.changeWithin(from, Math.min(to, from + SECONDS_PER_DAY));
  const late = zone.changeWithin(Math.max(from, to - SECONDS_PER_DAY), to);
  if (early !== undefined && zone.toWall(microsOf(early)) < min) min = zone.toWall(microsOf(early));
  if (late !== undefined && zone.toWall(microsOf(late) - 1n) > max) max = zone.toWall(microsOf(late) - 1n);
  return [min, max];
}

/** For a function that strays from rising by less than `slack`. */
export function roughly(slack: bigint, ...directions: (1 | 0 | -1)[]): Bounds {
  return (low, high, run) => {
    if (low.some((value, i) => i > 0 && !directions[i] && compare(value, high[i]) !== 0)) return undefined;
    const [first, last] = [run(low), run(high)];
    return first === null || last === null ? undefined : [(first as bigint) - slack, (last as bigint) + slack];
  };
}

/**
 * For a function that moves a timestamp by an amount which now and then jumps, as at a gap or the end of a month.
 * `simple` must rule out two jumps that cancel; then equal amounts at both ends mean that there is none.
 */
export function shifting(slack: bigint, simple: (low: bigint, high: bigint) => boolean): Bounds {
  const loose = roughly(slack);
  return (low, high, run) => {
    const limits = loose(low, high, run) as readonly [bigint, bigint] | undefined;
    if (!limits) return undefined;
    const [from, to] = [low[0] as bigint, high[0] as bigint];
    const [first, last] = [limits[0] + slack, limits[1] - slack];
    return to - from <= 2n * DAY && last - first === to - from && simple(from, to) ? [first, last] : limits;
  };
}
