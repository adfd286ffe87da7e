// The fields that a table needs for some files, for `mergeSchema`: its own, widened where a value needs it, and new ones.

import { provisionalField, widens, withFields, withType } from '../schema/evolution.js';
import { DOUBLE, decimal, type Field, isNested, LONG, MAX_PRECISION, type PrimitiveType } from '../schema/types.js';
import { findColumn } from './column-names.js';
import { ColumnProfile } from './column-profile.js';
import { type Declaration, type InferredSchema, inferSchema } from './infer-schema.js';
import type { InputOptions } from './input-options.js';

function widened(type: PrimitiveType, { declared, text }: ColumnProfile, options: InputOptions): PrimitiveType {
  const mark = options.decimal ?? text.decimalMarks[0] ?? 'point';
  const needed: PrimitiveType[] = [...declared];
  if (text.has(`too wide for INT with ${mark}`)) needed.push(LONG);
  if (text.has(`too fine for FLOAT with ${mark}`)) needed.push(DOUBLE);
  if (type.kind === 'decimal') {
    const wholes = [
      text.digits[mark].whole,
      ...declared.map((each) => (each.kind === 'decimal' ? each.precision - each.scale : 0)),
    ];
    needed.push(decimal(Math.min(MAX_PRECISION, Math.max(1, ...wholes) + type.scale), type.scale));
  }
  return needed.reduce((widest, each) => (widens(widest, each) && !widens(each, widest) ? each : widest), type);
}

export function mergeProfile(
  fields: readonly Field[],
  profile: ColumnProfile,
  declarations: readonly Declaration[],
  options: InputOptions,
): InferredSchema {
  const notes: string[] = [];
  const grown = (field: Field, own: ColumnProfile | undefined): Field => {
    const { type } = field;
    if (!own) return field;
    if (!isNested(type)) return withType(field, widened(type, own, options));
    if (type.kind === 'struct') return withType(field, withFields(type, merged(type.fields, own, [])));
    const inner = grown(type.fields[type.fields.length - 1], type.kind === 'list' ? own.elements : own.mapValues());
    return withType(field, withFields(type, type.fields.with(-1, inner)));
  };
  const merged = (known: readonly Field[], parent: ColumnProfile, declared: readonly Declaration[]): Field[] => {
    const [result, unknown] = [[...known], new ColumnProfile()];
    const [names, positions] = [new Set(parent.children.keys()), new Map(known.map((field, i) => [field, i]))];
    for (const child of parent.children.values()) {
      const field = findColumn(known, child.name, names);
      // Beside the column's own name, a like one is another column.
      const at =
        field &&
        (field.name === child.name || !names.has(field.name) || field.name.toLowerCase() === child.name.toLowerCase())
          ? positions.get(field)
          : undefined;
      if (at === undefined) unknown.child(child.name).merge(child);
      else result[at] = grown(result[at], child);
    }
    const inferred = inferSchema(unknown, declared, options);
    notes.push(...inferred.notes);
    return [...result, ...inferred.fields.map(({ name, type }) => provisionalField(name, type))];
  };
  return { fields: merged(fields, profile, declarations), notes };
}
