// Whether another granularity would give better file sizes.

import { grouped, plural } from '../text.js';
import type { PartitionSpec } from '../transforms/partition-spec.js';
import { type TimedPartition, total } from './partition-view.js';
import { periodAt, periodsBetween, type TimeUnit, timeField } from './periods.js';
import { sizeText } from './terminal.js';

/** Below this a file's footer and the request for it are a real share of the cost of reading it. */
const SMALL = 16 << 20;
const LARGE = 1 << 30;
const LADDER: readonly TimeUnit[] = ['hours', 'days', 'months', 'years'];
const HOURS = { hours: 1, days: 24, weeks: 168, months: 730, quarters: 2190, years: 8760 };

export function granularityAdvice(spec: PartitionSpec, placed: readonly TimedPartition[]): string[] {
  const time = timeField(spec);
  if (!time || placed.length === 0) return [];
  const { unit: current, field } = time;
  const bytes = total(placed, 'bytes');
  const others = ({ partition }: TimedPartition) => JSON.stringify({ ...partition, [field.name]: null });
  const countUnder = (unit: TimeUnit) =>
    HOURS[unit] > HOURS[current]
      ? new Set(placed.map((each) => `${each.period && periodAt(unit, each.period.start).start} ${others(each)}`)).size
      : placed.reduce((sum, { period }) => sum + (period ? periodsBetween(unit, period.start, period.end) : 1), 0);
  const mean = bytes / placed.length;
  const coarser = LADDER.filter((unit) => HOURS[unit] > HOURS[current] && countUnder(unit) < placed.length);
  const finer = LADDER.filter((unit) => HOURS[unit] < HOURS[current]).reverse();
  const candidates = mean < SMALL ? coarser : mean > LARGE ? finer : [];
  const best =
    candidates.find((unit) => bytes / countUnder(unit) >= SMALL && bytes / countUnder(unit) <= LARGE) ??
    candidates.at(-1);
  if (!best) return [];
  const sql = field.sql.includes('(') ? field.sql.replace(/^\w+/, best) : `${best}(${field.sql})`;
  return [
    `These ${grouped(placed.length)} partitions average ${sizeText(mean)}, which is ${mean < SMALL ? 'small' : 'large'} for a query engine.`,
    `${sql} would give better file sizes: ${plural(countUnder(best), 'partition')} of about ${sizeText(bytes / countUnder(best))}.`,
  ];
}
