// The SQL function sequence, over numbers, dates and timestamps.
import { ChronopartError } from '../../errors.js';
import { isTemporal, LONG, listOf, type Type } from '../../schema/types.js';
import { grouped } from '../../text.js';
import { plusDays, plusMonths } from '../../time/arithmetic.js';
import { DAY, microsOf } from '../../time/micros.js';
import { UTC, type Zone } from '../../time/zone.js';
import { cast } from '../cast.js';
import { commonType, mismatch } from '../coerce.js';
import { type Expr, invalidExpression } from '../expr.js';
import { isInterval } from '../expr-types.js';
import { call } from '../nodes.js';
import { type CallSite, defineFunction, type FunctionTable } from './define-function.js';

export const MAX_SEQUENCE_LENGTH = 1_000_000;

/** Refuses a step that goes the wrong way, or one that gives too many elements if it is `longest` each time. */
function checkStep(start: bigint, stop: bigint, longest: bigint): void {
  if (start === stop) return;
  if (longest === 0n || stop > start !== longest > 0n)
    throw invalidExpression('The step of sequence must lead from its start towards its stop.');
  if ((stop - start) / longest >= MAX_SEQUENCE_LENGTH) {
    throw new ChronopartError(
      'LIMIT_EXCEEDED',
      `A sequence may have at most ${grouped(MAX_SEQUENCE_LENGTH)} elements.`,
    );
  }
}

function evenSteps(start: bigint, stop: bigint, step: bigint): bigint[] {
  checkStep(start, stop, step);
  return Array.from(
    { length: start === stop ? 1 : Number((stop - start) / step) + 1 },
    (_, i) => start + BigInt(i) * step,
  );
}

/** Each element is the start plus a multiple of the step, so short months do not make the days drift. */
function calendarSteps(start: bigint, stop: bigint, step: number | bigint, zone: Zone): bigint[] {
  const size = typeof step === 'number' ? BigInt(step) * 31n * DAY : step;
  if (typeof step === 'bigint' && step / DAY === 0n) return evenSteps(start, stop, step);
  checkStep(start, stop, size);
  if (size === 0n) return [start];
  const element = (i: number) =>
    typeof step === 'number'
      ? plusMonths(start, i * step, zone)
      : plusDays(start, i * Number(step / DAY), zone) + BigInt(i) * (step % DAY);
  const values: bigint[] = [];
  // Going down, Spark also takes an element one microsecond past the stop.
  for (let value = start; size > 0n ? value <= stop : value >= stop - 1n; value = element(values.length))
    values.push(value);
  return values;
}

function dateSteps(start: number, stop: number, step: number | bigint, zone: Zone): number[] {
  if (typeof step === 'number' ? step === 0 : step / DAY === 0n)
    throw invalidExpression('A sequence of dates needs a step of at least a day.');
  if (typeof step === 'bigint' && step % DAY === 0n)
    return evenSteps(BigInt(start), BigInt(stop), step / DAY).map(Number);
  return calendarSteps(microsOf(zone.startOfDay(start)), microsOf(zone.startOfDay(stop)), step, zone).map((micros) =>
    zone.dateOf(micros),
  );
}

function sequence({ name, args, session }: CallSite): Expr {
  const step = args.at(2);
  const isTime = args.slice(0, 2).some((arg) => isTemporal(arg.type));
  const type = commonType(isTime ? args.slice(0, 2) : args, name);
  const [start, stop] = args.map((arg, i) => (i < 2 ? cast(arg, type, session) : arg));
  const fits = isTime
    ? isTemporal(type) && (!step || isInterval(step.type))
    : type.kind === 'int' || type.kind === 'long';
  if (!fits)
    throw mismatch(
      name,
      args.map((arg) => arg.type),
    );
  const result = listOf(type as Type);
  const operands = step ? [start, stop, isTime ? step : cast(step, LONG, session)] : [start, stop];
  const zone = type.kind === 'timestamp_ntz' ? UTC : session.zone;
  const unit = isTime ? DAY : 1n;
  return call(
    result,
    operands,
    (from: number | bigint, to: number | bigint, by: number | bigint = from <= to ? unit : -unit) => {
      if (type.kind === 'date') return dateSteps(from as number, to as number, by, zone);
      if (isTime) return calendarSteps(from as bigint, to as bigint, by, zone);
      const values = evenSteps(BigInt(from), BigInt(to), by as bigint);
      return type.kind === 'int' ? values.map(Number) : values;
    },
    undefined,
    // No plan can afford even one sequence, which may have a million elements.
    { weight: Infinity },
  );
}

export const SEQUENCE: FunctionTable = { sequence: defineFunction([2, 3], sequence) };
