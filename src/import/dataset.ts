// Several files as one input. Types and conventions rest on a sample of each file. If reading then meets something that
// the sample did not show, it stops early, and the caller samples everything and starts again.

import type { Batch } from '../columns/column.js';
import { coalesced } from '../convert/row-collector.js';
import { ValueError } from '../convert/value-error.js';
import type { ChronopartError } from '../errors.js';
import { fullNames } from '../schema/fields.js';
import { type Field, MAX_COLUMNS } from '../schema/types.js';
import { quoted } from '../text.js';
import type { Zone } from '../time/zone.js';
import { type FindColumn, findColumn, looseName } from './column-names.js';
import { ColumnProfile, collectEvidence } from './column-profile.js';
import { openReader } from './detect-format.js';
import type { Expectation, FileReader, ReadContext } from './file-reader.js';
import { type FolderValue, findFiles, type InputFile } from './find-files.js';
import { folderColumns, observeFolders } from './folder-columns.js';
import { InputBytes } from './input-bytes.js';
import { checkInputOptions, type InputOptions } from './input-options.js';
import type { RejectSink } from './rejects.js';
import { AmbiguousValue } from './text/ambiguous-value.js';
import { conventionsOf } from './text/conventions.js';
import type { TextEvidence } from './text/text-evidence.js';

const SAMPLE_ROWS = 2000;

interface Member {
  readonly located: InputFile;
  readonly input: InputBytes;
  /** Absent for a file with nothing in it. */
  reader?: FileReader;
  profile: ColumnProfile;
  /** Whether the sample was all of the file. */
  isComplete: boolean;
  /** The folders' keys that the file has no column for. */
  folderValues: readonly FolderValue[];
}

export interface ReadOptions {
  readonly rejects?: Pick<RejectSink, 'add' | 'takesAmbiguous'>;
  /** Whether the columns were inferred from this dataset's profile. */
  readonly isInferred: boolean;
  /** Folder keys that are no columns, such as the table's own partition fields. */
  readonly ignoredKeys: readonly string[];
}

/** What the files of one reading share. */
interface Reading extends ReadOptions {
  readonly fields: readonly Field[];
  readonly zone: Zone;
  readonly find: FindColumn;
  /** By field id: the evidence of all files together, and the full names. */
  readonly pooled: ReadonlyMap<number, TextEvidence>;
  readonly names: ReadonlyMap<number, string>;
  /** The evidence of the files that assume a decimal point, or of those that do not. */
  pooledOfKind(assumesPoint: boolean): ReadonlyMap<number, TextEvidence>;
}

function namesIn(profile: ColumnProfile | undefined, names = new Set<string>()): Set<string> {
  for (const child of profile?.children.values() ?? []) namesIn(child, names.add(child.name));
  return profile ? namesIn(profile.elements, namesIn(profile.values, names)) : names;
}

export class Dataset {
  /** Set when reading stops early, because it met something that the sample did not show. */
  contradictsSample = false;
  /** Whether the sample was all of every file. */
  isComplete = false;
  readonly #all: readonly Member[];
  readonly #options: InputOptions;
  /** What was learnt in finding and opening the files, and what in the latest attempt to read them. */
  readonly #openingNotes: Set<string>;
  #readingNotes = new Set<string>();
  /** The files that are to be loaded. */
  #members: readonly Member[] = [];
  #current = 0;

