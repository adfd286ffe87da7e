// Deciding how a column's dates and numbers are written: by the options, else by that column's values in the same file,
// else by its values in all files. What another column shows never counts.

import type { Zone } from '../../time/zone.js';
import { DATE_ORDERS, type DateOrder, type DecimalMark, EPOCH_UNITS, type InputOptions } from '../input-options.js';
import type { NumberMeaning } from './dates-as-numbers.js';
import type { TextEvidence } from './text-evidence.js';

/** How one column of one file is written. */
export interface Conventions {
  /** The zone of times that name none. */
  readonly zone: Zone;
  /** What the user has said, which is never doubted. */
  readonly options: InputOptions;
  /** The orders that the column's dates may have. There are none if they contradict each other. */
  readonly dateOrders: readonly DateOrder[];
  /** The decimal mark, and what numbers in a time column count, if the column shows just one. */
  readonly decimal?: DecimalMark;
  readonly numbers?: NumberMeaning;
  /** Whether 1.234 has a decimal point where the column does not show its mark. */
  readonly assumesPoint: boolean;
  readonly isYears: boolean;
  /** Tells the user of a choice that was made for the column, as a clause. */
  note(choice: string): void;
}

const MEANINGS: readonly NumberMeaning[] = [...EPOCH_UNITS, 'calendar'];

const onlyOf = <T>(readings: readonly T[]) => (readings.length === 1 ? readings[0] : undefined);
const meaningsOf = (evidence?: TextEvidence) => MEANINGS.filter((meaning) => evidence?.has(`counts ${meaning}`));

/** `own` is the column's evidence in this file, and `pooled` its evidence in every file. */
export function conventionsOf(
  own: TextEvidence | undefined,
  pooled: TextEvidence | undefined,
  base: Pick<Conventions, 'zone' | 'options' | 'assumesPoint' | 'isYears' | 'note'>,
): Conventions {
  const [ownOrders, ownMarks, ownMeanings] = [own?.dateOrders ?? DATE_ORDERS, own?.decimalMarks ?? [], meaningsOf(own)];
  const [pooledOrders, pooledMark] = [pooled?.dateOrders ?? [], onlyOf(pooled?.decimalMarks ?? [])];
  // A file of a kind that has points does not take the commas of another file, and does not ignore them either.
  const isDisputed = ownMarks.length === 0 && base.assumesPoint && pooledMark === 'comma';
  return {
    ...base,
    assumesPoint: base.assumesPoint && !isDisputed && ownMarks.length < 2,
    dateOrders: pooledOrders.length > 0 ? pooledOrders : ownOrders,
    decimal: ownMarks.length > 0 || isDisputed ? onlyOf(ownMarks) : pooledMark,
    numbers: onlyOf(ownMeanings.length > 0 ? ownMeanings : meaningsOf(pooled)),
  };
}
