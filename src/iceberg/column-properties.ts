// The table properties that name a column, such as `write.metadata.metrics.column.ssn`.
import { ChronopartError } from '../errors.js';
import type { ColumnOptions } from '../parquet/write-row-group.js';
import { fullNames } from '../schema/fields.js';
import { type Field, isNested } from '../schema/types.js';
import { didYouMean, quoted } from '../text.js';
import type { Properties } from './metadata.js';
import { badProperty, numberProperty, parseFlag } from './properties.js';

const METRICS = 'write.metadata.metrics.column.';
const STATISTICS = 'write.parquet.stats-enabled.column.';
const DICTIONARY = 'write.parquet.dict-encoding-enabled.column.';
const BLOOM = 'write.parquet.bloom-filter-enabled.column.';
const BLOOM_FPP = 'write.parquet.bloom-filter-fpp.column.';
const BLOOM_NDV = 'write.parquet.bloom-filter-ndv.column.';
const PREFIXES = [METRICS, STATISTICS, DICTIONARY, BLOOM, BLOOM_FPP, BLOOM_NDV];
const DEFAULT_METRICS = 'write.metadata.metrics.default';

/** What a manifest may record of a column. */
export interface MetricsMode {
  readonly counts: boolean;
  /** The characters or bytes kept of a bound; 0 for no bounds. */
  readonly boundLength: number;
}

export interface ColumnSettings extends ColumnOptions {
  readonly metrics: MetricsMode;
}

const NO_METRICS: MetricsMode = { counts: false, boundLength: 0 };
/** Footers keep more of a bound than manifests do, since a row group's range is narrower. */
const FOOTER_BOUND_LENGTH = 256;

function parseMetricsMode(key: string, text: string): MetricsMode {
  const mode = text.toLowerCase();
  if (mode === 'none') return NO_METRICS;
  const length = mode === 'counts' ? 0 : mode === 'full' ? Infinity : /^truncate\(0*([1-9]\d*)\)$/.exec(mode)?.[1];
  if (length === undefined) throw badProperty(key, text, 'none, counts, truncate(length) or full');
  return { counts: true, boundLength: Number(length) };
}

function parseProbability(key: string, text: string): number {
  if (Number(text) > 0 && Number(text) < 1) return Number(text);
  throw badProperty(key, text, 'a number between 0 and 1');
}

function parseCount(key: string, text: string): number {
  if (/^\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw badProperty(key, text, 'a whole number of at least 1');
}

/** The primitive fields in the order in which Iceberg gives out default metrics: those at the top first. */
function byPriority(fields: readonly Field[]): Field[] {
  return [
    ...fields.filter((field) => !isNested(field.type)),
    ...fields.flatMap(({ type }) => (isNested(type) ? byPriority(type.fields) : [])),
  ];
}

/** The names of a field's members. Iceberg also lets `element` and `value` be left out before a struct's fields. */
function namesOf(field: Field, parent: Field | undefined, parentNames: readonly string[]): string[] {
  if (!parent) return [field.name];
  const names = parentNames.map((name) => `${name}.${field.name}`);
  const isOptionalStep = parent.type.kind !== 'struct' && field.name !== 'key' && field.type.kind === 'struct';
  return isOptionalStep ? [names[0], parentNames[parentNames.length - 1]] : names;
}

/** The settings of each primitive field, in schema order. A setting on a nested column holds for all inside it. */
export function columnSettings(properties: Properties, fields: readonly Field[]): ColumnSettings[] {
  const given = properties[DEFAULT_METRICS];
  const usual = parseMetricsMode(DEFAULT_METRICS, given ?? 'truncate(16)');
  const limit = numberProperty(properties, 'write.metadata.metrics.max-inferred-column-defaults');
  const withoutMetrics = new Set(given === undefined && limit < Infinity ? byPriority(fields).slice(limit) : []);
  const maxBytes = numberProperty(properties, 'write.parquet.bloom-filter-max-bytes');
  const namesAColumn = columnKeys(properties).length > 0;

  /** `names` are the field's own, then those of the columns around it. */
  function settingsOf(field: Field, names: readonly string[]): ColumnSettings {
    const read = <T>(prefix: string, parse: (key: string, text: string) => T) => {
      const name = namesAColumn ? names.find((each) => properties[prefix + each] !== undefined) : undefined;
      return name === undefined ? undefined : parse(prefix + name, properties[prefix + name]);
    };
    const metrics = read(METRICS, parseMetricsMode) ?? (withoutMetrics.has(field) ? NO_METRICS : usual);
    return {
      metrics,
      statistics: read(STATISTICS, parseFlag) ?? true,
      boundLength: Math.max(FOOTER_BOUND_LENGTH, metrics.boundLength),
      dictionary: read(DICTIONARY, parseFlag) ?? true,
      bloomFilter: read(BLOOM, parseFlag)
        ? { falsePositives: read(BLOOM_FPP, parseProbability) ?? 0.01, values: read(BLOOM_NDV, parseCount), maxBytes }
        : undefined,
    };
  }

  function visit(field: Field, parent?: Field, parentNames: string[] = [], outer: string[] = []): ColumnSettings[] {
    const names = namesOf(field, parent, parentNames);
    if (!isNested(field.type)) return [settingsOf(field, [...names, ...outer])];
    return field.type.fields.flatMap((child) => visit(child, field, names, [...names, ...outer]));
  }
  return fields.flatMap((field) => visit(field));
}

/** Each field's id under its full name, and under the shorter one that Iceberg allows inside a list or a map. */
function idsByName(fields: readonly Field[]): Map<string, number> {
  const named = (field: Field, parent?: Field, parentNames: string[] = []): [string, number][] => {
    const names = namesOf(field, parent, parentNames);
    const inner = isNested(field.type) ? field.type.fields.flatMap((child) => named(child, field, names)) : [];
    return [...inner, ...names.map((name): [string, number] => [name, field.id])];
  };
  return new Map(fields.flatMap((field) => named(field)));
}

function columnKeys(properties: Properties): { key: string; prefix: string; column: string }[] {
  return Object.keys(properties).flatMap((key) => {
    const prefix = PREFIXES.find((each) => key.startsWith(each));
    return prefix ? { key, prefix, column: key.slice(prefix.length) } : [];
  });
}

/** Refuses new properties that a write would refuse, or that name no column: a misspelt `none` would record a secret. */
export function checkColumnProperties(added: Properties, fields: readonly Field[]): void {
  const keys = columnKeys(added);
  const ids = keys.length > 0 ? idsByName(fields) : new Map<string, number>();
  for (const { key, column } of keys) {
    if (ids.has(column)) continue;
    const message = `The table property ${quoted(key)} names no column.${didYouMean(column, ids.keys())}`;
    throw new ChronopartError('INVALID_DEFINITION', message, { column });
  }
  columnSettings(added, fields);
}

/** The properties after a schema change: they follow a renamed column, and go with a dropped one. */
export function evolveColumnProperties(
  properties: Properties,
  before: readonly Field[],
  after: readonly Field[],
): Properties {
  const keys = columnKeys(properties);
  if (keys.length === 0) return properties;
  const [oldIds, newIds] = [idsByName(before), idsByName(after)];
  const newNames = new Map(fullNames(after).map(([name, { id }]) => [id, name]));
  const moved = keys.filter(({ column }) => oldIds.has(column) && oldIds.get(column) !== newIds.get(column));
  const result = { ...properties };
  for (const { key } of moved) delete result[key];
  for (const { key, prefix, column } of moved) {
    const name = newNames.get(oldIds.get(column) as number);
    if (name !== undefined) result[prefix + name] = properties[key];
  }
  return result;
}
