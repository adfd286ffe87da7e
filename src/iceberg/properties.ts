// The table properties that chronopart acts on, with their defaults.

import { ChronopartError } from '../errors.js';
import { CODECS, type Codec } from '../parquet/codecs.js';
import { quoted } from '../text.js';
import type { AvroCompression } from './avro.js';
import type { Properties } from './metadata.js';

const MB = 1 << 20;

const NUMBERS = {
  'write.target-file-size-bytes': 512 * MB,
  'write.parquet.row-group-size-bytes': 128 * MB,
  'write.parquet.page-size-bytes': MB,
  'write.parquet.dict-size-bytes': 2 * MB,
  'write.parquet.page-row-limit': Infinity,
  'write.parquet.bloom-filter-max-bytes': MB,
  'write.metadata.metrics.max-inferred-column-defaults': Infinity,
  'write.summary.partition-limit': 0,
  'commit.manifest.target-size-bytes': 8 * MB,
  'commit.retry.num-retries': Infinity,
  'commit.retry.min-wait-ms': 0,
  'commit.retry.max-wait-ms': 1000,
  'history.expire.max-ref-age-ms': Infinity,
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
  'write.object-storage.enabled': false,
  'write.object-storage.partitioned-paths': true,
  'chronopart.write.delta-encoding.enabled': true,
};

/** The values that each of these may have, the default first. */
const CHOICES = {
  'write.parquet.page-version': ['v1', 'v2'],
  'write.metadata.compression-codec': ['none', 'gzip'],
  'write.manifest.compression-codec': ['gzip', 'snappy', 'uncompressed'],
  'write.delete.isolation-level': ['serializable', 'snapshot'],
} as const;

const CODEC = 'write.parquet.compression-codec';
const LEVEL = 'write.parquet.compression-level';

export function badProperty(key: string, value: string, expected: string): ChronopartError {
  return new ChronopartError(
    'INVALID_DEFINITION',
    `The table property ${key} must be ${expected}, but is ${quoted(value)}.`,
  );
}

export function numberProperty(properties: Properties, key: keyof typeof NUMBERS): number {
  const text = properties[key];
  if (text === undefined) return NUMBERS[key];
  const least = /-(bytes|to-keep|row-limit)$/.test(key) ? 1 : 0;
  if (!/^\d+$/.test(text) || Number(text) < least) throw badProperty(key, text, `a whole number of at least ${least}`);
  return Number(text);
}

export function parseFlag(key: string, text: string): boolean {
  if (!/^(true|false)$/i.test(text)) throw badProperty(key, text, 'true or false');
  return text.toLowerCase() === 'true';
}

export function flagProperty(properties: Properties, key: keyof typeof FLAGS): boolean {
  return properties[key] === undefined ? FLAGS[key] : parseFlag(key, properties[key]);
}

export function choiceProperty<Key extends keyof typeof CHOICES>(
  properties: Properties,
  key: Key,
): (typeof CHOICES)[Key][number] {
  const choices: readonly (typeof CHOICES)[Key][number][] = CHOICES[key];
  const chosen = choices.find((choice) => choice === (properties[key]?.toLowerCase() ?? choices[0]));
  if (chosen) return chosen;
  throw badProperty(key, properties[key], choices.join(' or '));
}

export function manifestCompression(properties: Properties): AvroCompression {
  const codec = choiceProperty(properties, 'write.manifest.compression-codec');
  if (codec !== 'gzip') return { codec: codec === 'snappy' ? codec : 'null' };
  const key = 'write.manifest.compression-level';
  const level = properties[key];
  if (level !== undefined && !/^\d$/.test(level)) throw badProperty(key, level, 'from 0 to 9');
  return { codec: 'deflate', level: level === undefined ? undefined : Number(level) };
}

const FOLDER_PROPERTIES = [
  'write.data.path',
  'write.metadata.path',
  'write.folder-storage.path',
  'write.object-storage.path',
];

/** A relative folder would be a different one for each process. */
function checkFolders(properties: Properties): void {
  const key = FOLDER_PROPERTIES.find((each) => !/^([/\\]|[a-z][a-z\d+.-]*:)/i.test(properties[each] ?? '/'));
  if (key) throw badProperty(key, properties[key], 'an absolute path or a URI');
}

/** Refuses to write data files where the table asks for a kind or a place that we cannot give. */
export function checkDataFilesCanBeWritten(properties: Properties): void {
  const refuse = (key: string, reason: string) =>
    new ChronopartError(
      'UNSUPPORTED',
      `The table property ${key} is ${quoted(properties[key])}, but ${reason}. Unset it, or write with another engine.`,
    );
  if ((properties['write.format.default'] ?? 'parquet').toLowerCase() !== 'parquet')
    throw refuse('write.format.default', 'chronopart writes only Parquet');
  checkFolders(properties);
  if ('write.location-provider.impl' in properties)
    throw refuse('write.location-provider.impl', 'chronopart cannot run a Java class');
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
  for (const key of Object.keys(CHOICES)) choiceProperty(properties, key as keyof typeof CHOICES);
  manifestCompression(properties);
  checkFolders(properties);
  const { codec } = compressionOf(properties);
  return CODEC in properties ? { ...properties, [CODEC]: codec } : properties;
}
