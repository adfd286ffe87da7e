// pandas stores a frame's index beside its columns. An unnamed index of integers only numbers the rows, and is left out.
// A named index that counts evenly is stored as nothing but a start and a step, and is put back as a column.

import { fixedColumn } from '../../columns/column.js';
import { LONG, optionalField } from '../../schema/types.js';
import { quoted } from '../../text.js';
import { looseName } from '../column-names.js';
import type { Expectation } from '../file-reader.js';
import type { TypedFile } from './typed-file.js';

interface RangeIndex {
  readonly name: string;
  readonly start: number;
  readonly step: number;
  readonly stop: number;
}

function indexColumns(text: string | undefined): unknown[] {
  try {
    const columns = JSON.parse(text ?? '{}').index_columns;
    return Array.isArray(columns) ? columns : [];
  } catch {
    return [];
  }
}

function isNamedRange(index: unknown): index is RangeIndex {
  const { name, start, step, stop } = (index ?? {}) as Partial<RangeIndex>;
  return typeof name === 'string' && [start, step, stop].every(Number.isSafeInteger);
}

export async function withPandasIndex(
  name: string,
  file: TypedFile,
  expectation: Expectation,
  notes: Set<string>,
): Promise<TypedFile> {
  const { fields: stored, metadata } = await file.schema();
  if (/"numpy_type": ?"period\[/.test(metadata.get('pandas') ?? ''))
    notes.add(
      `${name}: its periods of pandas were loaded as their numbers, which count from 1970. To get dates, save them with to_timestamp().`,
    );
  const indexes = indexColumns(metadata.get('pandas'));
  const isExpected = (column: string) => expectation.columns.some((each) => looseName(each) === looseName(column));
  const isKept = stored.map(
    ({ name, type }) =>
      !(
        indexes.includes(name) &&
        /^__index_level_\d+__$/.test(name) &&
        (type.kind === 'int' || type.kind === 'long' || type.kind === 'decimal') &&
        !isExpected(name)
      ),
  );
  const ranges = indexes
    .filter(isNamedRange)
    .filter(
      (range) =>
        (expectation.isNewTable || isExpected(range.name)) && !stored.some((field) => field.name === range.name),
    );
  if (ranges.length === 0 && !isKept.includes(false))
    return { batches: file.batches, schema: async () => ({ fields: stored, metadata }) };
  for (const [i, field] of stored.entries())
    if (!isKept[i]) notes.add(`${name}: ${quoted(field.name)} is an unnamed index of pandas, and was left out.`);
  const fields = [...stored.filter((_, i) => isKept[i]), ...ranges.map((range) => optionalField(range.name, LONG))];
  // A tool that takes some of a frame's rows may keep its metadata. The index then no longer says which rows these are.
  let rows = 0;
  if (ranges.length > 0) for await (const { length } of file.batches()) rows += length;
  const stale = ranges.find(({ start, step, stop }) => Math.max(0, Math.ceil((stop - start) / step)) !== rows);
  if (stale) {
    notes.add(`${name}: its pandas index ${quoted(stale.name)} does not match its number of rows, and was left out.`);
    return file;
  }
  return {
    schema: async () => ({ fields, metadata }),
    async *batches() {
      let first = 0;
      for await (const part of file.batches()) {
        const { length } = part;
        const counted = ranges.map(({ start, step }) =>
          fixedColumn(
            BigInt64Array.from({ length }, (_, row) => BigInt(start + (first + row) * step)),
            8,
            null,
          ),
        );
        yield 'error' in part ? part : { length, columns: [...part.columns.filter((_, i) => isKept[i]), ...counted] };
        first += length;
      }
    },
  };
}
