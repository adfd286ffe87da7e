// Deciding from what is known of each column whether a filter matches no row, some rows or every row.
import { lastOf } from '../schema/fields.js';
import { type Field, isTemporal, type Type } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import { columnsOf, type Expr } from './expr.js';
import { isEmpty, type Known } from './known.js';
import { canBeFalse, canBeTrue, compileRanges, type Range, type RangeReader } from './ranges.js';
import { splitAround, splitInTwo, splitKinds } from './split.js';

export type Verdict = 'none' | 'some' | 'all';

/** Nodes evaluated for one verdict, past which it is 'some'. */
const WORK_LIMIT = 400_000;
/** A filter that keeps using up its work gets far less from then on, so that it cannot stall a plan of many files. */
const PATIENCE = 8;
const REDUCED_WORK_LIMIT = 2000;

/** Judges manifests, files and row groups alike. It splits undecided ranges until each part is decided. */
export class Judge {
  /** The columns that the filter reads. What is known of them is given in this order. */
  readonly columns: readonly (readonly Field[])[];
  readonly #types: readonly Type[];
  readonly #read: RangeReader;
  readonly #size: number;
  readonly #zone: Zone;
  #exhausted = 0;

  constructor(filter: Expr, zone: Zone) {
    const rank = (path: readonly Field[]) => (isTemporal(lastOf(path).type) ? 0 : 1);
    this.columns = columnsOf(filter).sort((a, b) => rank(a) - rank(b));
    this.#types = this.columns.map((path) => lastOf(path).type);
    this.#read = compileRanges(filter, new Map(this.columns.map((path, slot) => [lastOf(path).id, slot])));
    this.#size = filter.size;
    this.#zone = zone;
  }

  verdict(columns: readonly Known[]): Verdict {
    const seen = new Set<Verdict>();
    this.explore(columns, (_, verdict) => seen.add(verdict).size === 1 && verdict !== 'some');
    return seen.size > 1 || seen.has('some') ? 'some' : seen.has('all') ? 'all' : 'none';
  }

  mayMatch(columns: readonly Known[]): boolean {
    return !this.explore(columns, (_, verdict) => verdict === 'none');
  }

  /** Visits parts that together cover `columns`, lowest first, while `visit` gives true. Says whether it saw all. */
  explore(columns: readonly Known[], visit: (part: readonly Known[], verdict: Verdict) => boolean): boolean {
    // Statistics that contradict each other prove nothing.
    if (columns.some(isEmpty)) return visit(columns, 'some');
    let work = this.#exhausted < PATIENCE ? WORK_LIMIT : REDUCED_WORK_LIMIT;
    const stack = [columns];
    for (let part = stack.pop(); part; part = stack.pop()) {
      const result = this.#read(part);
      const verdict = !canBeTrue(result) ? 'none' : canBeFalse(result) || result.nulls ? 'some' : 'all';
      const pieces = verdict === 'some' && work > 0 ? this.#split(part, result) : undefined;
      if (work > 0 && work <= this.#size) this.#exhausted++;
      work -= this.#size;
      if (pieces) stack.push(...pieces.reverse());
      else if (!visit(part, verdict)) return false;
    }
    return true;
  }

  #split(columns: readonly Known[], { cut, depends }: Range): (readonly Known[])[] | undefined {
    if (cut) {
      const known = columns[cut.slot];
      return (splitKinds(known) ?? splitAround(known, this.#types[cut.slot], cut.at)).map((piece) =>
        columns.with(cut.slot, piece),
      );
    }
    for (let slot = 0; slot < Math.min(columns.length, 31); slot++) {
      if ((depends & (1 << slot)) === 0) continue;
      const pieces = splitKinds(columns[slot]) ?? splitInTwo(columns[slot], this.#types[slot], this.#zone);
      if (pieces) return pieces.map((piece) => columns.with(slot, piece));
    }
    return undefined;
  }
}
