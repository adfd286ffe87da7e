// Rules by which a function bounds its results over a range of arguments, mostly by saying where it is monotone. Where
// a rule gives no bounds, the planner splits the range and asks again.
import { compare, type Scalar, type Value } from '../schema/values.js';
import { DAY, floorDiv, microsOf, SECONDS_PER_DAY, secondsOf } from '../time/micros.js';
import type { Zone } from '../time/zone.js';
import type { Bounds, BoundsRule } from './expr.js';

/** Results in the wrong order show that an integer wrapped between them. */
export function orderedLimits(min: Value, max: Value): Bounds | undefined {
  return min !== null && max !== null && compare(min as Scalar, max as Scalar) <= 0
    ? [min as Scalar, max as Scalar]
    : undefined;
}

/**
 * For a monotone function. Each direction is 1 if the result increases with that argument, and -1 if it decreases. An
 * argument with no direction must be constant.
 */
export function monotone(...directions: (1 | 0 | -1)[]): BoundsRule {
  return (low, high, run) => {
    if (low.some((value, i) => !directions[i] && compare(value, high[i]) !== 0)) return undefined;
    const corner = (first: readonly Scalar[], second: readonly Scalar[]) =>
      run(first.map((value, i) => (directions[i] === -1 ? second[i] : value)));
    return orderedLimits(corner(low, high), corner(high, low));
  };
}

export const increasing = monotone(1);
export const decreasing = monotone(-1);

/** Uses `bounds` where the first argument's range passes the test, and `otherwise` elsewhere. */
export function boundsWhere<T>(
  test: (low: T, high: T) => boolean,
  bounds: BoundsRule,
  otherwise?: BoundsRule,
): BoundsRule {
  return (low, high, run) => (test(low[0] as T, high[0] as T) ? bounds : otherwise)?.(low, high, run);
}

/** For a function that increases from `min` to `max` in each period, as the hour does in each day. */
export function cyclic<T>(period: (value: T) => unknown, min: Scalar, max: Scalar): BoundsRule {
  return boundsWhere<T>(
    (low, high) => period(low) === period(high),
    increasing,
    () => [min, max],
  );
}

export function periodOf(size: bigint): (micros: bigint) => bigint {
  return (micros) => floorDiv(micros, size);
}

/** Whether the offset is the same throughout a range. Long ranges are not searched: splitting them is quicker. */
export function hasConstantOffset(zone: Zone, low: bigint, high: bigint): boolean {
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

/** For a function whose results are never more than `slack` away from those of an increasing one. */
export function nearlyIncreasing(slack: bigint, ...directions: (1 | 0 | -1)[]): BoundsRule {
  return (low, high, run) => {
    if (low.some((value, i) => i > 0 && !directions[i] && compare(value, high[i]) !== 0)) return undefined;
    const [first, last] = [run(low), run(high)];
    return first === null || last === null ? undefined : [(first as bigint) - slack, (last as bigint) + slack];
  };
}

/**
 * For a function that shifts a timestamp by an amount which now and then jumps, as at a clock change or the end of a
 * month. `simple` must rule out two jumps that cancel. Equal shifts at both ends of the range then prove that there is
 * no jump, and the bounds are exact. Otherwise they are widened by `slack`.
 */
export function piecewiseShift(slack: bigint, simple: (low: bigint, high: bigint) => boolean): BoundsRule {
  const loose = nearlyIncreasing(slack);
  return (low, high, run) => {
    const limits = loose(low, high, run) as readonly [bigint, bigint] | undefined;
    if (!limits) return undefined;
    const [from, to] = [low[0] as bigint, high[0] as bigint];
    const [first, last] = [limits[0] + slack, limits[1] - slack];
    return to - from <= 2n * DAY && last - first === to - from && simple(from, to) ? [first, last] : limits;
  };
}
