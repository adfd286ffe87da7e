// Transforms that users register.

import { type Column, type FlatColumn, fixedColumn } from '../columns/column.js';
import { type Distinct, distinctSlots, MAX_DISTINCT } from '../columns/distinct.js';
import { takeColumn } from '../columns/take.js';
import { type Converter, converterFor } from '../convert/from-js.js';
import { scalarText } from '../convert/to-text.js';
import { ValueError } from '../convert/value-error.js';
import { ChronopartError, messageOf } from '../errors.js';
import { DATE, isTimestamp, namedType, type PrimitiveType } from '../schema/types.js';
import type { Scalar } from '../schema/values.js';
import { quoted } from '../text.js';
import { UTC, type Zone } from '../time/zone.js';
import { resultColumn } from './derived-columns.js';
import { addTransform } from './registry.js';
import { daysPreimage, localDate, localDates } from './time-transforms.js';
import { applyEach, type Preimage, type Transform } from './transform.js';

/** How a custom transform sees each type: a date as days since 1970, a timestamp as microseconds. */
export interface CustomTransformValues {
  DATE: number;
  TIMESTAMP: bigint;
  INT: number;
  BIGINT: bigint;
  STRING: string;
}

/** The SQL types that a custom transform may give. */
export type CustomTransformOutput = 'DATE' | 'INT' | 'BIGINT' | 'STRING';

/** A partition transform of your own, for `transforms.register()`. */
export interface CustomTransform<
  Input extends keyof CustomTransformValues = keyof CustomTransformValues,
  Output extends CustomTransformOutput = CustomTransformOutput,
> {
  /** Its name in PARTITIONED BY: lower-case letters, digits and underscores. */
  readonly name: string;
  /** A transform of `DATE` also takes timestamps, and sees their local date in the table's zone. */
  readonly input: Input;
  readonly output: Output;
  /** Must always give the same result for the same value. It never sees null. */
  apply(value: CustomTransformValues[Input]): CustomTransformValues[Output];
  /**
   * The first and the last input that give a result, for a transform that never falls as its input rises. With it whole
   * manifests can be skipped; without it, pruning goes by each file's bounds alone.
   */
  range?(
    result: CustomTransformValues[Output],
  ): readonly [first: CustomTransformValues[Input], last: CustomTransformValues[Input]];
}

function guarded<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const problem = cause instanceof ValueError ? `its result ${cause.shown} ${cause.message}` : messageOf(cause);
    throw new ChronopartError('INVALID_DEFINITION', `The custom transform ${quoted(name)} failed: ${problem}`, {
      cause,
    });
  }
}

function create(
  custom: CustomTransform,
  input: PrimitiveType,
  resultType: PrimitiveType,
  source: PrimitiveType,
  zone: Zone,
): Transform {
  const [toResult, toInput]: Converter[] = [resultType, input].map((type) => converterFor(type, UTC));
  const onInput = (value: Scalar) => guarded(custom.name, () => toResult(custom.apply(value as never)) as Scalar);
  const byDate = input === DATE;
  const widened = (value: Scalar) => (input.kind === 'long' ? BigInt(value as number) : value);
  return {
    resultType,
    isMonotone: custom.range !== undefined,
    apply: (value) => onInput(byDate ? localDate(value, zone) : widened(value)),
    applyColumn(column: Column) {
      const inputs = (byDate ? fixedColumn(localDates(column, zone), 4, column.valid) : column) as FlatColumn;
      const each = applyEach(byDate ? DATE : source, resultType, (value) => onInput(widened(value)));
      if (inputs.valid || inputs.length > MAX_DISTINCT) return each(inputs);
      // The user's function runs once for each distinct value.
      const { codes, firsts } = distinctSlots(inputs, new Int32Array(inputs.length), Infinity) as Distinct;
      return takeColumn(each(takeColumn(inputs, firsts)), codes);
    },
    preimage(low, high): Preimage {
      const { range } = custom;
      if (!range || (source.kind === 'int') !== (input.kind === 'int')) return {};
      const [min, max] = guarded(
        custom.name,
        () => [range(low as never)[0], range(high as never)[1]].map(toInput) as Scalar[],
      );
      return byDate ? daysPreimage(min as number, (max as number) + 1, source, zone) : { min, max };
    },
    toHumanString: (result) => scalarText(result, resultType),
  };
}

export function register<Input extends keyof CustomTransformValues, Output extends CustomTransformOutput>(
  transform: CustomTransform<Input, Output>,
): void {
  const custom = transform as unknown as CustomTransform;
  const refuse = (problem: string) => new ChronopartError('INVALID_ARGUMENT', `A custom transform ${problem}.`);
  if (!/^[a-z][a-z\d_]{0,63}$/.test(custom.name ?? ''))
    throw refuse('needs a name of lower-case letters, digits and underscores');
  if (!['DATE', 'TIMESTAMP', 'INT', 'BIGINT', 'STRING'].includes(custom.input))
    throw refuse('takes DATE, TIMESTAMP, INT, BIGINT or STRING as its input');
  if (!['DATE', 'INT', 'BIGINT', 'STRING'].includes(custom.output))
    throw refuse('gives DATE, INT, BIGINT or STRING as its output');
  if (typeof custom.apply !== 'function') throw refuse('needs an apply function');
  const [input, output] = [namedType(custom.input, []), namedType(custom.output, [])];
  addTransform({
    name: custom.name,
    suffix: custom.name,
    zoned: input === DATE,
    derivedColumn: resultColumn(output),
    accepts: (source) =>
      source.kind === input.kind ||
      (input === DATE && isTimestamp(source)) ||
      (input.kind === 'long' && source.kind === 'int'),
    create: (source, _, zone) => create(custom, input, output, source, zone),
  });
}
