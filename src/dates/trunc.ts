// The truncation core as TypeScript functions, on one value or on a whole Arrow column.

import type { DateDay, TimestampMicrosecond, Vector } from 'apache-arrow';
import { type FixedColumn, fixedColumn, nullColumn, wordsOf } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { isVector } from '../convert/arrow-types.js';
import { importVector } from '../convert/from-arrow.js';
import { arrowVector } from '../convert/to-arrow.js';
import { batchEvaluator } from '../expr/batch-evaluator.js';
import { coerce } from '../expr/coerce.js';
import type { Session } from '../expr/expr.js';
import { columnExpr } from '../expr/nodes.js';
import { sessionOf, type TimeOptions } from '../expr/session.js';
import { DATE, type Field, type PrimitiveType, TIMESTAMP } from '../schema/types.js';
import type { Value } from '../schema/values.js';
import { SECONDS_PER_DAY } from '../time/micros.js';
import { isDateUnit, parseUnit, truncateDate } from '../time/truncate.js';
import { mapDays, truncateTimestamps, wallOrdinals } from '../time/truncate-columns.js';
import type { DateInput, Nullable } from './arguments.js';
import type { DateUnit, TimeUnit } from './keywords.js';
import * as onValues from './trunc-values.js';

/** Each chunk of a vector as dates or as timestamps, cast as Spark would. */
function chunksAs(type: PrimitiveType, vector: Vector, session: Session): FixedColumn[] {
  const { type: given, chunks } = importVector(vector);
  const field: Field = { id: 1, name: 'column', type: given, required: false };
  const expr = coerce(columnExpr([field]), type, session, 'The column');
  return (chunks as FixedColumn[]).map((column) => {
    const { length, valid } = column;
    if (given.kind === type.kind) return column;
    if (given.kind === 'timestamptz')
      return fixedColumn(wallOrdinals(wordsOf(column.bytes), valid, SECONDS_PER_DAY, session.zone), 4, valid);
    const read = batchEvaluator(expr, { length, columns: [column] }, [field]);
    return columnOf(
      Array.from({ length }, (_, row) => read(row)),
      type,
    ) as FixedColumn;
  });
}

/** Spark's `trunc` on an Arrow column: each row's first day of the year, quarter, month or week. */
export function trunc(date: Vector, unit: Nullable<DateUnit | (string & {})>, options?: TimeOptions): Vector<DateDay>;
/**
 * Spark's `trunc`: the first day of the year, quarter, month or week, as days since 1970. Any other unit gives null.
 *
 * @example
 * toJsDate(trunc('2019-08-04', 'week')); // 2019-07-29T00:00:00.000Z
 */
export function trunc(
  date: Nullable<DateInput>,
  unit: Nullable<DateUnit | (string & {})>,
  options?: TimeOptions,
): number | null;
export function trunc(
  date: Vector | Nullable<DateInput>,
  name: Nullable<string>,
  options: TimeOptions = {},
): Vector | Value {
  if (!isVector(date)) return onValues.trunc(date, name, options);
  const unit = parseUnit(name ?? '');
  const truncate = ({ bytes, valid, length }: FixedColumn) =>
    isDateUnit(unit)
      ? fixedColumn(
          mapDays(wordsOf(bytes), valid, (day) => truncateDate(day, unit)),
          4,
          valid,
        )
      : nullColumn(DATE, length);
  return arrowVector(chunksAs(DATE, date, sessionOf(options, false)).map(truncate), DATE);
}

/** Spark's `date_trunc` on an Arrow column: the start of each row's unit of time, in the session zone. */
export function dateTrunc(
  unit: Nullable<TimeUnit | (string & {})>,
  timestamp: Vector,
  options?: TimeOptions,
): Vector<TimestampMicrosecond>;
/**
 * Spark's `date_trunc`: the start of the unit of time in the session zone, as microseconds since 1970. An unknown unit
 * gives null.
 *
 * @throws `UNKNOWN_TIME_ZONE` for a wrong `timeZone`.
 * @example
 * toJsDate(dateTrunc('day', new Date(), { timeZone: 'Asia/Shanghai' }));
 */
export function dateTrunc(
  unit: Nullable<TimeUnit | (string & {})>,
  timestamp: Nullable<DateInput>,
  options?: TimeOptions,
): bigint | null;
export function dateTrunc(
  name: Nullable<string>,
  timestamp: Vector | Nullable<DateInput>,
  options: TimeOptions = {},
): Vector | Value {
  if (!isVector(timestamp)) return onValues.dateTrunc(name, timestamp, options);
  const session = sessionOf(options, false);
  const unit = parseUnit(name ?? '');
  const truncate = ({ bytes, valid, length }: FixedColumn) =>
    unit
      ? fixedColumn(truncateTimestamps(wordsOf(bytes), valid, unit, session.zone), 8, valid)
      : nullColumn(TIMESTAMP, length);
  return arrowVector(chunksAs(TIMESTAMP, timestamp, session).map(truncate), TIMESTAMP);
}
