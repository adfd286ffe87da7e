// The values that `key=value` folders give to the columns of adopted files.

import { ValueError } from '../../convert/value-error.js';
import type { FolderValue } from '../../import/find-files.js';
import type { InputOptions } from '../../import/input-options.js';
import { conventionsOf } from '../../import/text/conventions.js';
import { textConverter } from '../../import/text/text-converter.js';
import { TextEvidence } from '../../import/text/text-evidence.js';
import { type Field, isNested } from '../../schema/types.js';
import type { Scalar } from '../../schema/values.js';
import { quoted } from '../../text.js';
import type { Zone } from '../../time/zone.js';
import { type Candidate, cannotAdopt } from './candidates.js';

export class FolderValues {
  readonly #options: InputOptions;
  readonly #zone: Zone;
  /** For each key in lower case, how its values are written in all the folders. */
  readonly #evidence = new Map<string, TextEvidence>();

  constructor(candidates: readonly Candidate[], options: InputOptions, zone: Zone) {
    this.#options = options;
    this.#zone = zone;
    for (const folder of candidates.flatMap(({ folderValues }) => folderValues)) {
      const evidence = this.#evidence.get(folder.key.toLowerCase()) ?? new TextEvidence(folder.key);
      evidence.observe(folderText(folder, options) ?? '', 'plain');
      this.#evidence.set(folder.key.toLowerCase(), evidence);
    }
  }

  valueOf(file: string, folder: FolderValue, { name, type }: Field): Scalar | null {
    const text = folderText(folder, this.#options);
    const evidence = this.#evidence.get(folder.key.toLowerCase());
    const base = {
      zone: this.#zone,
      options: this.#options,
      assumesPoint: true,
      isYears: /year/i.test(name),
      note() {},
    };
    try {
      if (isNested(type)) throw new ValueError(text, `cannot be a ${type.kind}.`);
      return text === null
        ? null
        : textConverter(type, conventionsOf({ own: evidence, alike: evidence, pooled: evidence }, base))(text);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw cannotAdopt(file, `in its folder for ${quoted(name)}, ${error.shown} ${error.message.replace(/\.$/, '')}`);
    }
  }
}

export function folderText({ value }: FolderValue, { nulls = [] }: InputOptions): string | null {
  return value === null || nulls.includes(value) ? null : value;
}