  private constructor(files: readonly InputFile[], options: InputOptions, notes: Set<string>) {
    this.#all = files.map((located) => ({
      located,
      input: new InputBytes(located),
      profile: new ColumnProfile(),
      isComplete: false,
      folderValues: [],
    }));
    this.#options = options;
    this.#openingNotes = notes;
  }

  static async open(paths: readonly string[], options: InputOptions): Promise<Dataset> {
    checkInputOptions(options);
    const notes = new Set<string>();
    return new Dataset(await findFiles(paths, notes), options, notes);
  }

  static ofBytes(file: InputFile, options: InputOptions): Dataset {
    return new Dataset([file], options, new Set());
  }

  get paths(): string[] {
    return this.#all.map(({ located }) => located.path);
  }

  /** What the user should know of how the files were read. */
  get notes(): string[] {
    return [...this.#openingNotes, ...this.#readingNotes];
  }

  /** The share of the input that has been read. */
  get progress(): number {
    return (this.#current + (this.#members[this.#current]?.input.progress ?? 0)) / Math.max(1, this.#members.length);
  }

  /** All files' profiles as one. */
  get profile(): ColumnProfile {
    return this.#members.reduce((all, member) => all.merge(member.profile, true), new ColumnProfile());
  }

  /** The same, without the columns that only folders give and that have one of these lower-case names. */
  profileWithout(folderKeys: ReadonlySet<string>): ColumnProfile {
    const profile = new ColumnProfile();
    for (const child of this.profile.children.values())
      if (child.position < MAX_COLUMNS || !folderKeys.has(child.name.toLowerCase()))
        profile.child(child.name).merge(child);
    return profile;
  }

  /** Why a file gave the sample no row, if one did not. */
  get problem(): ChronopartError | undefined {
    return this.#members.find(({ reader }) => reader?.problem)?.reader?.problem;
  }

  async sample(expectation: Expectation, everything: boolean, signal?: AbortSignal): Promise<void> {
    this.contradictsSample = false;
    this.#readingNotes = new Set();
    const [expected, partitioning] = [expectation.columns, expectation.partitionColumns].map(
      (names) => new Set(names.map(looseName)),
    );
    const isPartitioned = ({ profile }: Member) =>
      [...profile.children.keys()].some((name) => partitioning.has(looseName(name)));
    const isStray = (member: Member) =>
      partitioning.size > 0 && this.#all.length > 1 && member.profile.children.size > 0 && !isPartitioned(member);
    for (const member of this.#all) {
      member.input.signal = signal;
      member.reader ??= await openReader(member.input, this.#options, expectation, this.#openingNotes);
      if (!member.reader) this.#openingNotes.add(`${member.input.name} is empty.`);
      if (!member.isComplete) await sampleFile(member, everything ? Infinity : SAMPLE_ROWS, expected);
      // A JSON file may have the column in a later row.
      if (!member.isComplete && isStray(member) && member.profile.shapes.length > 0)
        await sampleFile(member, Infinity, expected);
      await member.input.close(false);
    }
    const strays = new Set(this.#all.some(isPartitioned) ? this.#all.filter(isStray) : []);
    const wanted = expectation.partitionColumns.map(quoted).join(' or ');
    for (const { input } of strays)
      this.#readingNotes.add(`${input.name} was left out, because it has no column ${wanted}.`);
    this.#members = this.#all.filter((member) => !strays.has(member));
    this.isComplete = this.#members.every((member) => member.isComplete);
  }

  /** `zone` is that of times that name none. */
  batches(fields: readonly Field[], zone: Zone, options: ReadOptions): AsyncIterable<Batch> {
    return coalesced(this.#read(fields, zone, options));
  }

  async close(): Promise<void> {
    for (const { input } of this.#all) await input.close(true);
  }

  async *#read(fields: readonly Field[], zone: Zone, options: ReadOptions): AsyncGenerator<Batch> {
    const inputNames = this.#members.reduce((names, { profile }) => namesIn(profile, names), new Set<string>());
    const find: FindColumn = (among, name) => findColumn(among, name, inputNames);
    const pool = (members: readonly Member[]) =>
      members.reduce((byId, { profile }) => collectEvidence(byId, fields, profile, find), new Map());
    const pooled = pool(this.#members);
    const [withSemicolons, others] = [false, true].map((kind) =>
      this.#members.filter(({ reader }) => (reader?.assumesPoint ?? true) === kind),
    );
    const ofKinds =
      withSemicolons.length > 0 && others.length > 0 ? [pool(withSemicolons), pool(others)] : [pooled, pooled];
    const pooledOfKind = (assumesPoint: boolean) => ofKinds[Number(assumesPoint)];
    const names = new Map(fullNames(fields).map(([name, { id }]) => [id, name]));
    for (const [index, member] of this.#members.entries()) {
      this.#current = index;
      yield* this.#readFile(
        member,
        this.#contextFor(member, { ...options, fields, zone, find, pooled, pooledOfKind, names }),
        options,
      );
      await member.input.close(false);
      if (this.contradictsSample) return;
    }
  }

  async *#readFile(
    { reader, input, folderValues }: Member,
    context: ReadContext,
    { ignoredKeys }: ReadOptions,
  ): AsyncGenerator<Batch> {
    if (!reader) return;
    const { fields } = context;
    const values = folderValues.filter(
      ({ key }) => !ignoredKeys.includes(key) || fields.some((field) => field.name === key),
    );
    let constants: ReturnType<typeof folderColumns>;
    try {
      constants = folderColumns(input.name, values, context);
    } catch (error) {
      if (error instanceof AmbiguousValue && context.resample()) return;
      throw error instanceof ValueError ? error.at({ file: input.name, row: 1 }) : error;
    }
    const rest = constants.size === 0 ? fields : fields.filter((field) => !constants.has(field));
    for await (const batch of reader.read({ ...context, fields: rest })) {
      if (this.contradictsSample) return;
      let next = 0;
      yield {
        length: batch.length,
        columns: fields.map((field) => constants.get(field)?.(batch.length) ?? batch.columns[next++]),
      };
    }
  }

  #contextFor({ reader, profile, input, isComplete, located }: Member, reading: Reading): ReadContext {
    const { fields, zone, find, pooled, names, rejects, isInferred } = reading;
    const own = this.#members.length === 1 ? pooled : collectEvidence(new Map(), fields, profile, find);
    const note = (sentence: string) => void this.#readingNotes.add(sentence);
    const resample = () => {
      this.contradictsSample ||= !this.isComplete;
      return this.contradictsSample;
    };
    return {
      fields,
      zone,
      profile: isInferred && !isComplete ? profile : undefined,
      findColumn: find,
      note,
      resample,
      isAbandoned: () => this.contradictsSample,
      conventions: ({ id, name }) => {
        let lastChoice: string | undefined;
        return conventionsOf(
          {
            own: own.get(id),
            alike: reading.pooledOfKind(reader?.assumesPoint ?? true).get(id),
            pooled: pooled.get(id),
          },
          {
            zone,
            options: this.#options,
            assumesPoint: reader?.assumesPoint ?? true,
            isYears: /year/i.test(name),
            note(choice) {
              if (choice !== lastChoice) note(`In the column ${quoted(names.get(id) ?? name)}, ${choice}.`);
              lastChoice = choice;
            },
          },
        );
      },
      reject: (valueError, place, record) => {
        if (this.contradictsSample || ((isInferred || valueError instanceof AmbiguousValue) && resample())) return;
        const error = valueError.at({
          file: input.name,
          ...place,
          ...(place.line && { line: place.line + (located.lineOffset ?? 0) }),
        });
        if (!rejects || (error.code === 'AMBIGUOUS_INPUT' && !rejects.takesAmbiguous)) throw error;
        rejects.add(error, record());
      },
    };
  }
}

async function sampleFile(member: Member, rows: number, expected: ReadonlySet<string>): Promise<void> {
  const { reader, located } = member;
  member.profile = new ColumnProfile();
  member.isComplete = (await reader?.sample(member.profile, rows)) ?? true;
  member.folderValues = reader ? observeFolders(member.profile, located.folderValues, expected) : [];
}
