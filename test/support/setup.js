import fc from 'fast-check';
import { afterAll } from 'vitest';
import { removeTemporaries } from './files.js';

// SEED=n RUNS=n widens the search by hand; the defaults keep every run the same.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 20240315), numRuns: Number(process.env.RUNS ?? 100) });
afterAll(removeTemporaries);
