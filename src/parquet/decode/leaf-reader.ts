// Reading one leaf's entries a number of rows at a time, whichever pages they lie in.

import { bytesOf, type FlatColumn, type LeafColumn, sliceColumn, wordsOf } from '../../columns/column.js';
import { concatBytes, concatColumns } from '../../columns/concat.js';
import { countEqual } from '../../columns/masks.js';
import type { Entries, PageDecoder } from './pages.js';
import type { StoredField } from './stored-fields.js';

/** Joins the values of neighbouring pages without expanding their dictionary, which could take any amount of memory. */
function joinValues(all: readonly LeafColumn[]): LeafColumn {
  const parts = all.filter((part) => part.length > 0);
  if (parts.length <= 1) return parts[0] ?? all[0];
  const dictionary = parts.find((part) => part.layout === 'dictionary')?.entries;
  if (!dictionary) return concatColumns(parts) as FlatColumn;
  // Where a writer gave up its dictionary, each later value becomes an entry of its own.
  const plain = parts.filter((part) => part.layout !== 'dictionary');
  let next = dictionary.length;
  const pieces = parts.map((part) =>
    bytesOf(part.layout === 'dictionary' ? part.codes : new Int32Array(part.length).map(() => next++)),
  );
  const codes = wordsOf(concatBytes(pieces));
  const entries = plain.length === 0 ? dictionary : (concatColumns([dictionary, ...plain]) as FlatColumn);
  return { layout: 'dictionary', length: codes.length, valid: null, codes, entries };
}

function join(parts: readonly Entries[], { definition: max }: StoredField): Entries {
  if (parts.length === 1) return parts[0];
  const hasNulls = parts.some((part) => part.definition);
  return {
    length: parts.reduce((sum, part) => sum + part.length, 0),
    repetition: parts[0].repetition && concatBytes(parts.map((part) => part.repetition as Uint8Array)),
    definition: hasNulls
      ? concatBytes(parts.map((part) => part.definition ?? new Uint8Array(part.length).fill(max)))
      : null,
    values: joinValues(parts.map((part) => part.values)),
  };
}

function wrongRowCount(): Error {
  return new Error('a column does not have as many rows as its row group');
}

export class LeafReader {
  readonly #decoder: PageDecoder;
  readonly #field: StoredField;
  #nextPage = 0;
  /** What is left of the page that is being read. */
  #rest: Entries | undefined;

  constructor(decoder: PageDecoder, field: StoredField) {
    this.#decoder = decoder;
    this.#field = field;
  }

  read(rows: number): Entries {
    const parts: Entries[] = [];
    this.#advance(rows, (part) => parts.push(part));
    return join(parts, this.#field);
  }

  /** Outside lists, a header says how many rows its page has, so whole pages are passed over undecoded. */
  skip(rows: number): void {
    let remaining = rows;
    if (this.#field.rows.maxRepetition === 0 && remaining >= (this.#rest?.length ?? 0)) {
      const { pages } = this.#decoder;
      remaining -= this.#rest?.length ?? 0;
      this.#rest = undefined;
      while (pages[this.#nextPage]?.entries <= remaining) remaining -= pages[this.#nextPage++].entries;
    }
    if (remaining > 0) this.#advance(remaining, () => {});
  }

  /** To be called after the last row has been read. */
  checkEnd(): void {
    if (this.#rest || this.#nextPage < this.#decoder.pages.length) throw wrongRowCount();
  }

  #advance(rows: number, take: (part: Entries) => void): void {
    const isRepeated = this.#field.rows.maxRepetition > 0;
    let begun = 0;
    // In a list, the last row may go on in the next page.
    while (begun < rows || isRepeated) {
      const page = this.#rest ?? this.#decodeNext();
      if (!page) break;
      const { repetition, length } = page;
      if (repetition && begun === 0 && repetition[0] !== 0) throw new Error('a column begins in the middle of a row');
      let end = repetition ? 0 : Math.min(length, rows - begun);
      if (!repetition) begun += end;
      else for (; end < length && (repetition[end] !== 0 || begun < rows); end++) if (repetition[end] === 0) begun++;
      if (end > 0) take(this.#cut(page, end));
      else this.#rest = page;
      if (end < length) break;
    }
    if (begun < rows) throw wrongRowCount();
  }

  #decodeNext(): Entries | undefined {
    const page = this.#decoder.pages[this.#nextPage];
    if (page) this.#nextPage++;
    return page && this.#decoder.decode(page);
  }

  /** Takes the first entries of a page, and keeps the rest. */
  #cut(page: Entries, end: number): Entries {
    const { length, repetition, definition, values } = page;
    this.#rest = undefined;
    if (end === length) return page;
    const count = definition ? countEqual(definition.subarray(0, end), this.#field.definition) : end;
    const part = (from: number, to: number, first: number, last: number): Entries => ({
      length: to - from,
      repetition: repetition?.subarray(from, to) ?? null,
      definition: definition?.subarray(from, to) ?? null,
      values: sliceColumn(values, first, last) as LeafColumn,
    });
    this.#rest = part(end, length, count, values.length);
    return part(0, end, 0, count);
  }
}
