// Masks: one byte for each row, which is 1 if the row is chosen and 0 if not. A column's validity is one too. The loops
// take four rows at a time where they can.

const ONES = 0x01010101;

/** The whole words at the start of a mask. There are none if it is not aligned. */
function wordsIn(mask: Uint8Array): Int32Array {
  return mask.byteOffset % 4 === 0 ? new Int32Array(mask.buffer, mask.byteOffset, mask.length >> 2) : new Int32Array(0);
}

export function countOnes(mask: Uint8Array): number {
  const words = wordsIn(mask);
  let count = 0;
  // Multiplying by 0x01010101 adds a word's four bytes into its highest.
  for (let i = 0; i < words.length; i++) count += Math.imul(words[i], ONES) >>> 24;
  for (let row = 4 * words.length; row < mask.length; row++) count += mask[row];
  return count;
}

/** The chosen rows, in order. */
export function rowsOf(mask: Uint8Array, count = countOnes(mask)): Int32Array {
  const rows = new Int32Array(count + 1);
  for (let row = 0, found = 0; found < count; row++) {
    rows[found] = row;
    found += mask[row];
  }
  return rows.subarray(0, count);
}

/** For each row, its position among the chosen rows, or -1 if it is not chosen. */
export function ranksOf(mask: Uint8Array): Int32Array {
  const ranks = new Int32Array(mask.length);
  for (let row = 0, rank = 0; row < mask.length; row++) {
    ranks[row] = rank | (mask[row] - 1);
    rank += mask[row];
  }
  return ranks;
}

/** Sets `mask` to `((mask ^ flipMask) & (other ^ flipOther)) ^ flipMask`, which covers AND, OR and AND NOT. */
function combine(mask: Uint8Array, other: Uint8Array, flipMask: number, flipOther: number): Uint8Array {
  const [words, others] = [wordsIn(mask), wordsIn(other)];
  const whole = Math.min(words.length, others.length);
  for (let i = 0; i < whole; i++) words[i] = ((words[i] ^ flipMask) & (others[i] ^ flipOther)) ^ flipMask;
  for (let row = 4 * whole; row < mask.length; row++)
    mask[row] = ((mask[row] ^ flipMask) & (other[row] ^ flipOther)) ^ flipMask;
  return mask;
}

// These three change their first argument, and return it.
export const keepCommon = (mask: Uint8Array, other: Uint8Array) => combine(mask, other, 0, 0);
export const addRows = (mask: Uint8Array, other: Uint8Array) => combine(mask, other, ONES, ONES);
export const removeRows = (mask: Uint8Array, other: Uint8Array) => combine(mask, other, 0, ONES);

export function allRows(length: number): Uint8Array {
  return new Uint8Array(length).fill(1);
}

/** The mask that has `table[index]` for each index. */
export function lookUp(indexes: Int32Array, table: Uint8Array): Uint8Array {
  const mask = new Uint8Array(indexes.length);
  for (let row = 0; row < indexes.length; row++) mask[row] = table[indexes[row]];
  return mask;
}
