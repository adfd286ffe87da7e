// What has been seen of a column, or of a whole file: its text, the types that files declare for it, and its parts.
// Profiles merge to the same result in any order.

import { type Field, isNested, type PrimitiveType, type Type, typeSql, UNTYPED } from '../schema/types.js';
import { type FindColumn, looseName } from './column-names.js';
import { TextEvidence } from './text/text-evidence.js';

export type Shape = 'struct' | 'list' | 'map';

export class ColumnProfile {
  readonly name: string;
  readonly text: TextEvidence;
  /** The nested forms that its values have, and the primitive types that Parquet and Arrow files give it. */
  shapes: readonly Shape[] = [];
  declared: readonly PrimitiveType[] = [];
  /** The latest place that it has among its siblings. Columns are ordered by this. */
  position = 0;
  /** Whether some file has it beside a column of a like name, so that the two must not be merged. */
  hasTwin = false;
  /** The most keys in one JSON object. It is 0 for a struct that a file declares. */
  mostKeys = 0;
  /** A list's elements, and a map's keys and values. */
  elements: ColumnProfile | undefined;
  keys: ColumnProfile | undefined;
  values: ColumnProfile | undefined;
  #children: Map<string, ColumnProfile> | undefined;

  constructor(name = '') {
    this.name = name;
    this.text = new TextEvidence(name);
  }

  /** A struct's fields, or a file's columns, by their exact names. */
  get children(): ReadonlyMap<string, ColumnProfile> {
    return this.#children ?? NO_CHILDREN;
  }

  child(name: string, position = 0): ColumnProfile {
    this.#children ??= new Map();
    let child = this.#children.get(name);
    if (!child) {
      child = new ColumnProfile(name);
      this.#children.set(name, child);
    }
    child.position = Math.max(child.position, position);
    return child;
  }

  part(which: 'elements' | 'keys' | 'values'): ColumnProfile {
    this[which] ??= new ColumnProfile(this.name);
    return this[which];
  }

  addShape(shape: Shape): void {
    if (!this.shapes.includes(shape)) this.shapes = [...this.shapes, shape];
  }

  declare(type: PrimitiveType): void {
    if (!this.declared.some((known) => typeSql(known) === typeSql(type))) this.declared = [...this.declared, type];
  }

  /** Pools the children as a map's values, and forgets their names. */
  turnIntoMap(): void {
    this.addShape('map');
    this.values = this.mapValues();
    this.#children = undefined;
  }

  /** The values that it has if it is taken for a map. */
  mapValues(): ColumnProfile {
    const all = [...(this.values ? [this.values] : []), ...this.children.values()];
    return all.reduce((pooled, each) => pooled.merge(each), new ColumnProfile(this.name));
  }

  /** Adds what another profile has seen. Set `isOneFile` if that is a single file's, so that its twins are noticed. */
  merge(other: ColumnProfile, isOneFile = false): this {
    this.text.merge(other.text);
    for (const shape of other.shapes) this.addShape(shape);
    for (const type of other.declared) this.declare(type);
    this.position = Math.max(this.position, other.position);
    this.mostKeys = Math.max(this.mostKeys, other.mostKeys);
    this.hasTwin ||= other.hasTwin;
    for (const which of ['elements', 'keys', 'values'] as const)
      if (other[which]) this.part(which).merge(other[which], isOneFile);
    if (other.children.size === 0) return this;
    const alike = new Map<string, ColumnProfile>();
    for (const child of other.children.values()) {
      const own = this.child(child.name).merge(child, isOneFile);
      if (!isOneFile) continue;
      const twin = alike.get(looseName(child.name));
      if (twin) twin.hasTwin = own.hasTwin = true;
      else alike.set(looseName(child.name), own);
    }
    return this;
  }
}

const NO_CHILDREN: ReadonlyMap<string, ColumnProfile> = new Map();

/** Adds the text that a profile has for each of these fields, and for the fields inside them, to `byId`. */
export function collectEvidence(
  byId: Map<number, TextEvidence>,
  fields: readonly Field[],
  { children }: ColumnProfile,
  find: FindColumn,
): Map<number, TextEvidence> {
  const visit = ({ id, name, type }: Field, profile: ColumnProfile | undefined): void => {
    if (!profile || type.kind === 'string') return;
    if (!isNested(type)) byId.set(id, (byId.get(id) ?? new TextEvidence(name)).merge(profile.text));
    else if (type.kind === 'struct') collectEvidence(byId, type.fields, profile, find);
    else if (type.kind === 'list') visit(type.fields[0], profile.elements);
    else {
      const keys = new ColumnProfile(name);
      for (const key of profile.children.keys()) keys.text.observe(key, 'plain');
      visit(type.fields[0], keys);
      visit(type.fields[1], profile.mapValues());
    }
  };
  for (const child of children.values()) {
    const field = find(fields, child.name);
    if (field) visit(field, child);
  }
  return byId;
}

/** Records the type that a file gives a column. A column that holds only nulls could be anything. */
export function declareType(profile: ColumnProfile, type: Type): void {
  if (!isNested(type)) {
    if (type !== UNTYPED) profile.declare(type);
    return;
  }
  profile.addShape(type.kind);
  for (const [i, child] of type.fields.entries()) {
    const part = type.kind === 'list' ? 'elements' : i === 0 ? 'keys' : 'values';
    declareType(type.kind === 'struct' ? profile.child(child.name, i) : profile.part(part), child.type);
  }
}
