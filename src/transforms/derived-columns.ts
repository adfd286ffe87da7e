// Iceberg knows neither local time nor users' transforms. Their results are stored in a derived column, which a
// standard transform then partitions, so that every engine can still read the table.
import { type Column, type FixedColumn, fixedColumn, wordsOf } from '../columns/column.js';
import { DATE, type PrimitiveType, TIMESTAMP_NTZ } from '../schema/types.js';
import type { Scalar } from '../schema/values.js';
import { storeSeconds } from '../time/micros.js';
import { mapDays } from '../time/truncate-columns.js';
import { PERIODS, type Period } from './time-transforms.js';

export interface DerivedColumnForm {
  /** The type of the derived column. */
  readonly type: PrimitiveType;
  /** The Iceberg transform that partitions it. */
  readonly icebergName: string;
  /** Makes the derived column from a column of the transform's results. */
  store(results: Column): Column;
  /** The result behind a partition value. */
  resultOf(partition: Scalar): Scalar;
}

/** Holds the first day of each period. */
export function periodStartColumn(period: Period, icebergName: 'year' | 'month' | 'day'): DerivedColumnForm {
  return {
    type: DATE,
    icebergName,
    store: (results) => {
      const days = mapDays(wordsOf((results as FixedColumn).bytes), results.valid, (ordinal) =>
        period.firstDay(ordinal, 0),
      );
      return fixedColumn(days, 4, results.valid);
    },
    resultOf: (partition) => period.ordinalOf(PERIODS[icebergName].firstDay(partition as number, 0)),
  };
}

/** Holds the start of each local hour, as a timestamp with no zone. */
export const HOUR_START_COLUMN: DerivedColumnForm = {
  type: TIMESTAMP_NTZ,
  icebergName: 'hour',
  store(results) {
    const hours = wordsOf((results as FixedColumn).bytes);
    const words = new Int32Array(2 * hours.length);
    for (let row = 0; row < hours.length; row++) storeSeconds(words, row, hours[row] * 3600);
    return fixedColumn(words, 8, results.valid);
  },
  resultOf: (partition) => partition,
};

/** Holds the results as they are. */
export function resultColumn(type: PrimitiveType): DerivedColumnForm {
  return { type, icebergName: 'identity', store: (results) => results, resultOf: (partition) => partition };
}
