// A plan as one line of time, whatever the number of partitions.
import type { ManifestEntry } from '../iceberg/data-file.js';
import type { ManifestFile } from '../iceberg/manifest-list.js';
import { valuesOf } from '../iceberg/partition-summaries.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import { type Period, periodOf, periodsBetween } from './periods.js';
import { columnsAvailable, style } from './terminal.js';

const [KEPT, SKIPPED] = [1, 2];
const CELLS = [' ', '█', '·', '▒'];

/** A manifest that was not read is drawn as the range of its summary. */
function manifestSpan(state: TableState, manifest: ManifestFile): readonly (Period | undefined)[] {
  const spec = specOf(state, manifest.partition_spec_id);
  return [0, 1].map((side) =>
    periodOf(spec, (index) => valuesOf(manifest.partitions?.[index], spec.fields[index])?.[side]),
  );
}

export function timeline(
  state: TableState,
  kept: readonly ManifestEntry[],
  skipped: readonly ManifestEntry[],
  manifests: readonly ManifestFile[],
): string[] {
  const ofEntry = ({ specId, file }: ManifestEntry) =>
    Array<Period | undefined>(2).fill(periodOf(specOf(state, specId), (index) => file.partition[index]));
  const spans = [
    ...kept.map((entry) => ({ mark: KEPT, ends: ofEntry(entry) })),
    ...[...skipped.map(ofEntry), ...manifests.map((manifest) => manifestSpan(state, manifest))].map((ends) => ({
      mark: SKIPPED,
      ends,
    })),
  ].flatMap(({ mark, ends: [from, to] }) => (from && to ? [{ mark, from, to }] : []));
  if (spans.length === 0) return [];
  const first = spans.reduce((best, { from }) => (from.start < best.start ? from : best), spans[0].from);
  const last = spans.reduce((best, { to }) => (to.end > best.end ? to : best), spans[0].to);
  const [room, periods] = [
    Math.min(columnsAvailable() - 4, 96),
    Math.max(1, periodsBetween(first.unit, first.start, last.end)),
  ];
  // With room to spare, every period gets the same number of cells.
  const width = periods > room ? room : periods * Math.min(6, Math.floor(room / periods));
  const position = (wall: bigint) => (Number(wall - first.start) / Number(last.end - first.start)) * width;
  const marks = new Uint8Array(width);
  for (const { mark, from, to } of spans) {
    const start = Math.min(
      width - 1,
      periods > room ? Math.floor(position(from.start)) : Math.round(position(from.start)),
    );
    for (let cell = start; cell < Math.max(start + 1, Math.round(position(to.end))); cell++) marks[cell] |= mark;
  }
  const line = Array.from(marks, (mark) => CELLS[mark])
    .join('')
    .replace(/[█▒]+|·+/g, (run) => style(run[0] === '·' ? 'dim' : 'green', run));
  const labels =
    first.label === last.label
      ? first.label
      : first.label.padEnd(Math.max(first.label.length + 2, width - last.label.length)) + last.label;
  return [line, labels, style('dim', '█ kept   ▒ partly kept   · skipped')];
}
