// How an operation reaches a table, whichever catalog holds it.

import type { TimeOptions } from '../expr/session.js';
import type { Patience } from '../outage.js';
import type { TableState } from './table-state.js';
import type { Update } from './updates.js';

/** Loads and commits one table's metadata. */
export interface TableStore {
  /** The newest state. A handle's store waits out outages, with this patience or the catalog's, and so does the state's storage. */
  load(patience?: Patience): Promise<TableState>;
  /**
   * Applies the updates if the table is still as `base` says. Losing a race is `COMMIT_CONFLICT`, and not knowing the
   * outcome `COMMIT_UNKNOWN`; any other error means that nothing changed.
   */
  commit(base: TableState, updates: readonly Update[]): Promise<TableState>;
}

/** Where another table of the same catalog keeps its files. */
export interface Neighbour {
  readonly name: string;
  /** Folders and files, as URIs. */
  readonly places: readonly string[];
  /** Absent if we cannot read the table. */
  readonly state?: TableState;
}

/** What every operation on a table needs. */
export interface TableHandle {
  readonly name: string;
  readonly store: TableStore;
  /** If the table cannot be changed, why not, as a clause. */
  readonly readOnlyReason?: string;
  readonly patience: Patience;
  /** The catalog's session settings, which an operation's own override. */
  readonly defaults: () => TimeOptions;
  /** The catalog's other tables. It loads each of them, and fails if it cannot tell where one keeps its files. */
  neighbours(): Promise<Neighbour[]>;
}
