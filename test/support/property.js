// What the property tests that draw from a seeded generator share.
import fc from 'fast-check';

/** A smaller seed is no simpler a case, so seeds are neither shrunk nor biased. */
export const SEEDS = fc.noShrink(fc.noBias(fc.nat()));

/** The options for a multiple of the usual number of runs. */
export const runs = (share) => ({ numRuns: Math.ceil(fc.readConfigureGlobal().numRuns * share) });
