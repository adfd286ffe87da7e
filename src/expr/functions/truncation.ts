// The SQL functions trunc and date_trunc.
import { DATE, TIMESTAMP } from '../../schema/types.js';
import { DAY, exactInt, floorDiv, microsOf, SECOND } from '../../time/micros.js';
import {
  CLOCK_SECONDS,
  type ClockUnit,
  isDateUnit,
  parseUnit,
  truncateDate,
  truncateTimestamp,
  UNITS,
  type Unit,
} from '../../time/truncate.js';
import { UTC, type Zone } from '../../time/zone.js';
import type { BoundsRule } from '../expr.js';
import { hasConstantOffset, increasing, nearlyIncreasing, wallLimits } from '../monotonicity.js';
import { call, constantOf, literal } from '../nodes.js';
import { argument, defineFunction, type FunctionTable, keyword } from './define-function.js';

const ALL_UNITS = [...UNITS.keys()];
const DATE_UNITS = ALL_UNITS.filter((name) => isDateUnit(UNITS.get(name)));

function truncationBounds(unit: Unit, zone: Zone): BoundsRule {
  if (zone.fixedOffset !== undefined || unit.endsWith('second')) return increasing;
  return (low, high, run) => {
    const [from, to] = [low[0] as bigint, high[0] as bigint];
    if (isDateUnit(unit)) {
      const [first, last] = wallLimits(zone, from, to).map((wall) => truncateDate(Number(floorDiv(wall, DAY)), unit));
      return [microsOf(zone.startOfDay(first)), microsOf(zone.startOfDay(last))];
    }
    // Under one offset the result rises, unless the first period starts in a gap and so is moved past later ones.
    const size = BigInt(CLOCK_SECONDS[unit as ClockUnit]) * SECOND;
    const onePeriod = floorDiv(zone.toWall(from), size) === floorDiv(zone.toWall(to), size);
    const inOrder = hasConstantOffset(zone, from, to) && (onePeriod || (run(low) as bigint) <= from);
    return (inOrder ? increasing : nearlyIncreasing(3n * DAY))(low, high, run);
  };
}

export const TRUNCATION: FunctionTable = {
  trunc: defineFunction(2, (site) => {
    const run = (days: number, name: string) => {
      const unit = parseUnit(name);
      return isDateUnit(unit) ? exactInt(truncateDate(days, unit)) : null;
    };
    return call(DATE, [argument(site, 0, DATE), keyword(site, 1, 'unit', DATE_UNITS)], run, increasing, {
      truncatesIn: UTC,
    });
  }),

  date_trunc: defineFunction(2, (site) => {
    const { zone } = site.session;
    const name = keyword(site, 0, 'unit', ALL_UNITS);
    const value = argument(site, 1, TIMESTAMP);
    const text = constantOf(name);
    if (typeof text !== 'string') {
      return call(TIMESTAMP, [value, name], (micros: bigint, each: string) => {
        const unit = parseUnit(each);
        return unit ? truncateTimestamp(micros, unit, zone) : null;
      });
    }
    const unit = parseUnit(text);
    if (!unit) return literal(TIMESTAMP, null);
    return call(
      TIMESTAMP,
      [value],
      (micros: bigint) => truncateTimestamp(micros, unit, zone),
      truncationBounds(unit, zone),
      { truncatesIn: zone },
    );
  }),
};
