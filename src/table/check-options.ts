// Checking the options of calls that change a table. An option that is silently ignored can turn a narrow change into a
// sweeping one, so any that looks like a slip is refused. Others are let through: callers may pass larger objects.

import { showValue } from '../convert/js-values.js';
import { ChronopartError } from '../errors.js';
import { editDistance, quoted } from '../text.js';

/** The option that every call which changes a table takes. */
export interface DryRunOption {
  /** Reports what would happen, and changes nothing. */
  readonly dryRun?: boolean;
}

export const TIME_OPTIONS = ['timeZone', 'now'];
export const FILTER_OPTIONS = ['where', 'params', ...TIME_OPTIONS];
export const WRITER_OPTIONS = ['memory', 'spillFolder', 'maxPartitions', 'signal', 'onProgress', 'dryRun'];

/** What other tools call our options, in lower case without punctuation. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  where:
    'filter filters predicate condition conditions query sql expr expression whereclause replacewhere rowfilter deletefilter overwritefilter partition partitions partitionfilter',
  dryRun: 'dry isdryrun preview simulate whatif noop pretend checkonly validateonly',
  params: 'parameters args arguments bindings',
  timeZone: 'tz zone',
  idempotencyKey: 'key idempotency idempotent idempotencytoken dedupekey deduplicationkey',
  signal: 'abortsignal',
  olderThan: 'before older age maxage retention retaindays',
  retainLast: 'keep keeplast retain minsnapshots minsnapshotstokeep',
  orphans: 'removeorphans deleteorphans skiporphans keeporphans noorphans orphanfiles',
  snapshotId: 'snapshot',
  on: 'keys keycolumns joincols joincolumns primarykey by',
  mergeSchema: 'evolveschema schemaevolution addcolumns',
  maxDelayMs: 'delay interval flushinterval flushintervalms',
  partitionBy: 'partitioning partitionspec',
  properties: 'tblproperties props',
};

/** Options of other calls that choose rows or snapshots. A call that ignored one would do something else than was meant. */
const CHOOSING = [
  'where',
  'limit',
  'files',
  'snapshotId',
  'asOf',
  'sinceSnapshot',
  'mode',
  'overwrite',
  'idempotencyKey',
  'branch',
];

const plain = (name: string) => name.toLowerCase().replace(/[^a-z]/g, '');

/** The option among `known` that `name` may be a slip for. */
function meantBy(name: string, known: readonly string[]): string | undefined {
  const typed = plain(name.slice(0, 100));
  const isTypo = (option: string) =>
    editDistance(typed, plain(option)) <= (option.length < 5 ? 0 : option.length < 8 ? 1 : 2);
  return known.find((option) => OTHER_NAMES[option]?.split(' ').includes(typed)) ?? known.find(isTypo);
}

/** `known` are the options that the call takes, and `ignored` those that are harmless to it. */
export function checkOptions(
  call: string,
  options: unknown,
  known: readonly string[],
  ignored: readonly string[] = [],
): void {
  const refuse = (problem: string) => new ChronopartError('INVALID_ARGUMENT', `${problem} Nothing was changed.`);
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw refuse(`The options of ${call} must be an object, but are ${showValue(options)}.`);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || ignored.includes(name)) continue;
    if (known.includes(name)) {
      if (['strict', 'orphans', 'mergeSchema', 'maintain'].includes(name) && typeof value !== 'boolean')
        throw refuse(`The option ${name} must be true or false, but is ${showValue(value)}.`);
      continue;
    }
    const meant = meantBy(name, known);
    if (meant) throw refuse(`${call} has no option ${quoted(name)}. Did you mean ${quoted(meant)}?`);
    if (meantBy(name, CHOOSING)) throw refuse(`${call} has no option ${quoted(name)}.`);
  }
}

/** Refuses `dryRun` where it is not taken, since ignoring it would let a real change follow. */
export function refuseDryRun(place: string, options: unknown): void {
  if (!(options as DryRunOption | null | undefined)?.dryRun) return;
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `dryRun has no effect in ${place}. Put it among the options of the call that changes the table.`,
  );
}
