// The memory that buffered rows live in. Its slabs are reused, within a write and from one write to the next.

import { SharedBuffers } from '../workers/shared-buffers.js';

const SLAB_BYTES = 16 << 20;
const MAX_SPARE = 12;
const SLABS = new SharedBuffers(SLAB_BYTES, MAX_SPARE);

interface Slab {
  readonly buffer: SharedArrayBuffer;
  readonly firstRun: number;
  lastRun: number;
  used: number;
}

/** A range of sorted runs, by their numbers. Both ends are inclusive. */
export interface RunRange {
  readonly first: number;
  readonly last: number;
}

/** Where some runs are, in a form that is cheap to post to a worker. */
export interface RunTable {
  readonly first: number;
  readonly buffers: readonly SharedArrayBuffer[];
  /** For each run from `first` on, an index into `buffers` (-1 if it was freed) and a byte offset. */
  readonly places: Int32Array;
}

export class Arena {
  #slabs: Slab[] = [];
  readonly #offsets = new Map<number, number>();
  #runs = 0;

  get bytes(): number {
    return this.#slabs.reduce((sum, slab) => sum + slab.used, 0);
  }

  fits(size: number): boolean {
    const slab = this.#slabs.at(-1);
    return slab !== undefined && slab.used + size <= slab.buffer.byteLength;
  }

  allocate(size: number): { readonly run: number; readonly bytes: Uint8Array } {
    const run = this.#runs++;
    if (!this.fits(size)) {
      const buffer = SLABS.take(size);
      this.#slabs.push({ buffer, firstRun: run, lastRun: run, used: 0 });
    }
    const slab = this.#slabs[this.#slabs.length - 1];
    this.#offsets.set(run, slab.used);
    slab.lastRun = run;
    slab.used += size;
    return { run, bytes: new Uint8Array(slab.buffer, slab.used - size, size) };
  }

  table({ first, last }: RunRange): RunTable {
    const slabs = this.#slabs.filter((slab) => slab.firstRun <= last && slab.lastRun >= first);
    const places = new Int32Array(2 * Math.max(0, last - first + 1)).fill(-1);
    slabs.forEach((slab, index) => {
      for (let run = Math.max(first, slab.firstRun); run <= Math.min(last, slab.lastRun); run++) {
        places.set([index, this.#offsets.get(run) ?? 0], 2 * (run - first));
      }
    });
    return { first, buffers: slabs.map((slab) => slab.buffer), places };
  }

  /** Frees every slab that holds none of these runs. No worker may still be reading the others. */
  keepOnly(needed: readonly RunRange[]): void {
    const isNeeded = (slab: Slab) => needed.some(({ first, last }) => slab.firstRun <= last && slab.lastRun >= first);
    this.#slabs = this.#slabs.filter((slab) => {
      if (isNeeded(slab)) return true;
      for (let run = slab.firstRun; run <= slab.lastRun; run++) this.#offsets.delete(run);
      SLABS.giveBack(slab.buffer);
      return false;
    });
  }
}

/** Everything in a slab starts at a multiple of 8, so that any typed array can view it. */
export function aligned(size: number): number {
  return Math.ceil(size / 8) * 8;
}
