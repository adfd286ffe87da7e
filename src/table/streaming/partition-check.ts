// Finding a row that has no partition before it is accepted, since it would fail every commit that it is part of.

import { lastOf } from '../../arrays.js';
import { type Batch, columnAt } from '../../columns/column.js';
import { mapEntries } from '../../columns/dictionary.js';
import type { Converter } from '../../convert/from-js.js';
import { ValueError } from '../../convert/value-error.js';
import { ChronopartError } from '../../errors.js';
import type { TableState } from '../../iceberg/table-state.js';
import type { Field, PrimitiveType } from '../../schema/types.js';
import type { Scalar } from '../../schema/values.js';
import { asDefined } from '../../transforms/partition-spec.js';
import type { Transform } from '../../transforms/transform.js';

export interface PartitionCheck {
  /** Each throws a ValueError if a row has no partition. */
  ofObject(row: unknown): void;
  ofBatch(batch: Batch, fields: readonly Field[]): void;
}

/** A built-in time transform has a result for any time within this many milliseconds of 1970. */
const SAFE_MILLIS = 1e14;

function isOrdinaryTime(value: unknown): boolean {
  if (typeof value === 'string') return value.charCodeAt(4) === 45;
  if (value instanceof Date) return Math.abs(value.getTime()) < SAFE_MILLIS;
  return (typeof value === 'number' || typeof value === 'bigint') && Math.abs(Number(value)) < SAFE_MILLIS;
}

function memberOf(object: unknown, { name }: Field): unknown {
  if (typeof object !== 'object' || object === null) return undefined;
  const members = object as Record<string, unknown>;
  return members[name] ?? members[Object.keys(members).find((key) => key.toLowerCase() === name.toLowerCase()) ?? name];
}

function refusing(path: readonly Field[], value: unknown, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    // A value that does not fit its column at all is refused when it is converted, with the usual message.
    if (error instanceof ValueError) return;
    if (!(error instanceof ChronopartError)) throw error;
    throw new ValueError(value, `has no partition: ${error.message}`).within(path.map(({ name }) => name).join('.'));
  }
}

interface FieldCheck {
  readonly path: readonly Field[];
  readonly transform: Transform;
  readonly convert: Converter;
  /** Whether any ordinary time has a partition, and the key of that time if it is a top-level column. */
  readonly isTime: boolean;
  readonly timeKey: string | undefined;
}

function checkFully({ path, transform, convert, isTime }: FieldCheck, row: unknown): void {
  const value = path.reduce(memberOf, row);
  if (value !== null && value !== undefined && !(isTime && isOrdinaryTime(value)))
    refusing(path, value, () => transform.apply(convert(value) as Scalar));
}

/** `leaf` gives the converter that the rows' values go through. `trustsTimes` says that numbers count milliseconds. */
export function partitionCheck(
  { spec }: TableState,
  leaf: (type: PrimitiveType, id: number) => Converter,
  trustsTimes: boolean,
): PartitionCheck {
  const checks = spec.fields.flatMap((field): FieldCheck | [] => {
    const { path, transform, definition } = asDefined(field);
    if (!path || !transform || ['identity', 'bucket', 'void'].includes(definition?.name ?? '')) return [];
    const { type, id } = lastOf(path);
    const isTime = trustsTimes && Boolean(definition?.zoned && definition.icebergName);
    const timeKey = isTime && path.length === 1 ? path[0].name : undefined;
    return { path, transform, convert: leaf(type as PrimitiveType, id), isTime, timeKey };
  });
  return {
    // This runs for every row, so the usual one is passed with a single property read.
    ofObject(row) {
      for (let i = 0; i < checks.length; i++) {
        const { timeKey } = checks[i];
        if (timeKey === undefined || !isOrdinaryTime((row as Record<string, unknown> | null)?.[timeKey]))
          checkFully(checks[i], row);
      }
    },
    ofBatch(batch, fields) {
      for (const { path, transform } of checks)
        refusing(path, 'its value', () => mapEntries(columnAt(batch, fields, path), transform.applyColumn));
    },
  };
}
