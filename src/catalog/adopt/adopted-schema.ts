// The columns and the partitioning that some existing files call for.

import { readAhead } from '../../concurrency.js';
import { throwIfAborted } from '../../errors.js';
import { ColumnProfile } from '../../import/column-profile.js';
import { inferSchema } from '../../import/infer-schema.js';
import type { InputOptions } from '../../import/input-options.js';
import { widens, withType } from '../../schema/evolution.js';
import { findField } from '../../schema/fields.js';
import { type Field, isFloating, isNested, optionalField, STRING, type Type } from '../../schema/types.js';
import type { PartitionSyntax } from '../../sql/syntax.js';
import type { Storage } from '../../storage/storage.js';
import { quoted } from '../../text.js';
import { declarationsOf, withRealNames } from '../import-declarations.js';
import type { Candidate } from './candidates.js';
import { openFooter } from './file-adopter.js';
import { folderText } from './folder-values.js';

/** Records the first type that each column has, widened by later ones. A file whose type clashes is refused later, by name. */
function withFileColumns(known: readonly Field[], stored: readonly Field[]): Field[] {
  const fields = [...known];
  for (const { name, type } of stored) {
    const namesake = findField(fields, name);
    if (!namesake) fields.push(optionalField(name, plainType(type)));
    else fields[fields.indexOf(namesake)] = withType(namesake, joinedType(namesake.type, type));
  }
  return fields;
}

function plainType(type: Type): Type {
  if (!isNested(type)) return type;
  return {
    kind: type.kind,
    fields: type.fields.map(({ name, type, required }) => ({ ...optionalField(name, plainType(type)), required })),
  };
}

function joinedType(known: Type, next: Type): Type {
  if (isNested(known) && isNested(next) && known.kind === next.kind)
    return { ...known, fields: withFileColumns(known.fields, next.fields) };
  return widens(known, next) ? next : known;
}

export interface AdoptedSchema {
  readonly fields: readonly Field[];
  /** The columns that have folders, outermost first, and those of them that only folders give for some file. */
  readonly folderColumns: readonly string[];
  readonly folderOnly: readonly string[];
}

/** Reads every footer. `partitionBy` decides which folders count among those above the given paths. */
export async function surveyFiles(
  storage: Storage,
  candidates: readonly Candidate[],
  partitionBy: readonly PartitionSyntax[],
  options: InputOptions & { readonly signal?: AbortSignal },
  notes: Set<string>,
): Promise<AdoptedSchema> {
  let fields: Field[] = [];
  const folders = new ColumnProfile();
  const [folderOnly, notQuantities] = [new Set<string>(), new Set<string>()];
  const isPartitionColumn = (key: string) =>
    partitionBy.some(({ column }) => column[0].toLowerCase() === key.toLowerCase());
  for await (const [candidate, { stored }] of readAhead(candidates, (each) => openFooter(storage, each))) {
    throwIfAborted(options.signal);
    fields = withFileColumns(fields, stored);
    for (const [depth, folder] of candidate.folderValues.entries()) {
      if (folder.isAbove && !isPartitionColumn(folder.key)) continue;
      folders.child(folder.key, depth).text.observe(folderText(folder, options) ?? '', 'plain');
      if (/\.\d+0$/.test(folder.value ?? '')) notQuantities.add(folder.key.toLowerCase());
      if (!findField(stored, folder.key)) folderOnly.add(folder.key.toLowerCase());
    }
  }
  const declarations = declarationsOf(partitionBy, options);
  const inferred = inferSchema(folders, declarations, options);
  const added = inferred.fields.filter(({ name }) => !findField(fields, name));
  for (const note of inferred.notes) if (added.some(({ name }) => note.includes(quoted(name)))) notes.add(note);
  const given = (field: Field) =>
    declarations.find(({ path, type }) => type && path.length === 1 && path[0] === field.name)?.type;
  // As numbers, the folders `v=1.1` and `v=1.10` would become one.
  const asWritten = (field: Field) =>
    isFloating(field.type) && notQuantities.has(field.name.toLowerCase())
      ? withType(field, given(field) ?? STRING)
      : field;
  const folderColumns = inferred.fields.map(({ name }) => name);
  return {
    fields: [...fields.map((field) => withType(field, given(field) ?? field.type)), ...added.map(asWritten)],
    folderColumns,
    folderOnly: folderColumns.filter((name) => folderOnly.has(name.toLowerCase())),
  };
}

/** Without fields from the user, a table is partitioned as its folders are. A column that only folders give must be a field in any case. */
export function adoptedPartitioning(
  given: readonly PartitionSyntax[] | undefined,
  { fields, folderColumns, folderOnly }: AdoptedSchema,
): PartitionSyntax[] {
  const chosen = withRealNames(given ?? [], fields);
  const isChosen = (name: string) =>
    chosen.some(
      ({ transform, column }) => transform === 'identity' && column.join('.').toLowerCase() === name.toLowerCase(),
    );
  const implied = (given ? folderOnly : folderColumns).filter((name) => !isChosen(name));
  return [...chosen, ...implied.map((name) => ({ transform: 'identity', column: [name] }))];
}
