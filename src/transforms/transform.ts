// What a partition transform must provide. Iceberg spec, "Partition Transforms".
import type { Column } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { valueReader } from '../columns/value-reader.js';
import type { PrimitiveType } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';

/** The source values that can lie behind some partition values. Bounds are inclusive. */
export interface Preimage {
  readonly min?: Scalar;
  readonly max?: Scalar;
  readonly mightContain?: (value: Scalar) => boolean;
}

/** A transform, fixed to one source type. Null always gives null, so these functions never see it. */
export interface Transform {
  readonly resultType: PrimitiveType;
  /** Whether results never fall as values rise, for as long as clocks do not change. */
  readonly isMonotone: boolean;
  apply(value: Scalar): Scalar | null;
  applyColumn(column: Column): Column;
  /** The source values whose results lie from `low` to `high`. It may claim too many, never too few. */
  preimage(low: Scalar, high: Scalar): Preimage;
  /** A result as folder names show it. */
  toHumanString(result: Scalar): string;
}

export function applyEach(
  source: PrimitiveType,
  resultType: PrimitiveType,
  apply: Transform['apply'],
): Transform['applyColumn'] {
  return (column) => {
    const read = valueReader(column, source);
    const results = Array.from({ length: column.length }, (_, row): Value => {
      const value = read(row);
      return value === null ? null : apply(value as Scalar);
    });
    return columnOf(results, resultType);
  };
}
