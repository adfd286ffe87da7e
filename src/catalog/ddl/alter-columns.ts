// Changes to a table's columns. Files stay as they are: they are read by field id.

import { lastOf } from '../../arrays.js';
import { widens } from '../../schema/evolution.js';
import { allFields, assignIds, findField, fullNames, resolvePath } from '../../schema/fields.js';
import { type Field, isNested, typeSql } from '../../schema/types.js';
import type { Alteration, Position } from '../../sql/alteration-parser.js';
import { quoted } from '../../text.js';
import { findTransform } from '../../transforms/registry.js';
import { fieldOf, typeOf } from './new-table.js';
import { badDefinition, type TableDraft } from './partition-fields.js';

type Edit = (siblings: readonly Field[], parent: Field | undefined) => readonly Field[];

/** Edits the fields under a path, which may pass through `element`, `key` and `value`. */
function editUnder(fields: readonly Field[], path: readonly string[], edit: Edit, parent?: Field): readonly Field[] {
  if (path.length === 0) return edit(fields, parent);
  const [field] = resolvePath(fields, path.slice(0, 1), 'INVALID_DEFINITION');
  const { type } = field;
  if (!isNested(type)) throw badDefinition(`The column ${quoted(field.name)} has no fields inside it.`);
  if (parent?.type.kind === 'map' && field.name === 'key') throw badDefinition("A map's keys cannot be changed.");
  return fields.with(fields.indexOf(field), {
    ...field,
    type: { ...type, fields: editUnder(type.fields, path.slice(1), edit, field) },
  });
}

function placed(siblings: readonly Field[], field: Field, position: Position | undefined): readonly Field[] {
  if (!position) return [...siblings, field];
  const before =
    position.after === null ? -1 : siblings.indexOf(resolvePath(siblings, [position.after], 'INVALID_DEFINITION')[0]);
  return siblings.toSpliced(before + 1, 0, field);
}

/** Refuses a new column name that a partition field of any spec has, unless that field is the column itself. */
export function checkPartitionNames(draft: TableDraft, before: readonly Field[]): void {
  const oldNames = new Map(fullNames(before).map(([name, { id }]) => [id, name]));
  for (const [name, { id }] of fullNames(draft.fields)) {
    const clashes = (field: TableDraft['history'][number]) =>
      field.name.toLowerCase() === name.toLowerCase() && !(field.transform === 'identity' && field['source-id'] === id);
    if (oldNames.get(id) !== name && [...draft.history, ...draft.partitionFields].some(clashes))
      throw badDefinition(`A column cannot be named ${quoted(name)}: a partition field has or had that name.`);
  }
}

/** The ids of the columns that other parts of the metadata refer to. */
export interface References {
  readonly identifiers: readonly number[];
  readonly sorted: readonly number[];
}

function checkDroppable(draft: TableDraft, field: Field, references: References): void {
  const ids = allFields([field]).map(({ id }) => id);
  const sources = draft.partitionFields.flatMap(({ 'source-id': id }) => [
    id,
    draft.derivations.get(id)?.sourceId ?? id,
  ]);
  if (sources.some((id) => ids.includes(id)))
    throw badDefinition(`The table is partitioned by ${quoted(field.name)}. Drop that partition field first.`);
  if ([...references.identifiers, ...references.sorted].some((id) => ids.includes(id)))
    throw badDefinition(`The column ${quoted(field.name)} is in the table's sort order or identifier.`);
}

function changed(draft: TableDraft, field: Field, change: Alteration & { kind: 'change-column' }): Field {
  const type = change.type ? typeOf(change.type) : field.type;
  if (change.type && !widens(field.type, type)) {
    const allowed = 'INT widens to BIGINT, FLOAT to DOUBLE, and a DECIMAL to more digits';
    throw badDefinition(
      `The column ${quoted(field.name)} cannot change from ${typeSql(field.type)} to ${typeSql(type)}: only ${allowed}.`,
    );
  }
  const blocking = [...draft.derivations.values()].find(
    ({ sourceId, transform }) => sourceId === field.id && !isNested(type) && !findTransform(transform)?.accepts(type),
  );
  if (change.type && blocking)
    throw badDefinition(`The transform ${blocking.transform} of ${quoted(field.name)} does not take ${typeSql(type)}.`);
  if (change.required && !field.required)
    throw badDefinition(`The column ${quoted(field.name)} cannot become NOT NULL: its files may hold nulls.`);
  return { ...field, type, doc: change.comment ?? field.doc, required: change.required ?? field.required };
}

type ColumnAlteration = Alteration & { kind: `${string}-column` };

function editFor(draft: TableDraft, change: ColumnAlteration, references: References): Edit {
  return (siblings, parent) => {
    const inStruct = !parent || parent.type.kind === 'struct';
    if (!inStruct && (change.kind !== 'change-column' || change.position))
      throw badDefinition(`Only the type of what ${quoted(parent.name)} holds can be changed.`);
    if (change.kind === 'add-column') {
      if (change.ifNotExists && findField(siblings, change.column.name)) return siblings;
      if (change.column.required)
        throw badDefinition(
          `The new column ${quoted(change.column.name)} cannot be NOT NULL: existing rows have no value for it.`,
        );
      const [field] = assignIds([fieldOf(change.column)], draft.lastColumnId);
      draft.lastColumnId += allFields([field]).length;
      return placed(siblings, field, change.position);
    }
    if (change.kind === 'drop-column' && change.ifExists && !findField(siblings, lastOf(change.path))) return siblings;
    const [field] = resolvePath(siblings, change.path.slice(-1), 'INVALID_DEFINITION');
    const index = siblings.indexOf(field);
    if (draft.derivations.has(field.id))
      throw badDefinition(`The column ${quoted(field.name)} is derived, and cannot be changed.`);
    if (parent?.type.kind === 'map' && index === 0) throw badDefinition("A map's keys cannot be changed.");
    if (change.kind === 'drop-column') {
      checkDroppable(draft, field, references);
      return siblings.toSpliced(index, 1);
    }
    if (change.kind === 'rename-column') return siblings.with(index, { ...field, name: change.to });
    if (change.required === false && allFields([field]).some(({ id }) => references.identifiers.includes(id))) {
      throw badDefinition(
        `The column ${quoted(field.name)} must stay NOT NULL: it is, or holds, one of the table's identifier fields.`,
      );
    }
    return change.position
      ? placed(siblings.toSpliced(index, 1), field, change.position)
      : siblings.with(index, changed(draft, field, change));
  };
}

export function alterColumns(draft: TableDraft, change: ColumnAlteration, references: References): void {
  const parent = change.kind === 'add-column' ? change.parent : change.path.slice(0, -1);
  draft.fields = editUnder(draft.fields, parent, editFor(draft, change, references));
}
