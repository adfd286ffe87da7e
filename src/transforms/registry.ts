// The registry of partition transforms. Adding one is one entry here.
import { ChronopartError } from '../errors.js';
import { isFloating, isTemporal, isTimestamp, type PrimitiveType, typeSql } from '../schema/types.js';
import { didYouMean, quoted } from '../text.js';
import { UTC, type Zone } from '../time/zone.js';
import { type Carrier, HOUR_CARRIER, periodCarrier } from './carriers.js';
import { hourTransform, PERIODS, periodTransform } from './time-transforms.js';
import type { Transform } from './transform.js';
import { bucketTransform, identityTransform, truncateTransform, voidTransform } from './value-transforms.js';

/** The number and the zone that a transform may be given. */
export interface Settings {
  readonly size?: number;
  readonly zone?: Zone;
}

export interface Entry {
  /** The name in SQL. */
  readonly name: string;
  /** The name in Iceberg metadata, where Iceberg has this transform. */
  readonly standard?: string;
  /** Ends the default name of a partition field. */
  readonly suffix: string;
  /** What the transform's number means, if it takes one. */
  readonly size?: string;
  /** Whether the result for a timestamp depends on a zone. */
  readonly zoned?: boolean;
  /** How a table stores the results where Iceberg cannot compute them. */
  readonly carrier?: Carrier;
  accepts(source: PrimitiveType): boolean;
  create(source: PrimitiveType, size: number, zone: Zone): Transform;
}

function periodEntry(unit: keyof typeof PERIODS, storedAs: 'year' | 'month' | 'day'): Entry {
  return {
    name: `${unit}s`,
    standard: unit === storedAs ? unit : undefined,
    suffix: unit,
    zoned: true,
    carrier: periodCarrier(PERIODS[unit], storedAs),
    accepts: isTemporal,
    create: (source, _, zone) => periodTransform(PERIODS[unit], source, zone),
  };
}

const BUILT_IN: readonly Entry[] = [
  periodEntry('year', 'year'),
  periodEntry('quarter', 'month'),
  periodEntry('month', 'month'),
  periodEntry('week', 'day'),
  periodEntry('day', 'day'),
  {
    name: 'hours',
    standard: 'hour',
    suffix: 'hour',
    zoned: true,
    carrier: HOUR_CARRIER,
    accepts: isTimestamp,
    create: (_, __, zone) => hourTransform(zone),
  },
  { name: 'identity', standard: 'identity', suffix: '', accepts: () => true, create: identityTransform },
  { name: 'void', standard: 'void', suffix: 'null', accepts: () => true, create: voidTransform },
  {
    name: 'bucket',
    standard: 'bucket',
    suffix: 'bucket',
    size: 'a number of buckets',
    accepts: (source) => source.kind !== 'boolean' && !isFloating(source),
    create: bucketTransform,
  },
  {
    name: 'truncate',
    standard: 'truncate',
    suffix: 'trunc',
    size: 'a width',
    accepts: ({ kind }) => ['int', 'long', 'decimal', 'string', 'binary'].includes(kind),
    create: truncateTransform,
  },
];

const entries = new Map(BUILT_IN.map((entry) => [entry.name, entry]));

/** Spark's other spellings: `day` for `days`, `date`, `date_hour`. */
function canonical(name: string): string {
  if (name === 'date' || name === 'date_hour') return name === 'date' ? 'days' : 'hours';
  return BUILT_IN.some((entry) => entry.name === `${name}s`) ? `${name}s` : name;
}

export function findEntry(name: string): Entry | undefined {
  return entries.get(canonical(name.toLowerCase()));
}

export function transformNames(): string[] {
  return [...entries.keys()];
}

export function getEntry(name: string): Entry {
  const entry = findEntry(name);
  if (entry) return entry;
  const hint = didYouMean(name, entries.keys()) || ` The transforms are ${transformNames().join(', ')}.`;
  throw new ChronopartError('INVALID_DEFINITION', `Unknown partition transform ${quoted(name)}.${hint}`);
}

export function addEntry(entry: Entry): void {
  if (findEntry(entry.name))
    throw new ChronopartError('ALREADY_EXISTS', `A transform named ${quoted(entry.name)} is already registered.`);
  entries.set(entry.name, entry);
}

/** Fixes a transform to a source type, or says why it cannot be. `subject` names the source in that message. */
export function createTransform(
  entry: Entry,
  source: PrimitiveType,
  { size, zone }: Settings,
  subject: string,
): Transform {
  const refuse = (reason: string) => new ChronopartError('INVALID_DEFINITION', `${entry.name} ${reason}`);
  if (!entry.accepts(source)) {
    const advice = entry.name === 'hours' && source.kind === 'date' ? ' A date has no hours: use days.' : '';
    throw refuse(`cannot be applied to ${subject}, whose type is ${typeSql(source)}.${advice}`);
  }
  if (entry.size && !(size !== undefined && size >= 1 && (size | 0) === size)) {
    throw refuse(`needs ${entry.size} from 1 to 2147483647, as in ${entry.name}(16, id).`);
  }
  if (!entry.size && size !== undefined) throw refuse('takes no number.');
  return entry.create(source, size ?? 0, source.kind === 'timestamptz' ? (zone ?? UTC) : UTC);
}
