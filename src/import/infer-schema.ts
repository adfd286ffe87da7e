// The columns of a new table, from the merged profile of its input. Each column's type rests on its own evidence.

import {
  DATE,
  type Field,
  isTemporal,
  listOf,
  mapOf,
  optionalField,
  STRING,
  TIMESTAMP,
  type Type,
  typeSql,
} from '../schema/types.js';
import { quoted } from '../text.js';
import { looseName, numberedNames } from './column-names.js';
import { ColumnProfile } from './column-profile.js';
import { withDistinctFullNames } from './distinct-names.js';
import type { InputOptions } from './input-options.js';
import { hasDataKeys } from './json/json-profile.js';
import { commonType } from './merge-types.js';
import { inferType } from './text/infer-type.js';

/** What the user has said of a column, by giving its type or by partitioning by it. */
export interface Declaration {
  readonly path: readonly string[];
  readonly type?: Type;
  /** Set if a time transform needs it to hold dates or times, whatever its values look like. */
  readonly holds?: 'dates' | 'times';
}

export interface InferredSchema {
  readonly fields: readonly Field[];
  readonly notes: readonly string[];
}

function timeType({ text, declared }: ColumnProfile, needsClock: boolean): Type {
  const typed = declared.filter(isTemporal);
  if (typed.length > 0 && text.facts.size === 0) return commonType(typed);
  const hasCounts = [...text.facts.keys()].some((fact) => fact !== 'counts calendar' && /^counts|count$/.test(fact));
  const onlyDates = text.facts.size > 0 && !hasCounts && !text.has('time of day') && !needsClock;
  return commonType([...typed, onlyDates ? DATE : TIMESTAMP]);
}

/** Lower case comes first, so that of `e` and `E` it is `e` that keeps its name. */
const byName = (a: ColumnProfile, b: ColumnProfile) => (a.name < b.name ? 1 : -1);

class SchemaInference {
  readonly notes: string[] = [];
  readonly #options: InputOptions;

  constructor(options: InputOptions) {
    this.#options = options;
  }

  fieldsOf(parent: ColumnProfile, declarations: readonly Declaration[], prefix: string): Field[] {
    const columns = this.#columnsOf(parent, declarations, prefix);
    const exact = new Set(columns.map(({ name }) => name));
    const taken = new Set(columns.map(({ name }) => name.toLowerCase()));
    const used = new Set<string>();
    const named = columns.sort(byName).map((column) => {
      let { name } = column;
      if (used.has(name.toLowerCase())) {
        for (name of numberedNames(column.name)) if (!taken.has(name.toLowerCase())) break;
        taken.add(name.toLowerCase());
        this.notes.push(
          `${quoted(prefix + column.name)} became the column ${quoted(prefix + name)}, because another name differs from it only in letter case.`,
        );
      }
      used.add(name.toLowerCase());
      return { name, column };
    });
    named.sort((a, b) => a.column.position - b.column.position || -byName(a.column, b.column));
    return named.map(({ name, column }) => {
      const isMeant = ([first]: readonly string[]) =>
        first === name || (!exact.has(first) && looseName(first) === looseName(name));
      const own = declarations
        .filter(({ path }) => isMeant(path))
        .map((each) => ({ ...each, path: each.path.slice(1) }));
      return optionalField(name, this.#typeOf(column, own, prefix + name));
    });
  }

  /** Files that spell a name in different letter cases share one column. So do loose spellings of a declared one. */
  #columnsOf({ children }: ColumnProfile, declarations: readonly Declaration[], prefix: string): ColumnProfile[] {
    const declared = new Set(declarations.map(({ path }) => looseName(path[0])));
    const groups = new Map<string, ColumnProfile[]>();
    for (const child of children.values()) {
      const loose = looseName(child.name);
      const key = declared.has(loose) ? loose : child.name.toLowerCase();
      groups.set(key, [...(groups.get(key) ?? []), child]);
    }
    return [...groups.values()].flatMap((group) => {
      if (group.length === 1 || group.filter((each) => each.hasTwin).length > 1) return group;
      const [{ name }, { name: other }] = group.sort(byName);
      this.notes.push(
        `${quoted(prefix + other)} and ${quoted(prefix + name)}, from different files, were taken for one column.`,
      );
      return group.reduce((merged, each) => merged.merge(each), new ColumnProfile(name));
    });
  }

  #typeOf(profile: ColumnProfile, declarations: readonly Declaration[], name: string): Type {
    const own = declarations.filter(({ path }) => path.length === 0);
    const given = own.find(({ type }) => type)?.type;
    if (given) return given;
    if (own.some(({ holds }) => holds))
      return timeType(
        profile,
        own.some(({ holds }) => holds === 'times'),
      );
    const { shapes, declared, text } = profile;
    if (shapes.length === 0) return this.#primitiveOf(profile, name);
    const isMixed = declared.length > 0 || text.facts.size > 0 || (shapes.includes('list') && shapes.length > 1);
    if (isMixed) {
      this.notes.push(`The column ${quoted(name)} holds JSON text, because its values have different shapes.`);
      return STRING;
    }
    if (shapes.includes('list')) return listOf(this.#typeOf(profile.part('elements'), [], `${name}.element`));
    const inner = declarations.filter(({ path }) => path.length > 0);
    if (shapes.includes('map') || (inner.length === 0 && hasDataKeys(profile))) {
      if (profile.mostKeys > 0)
        this.notes.push(`The column ${quoted(name)} became a MAP, because its keys look like data.`);
      const key = profile.keys && profile.mostKeys === 0 ? this.#typeOf(profile.keys, [], `${name}.key`) : STRING;
      return mapOf(key, this.#typeOf(profile.mapValues(), [], `${name}.value`));
    }
    return profile.children.size > 0 ? { kind: 'struct', fields: this.fieldsOf(profile, inner, `${name}.`) } : STRING;
  }

  #primitiveOf({ text, declared }: ColumnProfile, name: string): Type {
    const inferred = text.facts.size > 0 ? inferType(text, name, this.#options) : undefined;
    if (inferred?.reason) this.notes.push(`The column ${quoted(name)} stays text, because ${inferred.reason}.`);
    const types = [...declared, ...(inferred ? [inferred.type] : [])];
    const type = commonType(types);
    const found = [...new Set(types.map(typeSql))].sort();
    if (found.length > 1)
      this.notes.push(
        `The column ${quoted(name)} is ${typeSql(type)}, because files give it as ${found.join(' and ')}.`,
      );
    return type;
  }
}

export function inferSchema(
  profile: ColumnProfile,
  declarations: readonly Declaration[],
  options: InputOptions,
): InferredSchema {
  const inference = new SchemaInference(options);
  const { fields, notes } = withDistinctFullNames(inference.fieldsOf(profile, declarations, ''));
  return { fields, notes: [...inference.notes, ...notes] };
}
