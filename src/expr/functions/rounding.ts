// Rounding numbers.

import { ChronopartError } from '../../errors.js';
import { divideHalfUp, formatDecimal, parseDecimal, pow10 } from '../../schema/decimal.js';
import { type DecimalType, DOUBLE, decimal, INT, LONG, MAX_PRECISION } from '../../schema/types.js';
import { floorDiv } from '../../time/micros.js';
import { cast } from '../cast.js';
import { doubleToLong, ifFitting, toDecimal, wrapped } from '../cast-numbers.js';
import { type Expr, invalidExpression } from '../expr.js';
import { exprTypeSql, isWhole } from '../expr-types.js';
import { boundsWhere, increasing } from '../monotonicity.js';
import { call, constantOf, literal } from '../nodes.js';
import { argument, defineFunction, type FunctionTable } from './define-function.js';
import { areFinite, numericType } from './numbers.js';

/** `sign` is 1 to round down and -1 to round up. */
function toWhole(sign: 1 | -1) {
  return defineFunction(1, (site) => {
    const type = numericType(site);
    if (isWhole(type)) return cast(site.args[0], LONG, site.session);
    if (type.kind !== 'decimal') {
      return call(
        LONG,
        [cast(site.args[0], DOUBLE, site.session)],
        (value: number) => doubleToLong(sign * Math.floor(sign * value)),
        boundsWhere(areFinite, increasing),
      );
    }
    const result = decimal(Math.min(MAX_PRECISION, type.precision - type.scale + Math.sign(type.scale)), 0);
    return call(
      result,
      site.args,
      (unscaled: bigint) => BigInt(sign) * floorDiv(BigInt(sign) * unscaled, pow10(type.scale)),
      increasing,
    );
  });
}

/** No value has a digit this far from the point. */
const MAX_PLACES = 400;

/** Rounds a half away from zero, to `places` digits after the point, and gives the result at the same scale. */
function roundedAt(unscaled: bigint, scale: number, places: number): bigint {
  const unit = pow10(Math.max(0, scale - places));
  return divideHalfUp(unscaled, unit) * unit;
}

function roundDecimal(value: Expr, { precision, scale }: DecimalType, places: number): Expr {
  const kept = Math.max(0, Math.min(scale, places));
  const type = decimal(Math.min(MAX_PRECISION, Math.max(precision - scale + 1 + kept, 1 - places)), kept);
  const run = (unscaled: bigint) => {
    const result = toDecimal({ unscaled: roundedAt(unscaled, scale, places), scale }, type);
    if (result === null) throw new ChronopartError('OVERFLOW', `A rounded number does not fit ${exprTypeSql(type)}.`);
    return result;
  };
  return call(type, [value], run, increasing);
}

const round = defineFunction([1, 2], (site) => {
  const type = numericType({ ...site, args: site.args.slice(0, 1) });
  const value = cast(site.args[0], type, site.session);
  const given = site.args.length === 2 ? constantOf(argument(site, 1, INT)) : 0;
  if (given === null) return literal(type, null);
  if (typeof given !== 'number') throw invalidExpression('The places of round must be a constant.');
  const places = Math.max(-MAX_PLACES, Math.min(MAX_PLACES, given));
  if (type.kind === 'decimal') return roundDecimal(value, type, places);
  if (isWhole(type)) {
    const exact = (whole: number | bigint) => roundedAt(BigInt(whole), 0, places);
    const fits = (...ends: (number | bigint)[]) => ends.every((end) => ifFitting(exact(end), type) !== null);
    return call(type, [value], (whole: number | bigint) => wrapped(exact(whole), type), boundsWhere(fits, increasing));
  }
  // A double is rounded as it prints, so 1.005 gives 1.01 although it is really a little less.
  const run = (number: number) => {
    const exact = parseDecimal(String(number));
    const result = exact ? Number(formatDecimal(roundedAt(exact.unscaled, exact.scale, places), exact.scale)) : number;
    return type.kind === 'float' ? Math.fround(result) : result;
  };
  return call(type, [value], run, boundsWhere(areFinite, increasing), { weight: 4 });
});

export const ROUNDING: FunctionTable = { round, floor: toWhole(1), ceil: toWhole(-1), ceiling: toWhole(-1) };
