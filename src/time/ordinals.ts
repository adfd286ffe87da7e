// Days or hours since 1970 for a column of timestamps under a fixed offset, which routing needs for every row.
//
// A timestamp is read as two 32-bit words. One value of the high word spans 72 minutes, so at most two hours or days
// begin within it. A small cache holds those boundaries for each high word, and a row then costs two integer
// comparisons.

/** For each of some high words: the word itself, the period at its start, and the low words where the next two begin. */
const BY_HIGH_WORD = new Int32Array(4 << 13);
const SIGN = -(2 ** 31);

function learnHighWord(high: number, size: number, offset: number): void {
  const at = (high & 0x1fff) << 2;
  const start = high * 4294967296 + offset;
  const first = Math.floor(start / size);
  // The last low word of a period, less 2^31, so that signed comparisons order it.
  const lastLow = (period: number) => Math.min((period + 1) * size - start - 1, 4294967295) + SIGN;
  BY_HIGH_WORD.set([high, first, lastLow(first), lastLow(first + 1)], at);
}

/**
 * Periods of an hour or more under a fixed offset, in integers alone: a high word spans 72 minutes, so at most two
 * periods begin in it. Returns false on meeting a slot more than 142 years from 1970.
 */
export function ordinalsNear(words: Int32Array, size: number, offset: number, out: Int32Array): boolean {
  forgetUnless(size, offset);
  for (let i = 0; i < out.length; i++) {
    const high = words[(i << 1) | 1];
    const at = (high & 0x1fff) << 2;
    if (BY_HIGH_WORD[at] !== high) {
      if (high > 0xfffff || high < -0xfffff) return false;
      learnHighWord(high, size, offset);
    }
    const low = words[i << 1] ^ SIGN;
    out[i] = (BY_HIGH_WORD[at | 1] + +(low > BY_HIGH_WORD[at | 2]) + +(low > BY_HIGH_WORD[at | 3])) | 0;
  }
  return true;
}

let learnedFor = '';

function forgetUnless(size: number, offset: number): void {
  if (learnedFor === `${size} ${offset}`) return;
  learnedFor = `${size} ${offset}`;
  // Each entry gets a word that belongs in another, and so matches nothing.
  for (let at = 0; at < BY_HIGH_WORD.length; at += 4) BY_HIGH_WORD[at] = at / 4 + 1;
}
