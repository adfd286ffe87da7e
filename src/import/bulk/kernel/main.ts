// What the parsing kernel exports. It reads whole lines, and lists every record, with whether it was stored as a row.

import { afterLineEnd, byteAt, countLineEnds, findEither, isLineEnd, LF } from './bytes';
import { breaks, isLeft, readRecord } from './csv';
import { OPEN_OBJECT, readValue, skipSpaces } from './json';
import { addRecord, begin, recordCount, undoRecord } from './nodes';

export { setDialect } from './csv';
export { doubtCount, doubtTable, extend, reach, recordCount, recordTable } from './nodes';

/** The line ends that the last call has passed. */
export let lines = 0;

/** Memory below this is the kernel's own. */
export function firstFreeAddress(): usize {
  return (__heap_base + 15) & ~15;
}

/**
 * Both functions read at most `maxRecords` records, and give the place where they stopped. The first `linesLeft` lines
 * are left to the caller. Memory from `free` on is used for the results.
 */
export function readJson(root: usize, start: usize, limit: usize, free: usize, maxRecords: i32, linesLeft: i32): usize {
  begin(free, min(maxRecords, countLineEnds(start, limit)));
  let at = start;
  let row = 0;
  for (lines = 0; at < limit && recordCount < maxRecords; lines++) {
    const first = skipSpaces(at);
    let end = byteAt(first) === OPEN_OBJECT && lines >= linesLeft ? readValue(root, row, first) : 0;
    if (end !== 0) end = skipSpaces(end);
    const isStored = end !== 0 && isLineEnd(byteAt(end));
    if (isStored) row++;
    else {
      undoRecord(root, row);
      end = findEither(first, LF, LF);
    }
    if (end > first) addRecord(at, end, lines, !isStored);
    at = afterLineEnd(end, limit);
  }
  return at;
}

/** It also stops before a record that goes on after the input. */
export function readCsv(root: usize, start: usize, limit: usize, free: usize, maxRecords: i32, linesLeft: i32): usize {
  begin(free, min(maxRecords, countLineEnds(start, limit)));
  let at = start;
  let row = 0;
  for (lines = 0; at < limit && recordCount < maxRecords; lines += 1 + breaks) {
    const end = readRecord(root, row, at, limit, lines < linesLeft);
    if (isLeft || end >= limit) undoRecord(root, row);
    else row++;
    if (end >= limit) break;
    if (end > at) addRecord(at, end, lines, isLeft);
    at = afterLineEnd(end, limit);
  }
  return at;
}
