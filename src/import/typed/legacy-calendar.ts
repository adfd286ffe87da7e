// Spark 2, and later versions in LEGACY mode, count the days before 15 October 1582 in the Julian calendar, and mark the
// file so. Such a day is moved to the one that has the same year, month and day in our calendar, as Spark does.

import type { Data } from 'apache-arrow';
import { ARROW, describeArrow } from '../../convert/arrow-types.js';
import { validityOf } from '../../convert/from-arrow-primitives.js';
import { ChronopartError } from '../../errors.js';
import { leafData, leafNodes } from '../../parquet/arrow-fixes.js';
import type { ParquetFile } from '../../parquet/open-file.js';
import { PHYSICAL } from '../../parquet/thrift.js';
import { toValidDays } from '../../time/calendar.js';
import { floorDiv, SECONDS_PER_DAY } from '../../time/micros.js';
import { findZone } from '../../time/zone-ids.js';

const FIRST_GREGORIAN_DAY = -141_427;
/** Before 1900, Java's old and new zone rules also differ. */
const FIRST_DAY_OF_1900 = -25_567;
/** 1 March of the year 0 in the Julian calendar. Counting from March puts each leap day last. */
const JULIAN_MARCH = -719_470;

function rebasedDay(days: number): number {
  if (days >= FIRST_GREGORIAN_DAY) return days;
  const year = Math.floor((4 * (days - JULIAN_MARCH) + 3) / 1461);
  const dayOfYear = days - JULIAN_MARCH - Math.floor((1461 * year) / 4);
  const fromMarch = Math.floor((5 * dayOfYear + 2) / 153);
  const firstOfMonth = toValidDays(year + Number(fromMarch >= 10), ((fromMarch + 2) % 12) + 1, 1) ?? days;
  return firstOfMonth + dayOfYear - Math.floor((153 * fromMarch + 2) / 5);
}

function rebaseDates(data: Data): boolean {
  const values = data.values as Int32Array;
  if (values.every((days) => days >= FIRST_GREGORIAN_DAY)) return false;
  Object.assign(data, { values: values.map(rebasedDay) });
  return true;
}

function rebaseTimestamps(data: Data, file: string, isUtc: boolean): boolean {
  const values = data.values as BigInt64Array;
  const perDay = BigInt(SECONDS_PER_DAY) * 1000n ** BigInt(describeArrow(data.type).unit);
  const [valid, limit] = [validityOf(data), BigInt(FIRST_DAY_OF_1900) * perDay];
  if (values.every((value, row) => value >= limit || valid?.[row] === 0)) return false;
  if (!isUtc) {
    const message = `${file} has timestamps before 1900 in Spark's old hybrid Julian calendar, and in a zone whose rules of that time are not known here. Have Spark write it again with its rebase mode CORRECTED.`;
    throw new ChronopartError('UNSUPPORTED', message, { file });
  }
  const rebased = values.map((value) => {
    const days = Number(floorDiv(value, perDay));
    return value + BigInt(rebasedDay(days) - days) * perDay;
  });
  Object.assign(data, { values: rebased });
  return true;
}

/** For a marked file, gives a function that corrects a decoded batch in place, and says whether it had old dates. */
export function legacyCalendarOf(
  file: ParquetFile,
  metadata: ReadonlyMap<string, string>,
): ((batch: Data) => boolean) | undefined {
  const version = Number.parseFloat(metadata.get('org.apache.spark.version') ?? '');
  const isLegacy = metadata.has('org.apache.spark.legacyDateTime') || version < 3;
  const isLegacyInt96 = metadata.has('org.apache.spark.legacyINT96') || version < 3.1;
  if (!isLegacy && !isLegacyInt96) return undefined;
  const isUtc = findZone(metadata.get('org.apache.spark.timeZone') ?? '')?.fixedOffset === 0;
  const nodes = leafNodes(file.columns);
  const rebase = (data: Data, i: number) => {
    const { typeId, timezone } = describeArrow(data.type);
    if (!(nodes[i].element.type === PHYSICAL.int96 ? isLegacyInt96 : isLegacy)) return false;
    if (typeId === ARROW.date) return rebaseDates(data);
    return typeId === ARROW.timestamp && Boolean(timezone) && rebaseTimestamps(data, file.source.name, isUtc);
  };
  return (batch) => leafData(batch).map(rebase).includes(true);
}
