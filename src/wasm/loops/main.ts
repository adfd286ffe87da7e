// What the module exports. ../workspace.ts lists the same names.

export { isSorted, narrowWords, periodsSince1970, risesEvenly, widenBytes } from './arrays';
export { readByteArrays, readDelta, readHybrid } from './decode';
export { packBits, writeByteArrays, writeDelta, writeHybrid } from './encode';
export { findBytesExtremes, findIntegerExtremes } from './extremes';
export { combineMasks, compareKeys, countEqual, findEqual, markAtLeast, rankOnes, spreadBits } from './masks';
export { beginNumbering, numberSlots, numberStrings, renumberCodes } from './number';
export { unpackSnappy } from './snappy';
export {
  lengthsOf,
  offsetsOf,
  placeByRank,
  scatterSlots,
  scatterText,
  takeOffsets,
  takeSlots,
  takeText,
  textStarts,
} from './take';

/** Memory below this is the module's own. */
export function firstFreeAddress(): usize {
  return (__heap_base + 15) & ~15;
}
