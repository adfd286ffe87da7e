// Several files as one input. Types and conventions rest on a sample of each file. If reading then meets something that
// the sample did not show, it stops early, and the caller samples everything and starts again.

import type { Batch } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { takeColumn } from '../columns/take.js';
import { notNull } from '../convert/from-js.js';
import { coalesced } from '../convert/row-collector.js';
import { ValueError } from '../convert/value-error.js';
import { ChronopartError } from '../errors.js';
import { type Field, isNested } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import { ColumnProfile } from './column-profile.js';
import { conventionsFor } from './conventions.js';
import { type Expectation, openReader } from './detect-format.js';
import { type FileReader, matchColumns, type Place, type ReadContext } from './file-reader.js';
import { findFiles, type InputFile } from './find-files.js';
import { InputBytes } from './input-bytes.js';
import { checkInputOptions, type InputOptions } from './input-options.js';
import type { Rejects } from './rejects.js';
import { AmbiguousValue, textConverter } from './text/text-converter.js';

const SAMPLE_ROWS = 2000;

interface Member {
  readonly located: InputFile;
  readonly input: InputBytes;
  profile: ColumnProfile;
  reader?: FileReader;
  /** The folders' keys that the file has no column for. */
  constants: InputFile['constants'];
}

export interface ReadOptions {
  readonly rejects?: Rejects;
  /** Whether the columns were inferred from this dataset's profile. */
  readonly isInferred: boolean;
  /** Folder keys that are no columns, such as the table's own partition fields. */
  readonly ignoredKeys: readonly string[];
}

function errorFor(valueError: ValueError, place: Place & { file: string }): ChronopartError {
  const error = valueError.at(place);
  return valueError instanceof AmbiguousValue
    ? new ChronopartError('AMBIGUOUS_INPUT', error.message, error.context)
    : error;
}

export class Dataset {
  /** What the user should know of how the files were read. */
  readonly notes: Set<string>;
  /** Set when reading stops early, because it met something that the sample did not show. */
  contradictsSample = false;
  readonly #members: Member[];
  readonly #options: InputOptions;
  #isComplete = false;
  #current = 0;

  private constructor(files: readonly InputFile[], options: InputOptions, notes: Set<string>) {
    this.notes = notes;
    this.#members = files.map((located) => ({
      located,
      input: new InputBytes(located),
      profile: new ColumnProfile(''),
      constants: [],
    }));
    this.#options = options;
  }

  static async open(paths: readonly string[], options: InputOptions): Promise<Dataset> {
    checkInputOptions(options);
    const notes = new Set<string>();
    return new Dataset(await findFiles(paths, notes), options, notes);
  }

  get paths(): string[] {
    return this.#members.map(({ located }) => located.path);
  }

  /** The share of the input that has been read. */
  get progress(): number {
    return (this.#current + (this.#members[this.#current]?.input.progress ?? 0)) / this.#members.length;
  }

  /** All files' profiles as one. */
  get profile(): ColumnProfile {
    return this.#members.reduce((all, member) => all.merge(member.profile), new ColumnProfile(''));
  }

  async sample(expectation: Expectation, everything: boolean, signal?: AbortSignal): Promise<void> {
    this.#isComplete = true;
    this.contradictsSample = false;
    for (const member of this.#members) {
      member.input.signal = signal;
      member.reader ??= await openReader(member.input, this.#options, expectation, this.notes);
      member.profile = new ColumnProfile('');
      if ((await member.reader?.sample(member.profile, everything ? Infinity : SAMPLE_ROWS)) === false)
        this.#isComplete = false;
      member.constants = member.reader ? member.located.constants.filter(([key]) => !member.profile.find(key)) : [];
      for (const [key, value] of member.constants) member.profile.child(key).observeText(value ?? '');
      await member.input.close(false);
    }
  }

  batches(fields: readonly Field[], zone: Zone, options: ReadOptions): AsyncIterable<Batch> {
    return coalesced(this.#read(fields, zone, options));
  }

  async close(): Promise<void> {
    for (const { input } of this.#members) await input.close(true);
  }

  async *#read(fields: readonly Field[], zone: Zone, options: ReadOptions): AsyncGenerator<Batch> {
    const all = this.profile;
    for (const [index, member] of this.#members.entries()) {
      const { reader, profile, input } = member;
      this.#current = index;
      if (!reader) continue;
      const conventions = conventionsFor(fields, profile, all, this.#options, {
        zone,
        assumesPoint: reader.assumesPoint,
      });
      const reject: ReadContext['reject'] = (valueError, place, record) => {
        this.contradictsSample ||= !this.#isComplete && (options.isInferred || valueError instanceof AmbiguousValue);
        if (this.contradictsSample) return;
        const error = errorFor(valueError, { file: input.name, ...place });
        if (!options.rejects || error.code === 'AMBIGUOUS_INPUT') throw error;
        options.rejects.add(error, record());
      };
      const constants = this.#constantsOf(member, fields, conventions, options);
      if (this.contradictsSample) return;
      const rest = fields.filter((field) => !constants.has(field));
      const watch = options.isInferred && !this.#isComplete ? profile : undefined;
      for await (const { length, columns } of reader.read({
        fields: rest,
        zone,
        profile: watch,
        conventions,
        reject,
        isAbandoned: () => this.contradictsSample,
      })) {
        if (this.contradictsSample) return;
        const repeated = (field: Field) => constants.get(field)?.(length) ?? columns[rest.indexOf(field)];
        yield { length, columns: constants.size === 0 ? columns : fields.map(repeated) };
      }
      await input.close(false);
      if (this.contradictsSample) return;
    }
  }

  /** For each column that comes from a folder's name, a maker of that column. */
  #constantsOf(
    { constants, input }: Member,
    fields: readonly Field[],
    conventions: ReadContext['conventions'],
    options: ReadOptions,
  ) {
    const pairs = constants.filter(
      ([key]) => !options.ignoredKeys.includes(key) || fields.some((field) => field.name === key),
    );
    const optional = fields.map((field) => ({ ...field, required: false }));
    const matched = matchColumns(
      input.name,
      pairs.map(([key]) => key),
      optional,
    ).map((field) => fields[optional.indexOf(field)]);
    return new Map(
      matched.map((field, i) => {
        const { id, name, type, required } = field;
        const text = pairs[i][1];
        try {
          if (isNested(type)) throw new ValueError(text, `is a folder's name, and cannot be a ${type.kind}.`);
          const value = text === null ? null : textConverter(type, conventions(id))(text);
          if (value === null && required) throw notNull();
          const single = columnOf([value], type);
          return [field, (length: number) => takeColumn(single, new Int32Array(length))] as const;
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          if (this.#isComplete || !(error instanceof AmbiguousValue))
            throw errorFor(error.within(name), { file: input.name, row: 1 });
          this.contradictsSample = true;
          return [field, undefined] as const;
        }
      }),
    );
  }
}
