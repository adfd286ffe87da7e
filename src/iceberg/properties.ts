// The table properties that chronopart acts on, with their defaults.
import { ChronopartError } from '../errors.js';
import { CODECS, type Codec } from '../parquet/codecs.js';
import { quoted } from '../text.js';
import type { Properties } from './metadata.js';

const MB = 1 << 20;

const NUMBERS = {
  'write.target-file-size-bytes': 512 * MB,
  'write.parquet.row-group-size-bytes': 128 * MB,
  'write.parquet.page-size-bytes': MB,
  'write.parquet.dict-size-bytes': 2 * MB,
  'write.metadata.previous-versions-max': 100,
  'commit.retry.total-timeout-ms': 30 * 60_000,
  'commit.manifest.min-count-to-merge': 16,
  'history.expire.max-snapshot-age-ms': 5 * 86_400_000,
  'history.expire.min-snapshots-to-keep': 1,
};

const FLAGS = {
  'write.metadata.delete-after-commit.enabled': false,
  'commit.manifest-merge.enabled': true,
  'gc.enabled': true,
  'chronopart.write.delta-encoding.enabled': true,
};

const CODEC = 'write.parquet.compression-codec';
const LEVEL = 'write.parquet.compression-level';

function badProperty(key: string, value: string, expected: string): ChronopartError {
  return new ChronopartError(
    'INVALID_DEFINITION',
    `The table property ${key} must be ${expected}, but is ${quoted(value)}.`,
  );
}

export function numberProperty(properties: Properties, key: keyof typeof NUMBERS): number {
  const text = properties[key];
  if (text === undefined) return NUMBERS[key];
  const least = key.endsWith('-bytes') || key.endsWith('-to-keep') ? 1 : 0;
  if (!/^\d+$/.test(text) || Number(text) < least) throw badProperty(key, text, `a whole number of at least ${least}`);
  return Number(text);
}

export function flagProperty(properties: Properties, key: keyof typeof FLAGS): boolean {
  const text = properties[key];
  if (text !== undefined && !/^(true|false)$/i.test(text)) throw badProperty(key, text, 'true or false');
  return text === undefined ? FLAGS[key] : text.toLowerCase() === 'true';
}

export function compressionOf(properties: Properties): { readonly codec: Codec; readonly level: number | undefined } {
  const name = (properties[CODEC] ?? 'snappy').toLowerCase();
  const codec = name === 'none' ? 'uncompressed' : name;
  if (!Object.hasOwn(CODECS, codec)) throw badProperty(CODEC, name, 'snappy, zstd, gzip or none');
  const level = properties[LEVEL];
  const most = codec === 'gzip' ? 9 : 22;
  if (level !== undefined && !(/^\d+$/.test(level) && Number(level) <= most))
    throw badProperty(LEVEL, level, `from 0 to ${most}`);
  return { codec: codec as Codec, level: level === undefined ? undefined : Number(level) };
}

/** Refuses values that a later write would refuse, and spells the others as every engine reads them. */
export function checkedProperties(properties: Properties): Properties {
  for (const key of Object.keys(NUMBERS)) numberProperty(properties, key as keyof typeof NUMBERS);
  for (const key of Object.keys(FLAGS)) flagProperty(properties, key as keyof typeof FLAGS);
  const { codec } = compressionOf(properties);
  return CODEC in properties ? { ...properties, [CODEC]: codec } : properties;
}
