// Several files as one input. A sample of each is surveyed first. If reading then meets something that the sample did
// not show, it throws `Surprise`, and the caller surveys everything and starts again.

import type { Batch } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { takeColumn } from '../columns/take.js';
import { notNull } from '../convert/from-js.js';
import { coalesced } from '../convert/row-collector.js';
import { Misfit } from '../convert/value-error.js';
import { ChronopartError } from '../errors.js';
import { type Field, isNested } from '../schema/types.js';
import type { Zone } from '../time/zone.js';
import { Profile } from './column-profile.js';
import { conventionsFor } from './conventions.js';
import { type Expectation, openReader } from './detect-format.js';
import { type FileReader, matchColumns, type Place, type Reading } from './file-reader.js';
import { type Located, locate } from './find-files.js';
import { InputBytes } from './input-bytes.js';
import { checkInputOptions, type InputOptions } from './input-options.js';
import type { Rejects } from './rejects.js';
import { Ambiguity, textConverter } from './text/text-converter.js';

export class Surprise extends Error {}

const SAMPLE_ROWS = 2000;

interface Member {
  readonly located: Located;
  readonly input: InputBytes;
  profile: Profile;
  reader?: FileReader;
  /** The folders' keys that the file has no column for. */
  constants: Located['constants'];
}

export interface ReadOptions {
  readonly rejects?: Rejects;
  /** Whether the columns were inferred from this dataset's profile. */
  readonly isInferred: boolean;
  /** Folder keys that are no columns, such as the table's own partition fields. */
  readonly ignoredKeys: readonly string[];
}

export class Dataset {
  /** What the user should know of how the files were read. */
  readonly notes: Set<string>;
  readonly #members: Member[];
  readonly #options: InputOptions;
  #isComplete = false;
  #current = 0;

  private constructor(files: readonly Located[], options: InputOptions, notes: Set<string>) {
    this.notes = notes;
    this.#members = files.map((located) => ({
      located,
      input: new InputBytes(located),
      profile: new Profile(''),
      constants: [],
    }));
    this.#options = options;
  }

  static async open(paths: readonly string[], options: InputOptions): Promise<Dataset> {
    checkInputOptions(options);
    const notes = new Set<string>();
    return new Dataset(await locate(paths, notes), options, notes);
  }

  get paths(): string[] {
    return this.#members.map(({ located }) => located.path);
  }

  /** The share of the input that has been read. */
  get progress(): number {
    return (this.#current + (this.#members[this.#current]?.input.progress ?? 0)) / this.#members.length;
  }

  /** All files' profiles as one. */
  get profile(): Profile {
    return this.#members.reduce((all, member) => all.absorb(member.profile), new Profile(''));
  }

  async survey(expectation: Expectation, everything: boolean, signal?: AbortSignal): Promise<void> {
    this.#isComplete = true;
    for (const member of this.#members) {
      member.input.signal = signal;
      member.reader ??= await openReader(member.input, this.#options, expectation, this.notes);
      member.profile = new Profile('');
      if ((await member.reader?.survey(member.profile, everything ? Infinity : SAMPLE_ROWS)) === false)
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
      const reject: Reading['reject'] = (misfit, place, record) => {
        const error = this.#errorFor(misfit, { file: input.name, ...place }, options.isInferred);
        if (!options.rejects || error.code === 'AMBIGUOUS_INPUT') throw error;
        options.rejects.add(error, record());
      };
      const constants = this.#constantsOf(member, fields, conventions, options);
      const rest = fields.filter((field) => !constants.has(field));
      const watch = options.isInferred && !this.#isComplete ? profile : undefined;
      for await (const { length, columns } of reader.read({ fields: rest, zone, watch, conventions, reject })) {
        const repeated = (field: Field) => constants.get(field)?.(length) ?? columns[rest.indexOf(field)];
        yield { length, columns: constants.size === 0 ? columns : fields.map(repeated) };
      }
      await input.close(false);
    }
  }

  #errorFor(misfit: Misfit, place: Place & { file: string }, isInferred: boolean): ChronopartError {
    const isAmbiguous = misfit instanceof Ambiguity;
    if (!this.#isComplete && (isInferred || isAmbiguous)) throw new Surprise();
    const error = misfit.at(place);
    return isAmbiguous ? new ChronopartError('AMBIGUOUS_INPUT', error.message, error.context) : error;
  }

  /** For each column that comes from a folder's name, a maker of that column. */
  #constantsOf(
    { constants, input }: Member,
    fields: readonly Field[],
    conventions: Reading['conventions'],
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
          if (isNested(type)) throw new Misfit(text, `is a folder's name, and cannot be a ${type.kind}.`);
          const value = text === null ? null : textConverter(type, conventions(id))(text);
          if (value === null && required) throw notNull();
          const single = columnOf([value], type);
          return [field, (length: number) => takeColumn(single, new Int32Array(length))] as const;
        } catch (error) {
          throw error instanceof Misfit
            ? this.#errorFor(error.within(name), { file: input.name, row: 1 }, false)
            : error;
        }
      }),
    );
  }
}
