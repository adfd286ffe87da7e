// The registry of partition transforms. Adding one is one entry here.
import { ChronopartError } from '../errors.js';
import { isFloating, isTemporal, isTimestamp, type PrimitiveType, typeSql } from '../schema/types.js';
import { didYouMean, quoted } from '../text.js';
import { UTC, type Zone } from '../time/zone.js';
import { type DerivedColumnForm, HOUR_START_COLUMN, periodStartColumn } from './derived-columns.js';
import { hourTransform, PERIODS, periodTransform } from './time-transforms.js';
import type { Transform } from './transform.js';
import { bucketTransform, identityTransform, truncateTransform, voidTransform } from './value-transforms.js';

/** The number and the zone that a transform may be given. */
export interface Settings {
  readonly size?: number;
  readonly zone?: Zone;
}

export interface TransformDefinition {
  /** The name in SQL. */
  readonly name: string;
  /** The name in Iceberg metadata, where Iceberg has this transform. */
  readonly icebergName?: string;
  /** Ends the default name of a partition field. */
  readonly suffix: string;
  /** What the transform's number means, if it takes one. */
  readonly size?: string;
  /** Whether the result for a timestamp depends on a zone. */
  readonly zoned?: boolean;
  /** How a table stores the results where Iceberg cannot compute them. */
  readonly derivedColumn?: DerivedColumnForm;
  accepts(source: PrimitiveType): boolean;
  create(source: PrimitiveType, size: number, zone: Zone): Transform;
}

function periodDefinition(unit: keyof typeof PERIODS, storedAs: 'year' | 'month' | 'day'): TransformDefinition {
  return {
    name: `${unit}s`,
    icebergName: unit === storedAs ? unit : undefined,
    suffix: unit,
    zoned: true,
    derivedColumn: periodStartColumn(PERIODS[unit], storedAs),
    accepts: isTemporal,
    create: (source, _, zone) => periodTransform(PERIODS[unit], source, zone),
  };
}

const BUILT_IN: readonly TransformDefinition[] = [
  periodDefinition('year', 'year'),
  periodDefinition('quarter', 'month'),
  periodDefinition('month', 'month'),
  periodDefinition('week', 'day'),
  periodDefinition('day', 'day'),
  {
    name: 'hours',
    icebergName: 'hour',
    suffix: 'hour',
    zoned: true,
    derivedColumn: HOUR_START_COLUMN,
    accepts: isTimestamp,
    create: (_, __, zone) => hourTransform(zone),
  },
  { name: 'identity', icebergName: 'identity', suffix: '', accepts: () => true, create: identityTransform },
  { name: 'void', icebergName: 'void', suffix: 'null', accepts: () => true, create: voidTransform },
  {
    name: 'bucket',
    icebergName: 'bucket',
    suffix: 'bucket',
    size: 'a number of buckets',
    accepts: (source) => source.kind !== 'boolean' && !isFloating(source),
    create: bucketTransform,
  },
  {
    name: 'truncate',
    icebergName: 'truncate',
    suffix: 'trunc',
    size: 'a width',
    accepts: ({ kind }) => ['int', 'long', 'decimal', 'string', 'binary'].includes(kind),
    create: truncateTransform,
  },
];

const definitions = new Map(BUILT_IN.map((definition) => [definition.name, definition]));

/** Spark's other spellings: `day` for `days`, `date`, `date_hour`. */
function canonical(name: string): string {
  if (name === 'date' || name === 'date_hour') return name === 'date' ? 'days' : 'hours';
  return BUILT_IN.some((definition) => definition.name === `${name}s`) ? `${name}s` : name;
}

export function findTransform(name: string): TransformDefinition | undefined {
  return definitions.get(canonical(name.toLowerCase()));
}

export function transformNames(): string[] {
  return [...definitions.keys()];
}

export function getTransform(name: string): TransformDefinition {
  const definition = findTransform(name);
  if (definition) return definition;
  const hint = didYouMean(name, definitions.keys()) || ` The transforms are ${transformNames().join(', ')}.`;
  throw new ChronopartError('INVALID_DEFINITION', `Unknown partition transform ${quoted(name)}.${hint}`);
}

export function addTransform(definition: TransformDefinition): void {
  if (findTransform(definition.name))
    throw new ChronopartError('ALREADY_EXISTS', `A transform named ${quoted(definition.name)} is already registered.`);
  definitions.set(definition.name, definition);
}

/** Fixes a transform to a source type, or says why it cannot be. `subject` names the source in that message. */
export function createTransform(
  definition: TransformDefinition,
  source: PrimitiveType,
  { size, zone }: Settings,
  subject: string,
): Transform {
  const refuse = (reason: string) => new ChronopartError('INVALID_DEFINITION', `${definition.name} ${reason}`);
  if (!definition.accepts(source)) {
    const advice = definition.name === 'hours' && source.kind === 'date' ? ' A date has no hours: use days.' : '';
    throw refuse(`cannot be applied to ${subject}, whose type is ${typeSql(source)}.${advice}`);
  }
  if (definition.size && !(size !== undefined && size >= 1 && (size | 0) === size)) {
    throw refuse(`needs ${definition.size} from 1 to 2147483647, as in ${definition.name}(16, id).`);
  }
  if (!definition.size && size !== undefined) throw refuse('takes no number.');
  return definition.create(source, size ?? 0, source.kind === 'timestamptz' ? (zone ?? UTC) : UTC);
}
