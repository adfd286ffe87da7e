// Deciding how a column's dates and numbers are written: by the options, else by that column's values in the same file,
// else by its values in all files. What another column shows never counts.

import type { Zone } from '../../time/zone.js';
import { DATE_ORDERS, type DateOrder, type DecimalMark, EPOCH_UNITS, type InputOptions } from '../input-options.js';
import type { NumberMeaning } from './dates-as-numbers.js';
import type { DateForms, TextEvidence } from './text-evidence.js';

/** How one column of one file is written. */
export interface Conventions {
  /** The zone of times that name none. */
  readonly zone: Zone;
  /** What the user has said, which is never doubted. */
  readonly options: InputOptions;
  /** The orders that the column's dates may have. There are none if they contradict each other. */
  readonly dateOrders: Readonly<Record<DateForms, readonly DateOrder[]>>;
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

/** A column's evidence in this file, in the files whose delimiters suggest the same decimal mark, and in every file. */
type Sources = Readonly<Record<'own' | 'alike' | 'pooled', TextEvidence | undefined>>;

export function conventionsOf(
  { own, alike, pooled }: Sources,
  base: Pick<Conventions, 'zone' | 'options' | 'assumesPoint' | 'isYears' | 'note'>,
): Conventions {
  const [ownMarks, ownMeanings] = [own?.decimalMarks ?? [], meaningsOf(own)];
  const ordersOf = (forms: DateForms) => {
    const agreed = pooled?.dateOrders(forms) ?? [];
    return agreed.length > 0 ? agreed : (own?.dateOrders(forms) ?? DATE_ORDERS);
  };
  // A file of a kind that has points does not take the commas of another file, and does not ignore them either.
  const isDisputed = ownMarks.length === 0 && base.assumesPoint && onlyOf(pooled?.decimalMarks ?? []) === 'comma';
  return {
    zone: base.zone,
    options: base.options,
    isYears: base.isYears,
    note: base.note,
    assumesPoint: base.assumesPoint && !isDisputed && ownMarks.length < 2,
    dateOrders: { open: ordersOf('open'), customary: ordersOf('customary') },
    decimal: onlyOf(ownMarks.length > 0 || isDisputed ? ownMarks : (alike?.decimalMarks ?? [])),
    numbers: onlyOf(ownMeanings.length > 0 ? ownMeanings : meaningsOf(pooled)),
  };
}
