// Spark 2, and later versions in LEGACY mode, count the days before 15 October 1582 in the Julian calendar, and mark the
// file so. Such a day is moved to the one that has the same year, month and day in our calendar, as Spark does.

import {
  type Batch,
  type Column,
  type FixedColumn,
  fixedColumn,
  isLeaf,
  viewAs,
  wordsOf,
} from '../../columns/column.js';
import { expandLeaf } from '../../columns/dictionary.js';
import { ChronopartError } from '../../errors.js';
import { childrenOf, type StoredField } from '../../parquet/decode/stored-fields.js';
import { toValidDays } from '../../time/calendar.js';
import { DAY, floorDiv } from '../../time/micros.js';
import { findZone } from '../../time/zone-ids.js';

export const FIRST_GREGORIAN_DAY = -141_427;
/** Before 1900, Java's old and new zone rules also differ. */
export const FIRST_DAY_OF_1900 = -25_567;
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

/** These two give undefined if no value is old enough to change. */
function rebaseDates({ bytes, valid }: FixedColumn): Column | undefined {
  const values = wordsOf(bytes);
  return values.every((days) => days >= FIRST_GREGORIAN_DAY)
    ? undefined
    : fixedColumn(values.map(rebasedDay), 4, valid);
}

function rebaseTimestamps({ bytes, valid }: FixedColumn, file: string, isUtc: boolean): Column | undefined {
  const [values, limit] = [viewAs(BigInt64Array, bytes), BigInt(FIRST_DAY_OF_1900) * DAY];
  if (values.every((value, row) => value >= limit || valid?.[row] === 0)) return undefined;
  if (!isUtc) {
    const message = `${file} has timestamps before 1900 in Spark's old hybrid Julian calendar, and in a zone whose rules of that time are not known here. Have Spark write it again with its rebase mode CORRECTED.`;
    throw new ChronopartError('UNSUPPORTED', message, { file });
  }
  const rebased = values.map((value) => {
    const days = Number(floorDiv(value, DAY));
    return value + BigInt(rebasedDay(days) - days) * DAY;
  });
  return fixedColumn(rebased, 8, valid);
}

/** For a marked file, gives a function that corrects a decoded batch. */
export function legacyCalendarOf(
  file: string,
  fields: readonly StoredField[],
  metadata: ReadonlyMap<string, string>,
  notes: Set<string>,
): ((batch: Batch) => Batch) | undefined {
  const version = Number.parseFloat(metadata.get('org.apache.spark.version') ?? '');
  const isLegacy = metadata.has('org.apache.spark.legacyDateTime') || version < 3;
  const isLegacyInt96 = metadata.has('org.apache.spark.legacyINT96') || version < 3.1;
  if (!isLegacy && !isLegacyInt96) return undefined;
  const isUtc = findZone(metadata.get('org.apache.spark.timeZone') ?? '')?.fixedOffset === 0;
  const rebase = (column: Column, field: StoredField): Column => {
    if (!isLeaf(column))
      return { ...column, children: childrenOf(field).map((child, i) => rebase(column.children[i], child)) };
    const { kind } = field.type;
    if (!(field.leaf?.form === 'int96' ? isLegacyInt96 : isLegacy) || (kind !== 'date' && kind !== 'timestamptz'))
      return column;
    const values = expandLeaf(column) as FixedColumn;
    const rebased = kind === 'date' ? rebaseDates(values) : rebaseTimestamps(values, file, isUtc);
    if (rebased)
      notes.add(`${file}: Spark wrote its old dates in the Julian calendar, and they were read as Spark reads them.`);
    return rebased ?? column;
  };
  return ({ length, columns }) => ({ length, columns: fields.map((field, i) => rebase(columns[i], field)) });
}
