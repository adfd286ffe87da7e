// LIKE on the UTF-8 bytes of a column, by the method of `mustMatchLike`, without making a string of any value.

import type { BytesColumn } from '../../columns/column.js';
import { ANY_RUN, type Wildcard } from '../../expr/like.js';
import type { ValueTest } from './row-test.js';

/** In a compiled pattern, anything else is a byte that must be there. */
const [RUN, ONE, END] = [-1, -2, -3];

function afterCharacter(bytes: Uint8Array, at: number): number {
  const first = bytes[at];
  return at + (first < 0xc0 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4);
}

function matches(bytes: Uint8Array, start: number, end: number, pattern: Int32Array): boolean {
  let [at, next, runAt, runNext] = [start, 0, 0, -1];
  while (at < end) {
    const token = pattern[next];
    if (token === bytes[at]) {
      at++;
      next++;
    } else if (token === ONE) {
      at = afterCharacter(bytes, at);
      next++;
    } else if (token === RUN) {
      runNext = ++next;
      runAt = at;
      if (pattern[next] === END) return true;
    } else if (runNext < 0) return false;
    else {
      const wanted = pattern[runNext];
      at = afterCharacter(bytes, runAt);
      if (wanted >= 0) while (at < end && bytes[at] !== wanted) at++;
      runAt = at;
      next = runNext;
    }
  }
  while (pattern[next] === RUN) next++;
  return pattern[next] === END;
}

/** Undefined for a pattern with half a surrogate pair, which has no bytes. */
export function likeTest(wildcards: readonly Wildcard[], isNegated: boolean): ValueTest | undefined {
  if (wildcards.some((token) => typeof token === 'string' && !token.isWellFormed())) return undefined;
  const tokens = wildcards.flatMap((token) =>
    typeof token === 'string' ? [...Buffer.from(token)] : token === ANY_RUN ? RUN : ONE,
  );
  const pattern = Int32Array.from([...tokens, END]);
  return (values, candidates) => {
    const { bytes, offsets, length } = values as BytesColumn;
    const mask = new Uint8Array(length);
    for (let row = 0; row < length; row++)
      if (!candidates || candidates[row] === 1)
        mask[row] = +(matches(bytes, offsets[row], offsets[row + 1], pattern) !== isNegated);
    return mask;
  };
}
