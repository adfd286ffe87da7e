// Choosing how a column chunk's values are encoded.

import {
  byteSize,
  type DictionaryColumn,
  type FixedColumn,
  type FlatColumn,
  type LeafColumn,
  sliceColumn,
} from '../columns/column.js';
import { compactDictionary, expandLeaf } from '../columns/dictionary.js';
import { distinctSlots } from '../columns/distinct.js';
import { takeColumn } from '../columns/take.js';
import type { PrimitiveType } from '../schema/types.js';
import { suitsDelta, writeDelta } from './delta.js';
import { type Extremes, extremesOf } from './extremes.js';
import { plainSize, writeBooleans, writePlain } from './plain.js';
import { bitWidth, writeHybrid } from './rle.js';
import { physicalOf } from './schema-layout.js';
import type { Sink } from './sink.js';
import { ENCODING, PHYSICAL } from './thrift.js';

export interface ValueEncoder {
  readonly encoding: number;
  readonly dictionary?: FlatColumn;
  readonly extremes: Extremes;
  /** At most how many bytes the first `count` values take. */
  size(count: number): number;
  write(sink: Sink, start: number, end: number): void;
}

export interface EncodingOptions {
  readonly dictionaryBytes: number;
  readonly delta: boolean;
}

/** If nearly all of this many values differ, a dictionary is not tried. */
const SAMPLE = 2048;

let scratch = new Int32Array(0);

/** The values as a dictionary of only the entries that they use, unless that would have over `limit` entries. */
function dictionaryOf(values: LeafColumn, limit: number): DictionaryColumn | undefined {
  const { length } = values;
  if (scratch.length < length) scratch = new Int32Array(length);
  if (values.layout === 'dictionary') {
    const compact = compactDictionary(values, scratch.subarray(0, length));
    return compact.entries.length <= limit ? compact : undefined;
  }
  if (
    length > 4 * SAMPLE &&
    !distinctSlots(sliceColumn(values, 0, SAMPLE) as FlatColumn, scratch.subarray(0, SAMPLE), SAMPLE - 8)
  ) {
    return undefined;
  }
  const found = distinctSlots(values, scratch.subarray(0, length), limit);
  if (!found) return undefined;
  return {
    layout: 'dictionary',
    length,
    valid: null,
    codes: found.codes,
    entries: takeColumn(values, found.firsts) as FlatColumn,
  };
}

function dictionaryEncoder(
  values: LeafColumn,
  type: PrimitiveType,
  share: number,
  maxBytes: number,
): ValueEncoder | undefined {
  const { length } = values;
  const plainBytes = byteSize(values);
  const found = dictionaryOf(values, Math.min(share, maxBytes / plainBytes) * length);
  if (!found) return undefined;
  const dictionary = found.entries;
  const width = Math.max(1, bitWidth(dictionary.length - 1));
  const size = (count: number) => (count * width) / 8;
  if (plainSize(dictionary) + size(length) >= plainBytes) return undefined;
  return {
    encoding: ENCODING.dictionary,
    dictionary,
    extremes: extremesOf(dictionary, type),
    size,
    write(sink, start, end) {
      sink.byte(width);
      writeHybrid(sink, found.codes, start, end, width);
    },
  };
}

/**
 * The values are physical and hold no nulls. The encoder shares a buffer with the next one, so it is valid only until
 * this is called again.
 */
export function chooseEncoder(given: LeafColumn, type: PrimitiveType, options: EncodingOptions): ValueEncoder {
  const physical = physicalOf(type);
  const mayDelta =
    options.delta && type.kind !== 'decimal' && (physical === PHYSICAL.int32 || physical === PHYSICAL.int64);
  if (physical !== PHYSICAL.boolean && given.length > 0 && options.dictionaryBytes > 0) {
    // Deltas are a strong rival, so against them a dictionary must be small.
    const encoder = dictionaryEncoder(given, type, mayDelta ? 0.2 : 0.7, options.dictionaryBytes);
    if (encoder) return encoder;
  }
  const values = expandLeaf(given);
  const extremes = extremesOf(values, type);
  const size = (count: number) => plainSize(values, count);
  const { min, max } = extremes;
  const isDelta = mayDelta && values.length > 16 && suitsDelta(min as number | bigint, max as number | bigint);
  const write = isDelta ? writeDelta : physical === PHYSICAL.boolean ? writeBooleans : writePlain;
  return {
    encoding: isDelta ? ENCODING.delta : ENCODING.plain,
    extremes,
    size,
    write: (sink, start, end) => write(sink, values as FixedColumn, start, end),
  };
}
