// Checking a program's rows, and holding them as batches. With `mergeSchema`, its fields grow to fit the rows.

import type { Data } from 'apache-arrow';
import { type Batch, batchSize } from '../columns/column.js';
import { concatBatches } from '../columns/concat.js';
import { ChronopartError, messageOf } from '../errors.js';
import { columnCount, isProvisional, isSame, provisionalField, reconcile } from '../schema/evolution.js';
import { allFields, checkFields, checkFullNames, fullNames } from '../schema/fields.js';
import { type Field, isNested, TIMESTAMP, type Type } from '../schema/types.js';
import { quoted } from '../text.js';
import { UTC, type Zone } from '../time/zone.js';
import { describeArrow, fieldsOfArrow } from './arrow-types.js';
import { conform, type TypedBatches } from './conform.js';
import { fitRows, siftRows } from './fit-rows.js';
import { importRows, sliceData } from './from-arrow.js';
import { isRecord } from './from-js.js';
import { objectAdder } from './from-objects.js';
import { fieldsForRow, TooManyColumns, withoutUntyped } from './grow-schema.js';
import { RowCollector } from './row-collector.js';
import { leafConverters, newColumnLimit, type RowOptions } from './row-options.js';
import { ValueError } from './value-error.js';
import { warnOnce } from './warn-once.js';

/** The table that rows are meant for. */
export interface RowTarget {
  readonly name: string;
  readonly fields: readonly Field[];
  /** The zone of text that names none. */
  readonly zone: Zone;
  /** In lower case, the names of partition fields and derived columns, which no new column may take. */
  readonly reservedNames: ReadonlySet<string>;
}

function warnOfUnit(table: string, column: string, value: number, { epochUnit }: RowOptions): void {
  const place = `${value} in the column ${quoted(column)} of ${table}`;
  const [code, message] = epochUnit
    ? [
        'CHRONOPART_EPOCH_UNIT',
        `${place} is after the year 9999 with epochUnit: '${epochUnit}'. It may count a smaller unit.`,
      ]
    : [
        'CHRONOPART_EPOCH_SECONDS',
        `${place} was read as milliseconds, which is in 1970. If it is seconds, give epochUnit: 's'.`,
      ];
  warnOnce(code, `${table}.${column}`, message);
}

/** Arrow gives a Date no zone tag, so here an untagged timestamp is an instant, not a local time. */
function asInstants(type: Type): Type {
  if (!isNested(type)) return type.kind === 'timestamp_ntz' ? TIMESTAMP : type;
  return { ...type, fields: type.fields.map((field) => ({ ...field, type: asInstants(field.type) })) };
}

export class RowBuffer {
  /** The rows that are held. */
  length = 0;
  #fields: readonly Field[];
  #target: RowTarget;
  readonly #options: RowOptions;
  #batches: Batch[] = [];
  #batchBytes = 0;
  #collector: RowCollector;
  #addObject: (row: unknown) => void;
  #allowance: number;
  /** The provisional fields that rows already taken have, whose types are therefore settled. */
  readonly #settled = new Set<number>();

  constructor(target: RowTarget, options: RowOptions) {
    this.#target = target;
    this.#options = options;
    this.#allowance = newColumnLimit(options);
    this.#fields = target.fields;
    [this.#collector, this.#addObject] = this.#collecting(target.fields);
  }

  get fields(): readonly Field[] {
    return this.#fields;
  }

  /** Roughly the memory that the rows take. */
  get bytes(): number {
    return this.#batchBytes + this.#collector.bytes;
  }

  get hasFullBatch(): boolean {
    return this.#batches.length > 0;
  }

  /** Adds one object, or throws a ValueError and changes nothing. */
  add(row: unknown): void {
    try {
      this.#addObject(row);
    } catch (error) {
      if (!(error instanceof ValueError && this.#options.mergeSchema && isRecord(row))) throw error;
      this.#addGrowing(row);
    }
    this.length++;
    if (this.#collector.isFull) this.#endBatch();
  }

  /**
   * Adds the rows of an Arrow struct array, and gives each bad one to `onBadRow`. With `copies` they may be held while
   * the caller reuses its memory. `check` may refuse a batch by throwing a ValueError.
   */
  addArrow(
    rows: Data,
    copies: boolean,
    onBadRow: (error: ValueError, index: number) => void,
    check?: (batch: Batch) => void,
  ): void {
    this.#endBatch();
    const given = fieldsOfArrow(describeArrow(rows.type).children);
    if (this.#options.mergeSchema) {
      const wanted = given.map(({ name, type }) => provisionalField(name, asInstants(type)));
      const { fields } = reconcile(this.#fields, wanted);
      try {
        if (!isSame(fields, this.#fields)) this.#grow(fields, null);
      } catch (error) {
        // What is wrong with the columns is wrong with every row.
        throw error instanceof ValueError ? error.at({ row: 1 }) : error;
      }
    }
    const convert = (some: Data) => {
      const batch = fitRows(importRows(some, given), given, this.#fields, { zone: this.#target.zone, naiveZone: UTC });
      check?.(batch);
      return batch;
    };
    for (const part of siftRows(rows, sliceData, convert)) {
      if ('error' in part) onBadRow(part.error, part.index);
      else {
        this.#push(copies ? concatBatches([part]) : part);
        this.length += part.length;
      }
    }
  }

  take(): TypedBatches {
    this.#endBatch();
    const taken = { fields: this.#fields, batches: this.#batches };
    [this.#batches, this.#batchBytes, this.length] = [[], 0, 0];
    if (this.#options.mergeSchema)
      for (const field of allFields(this.#fields)) if (isProvisional(field)) this.#settled.add(field.id);
    return taken;
  }

  /** Moves to a later version of the table, unless the rows that are held do not fit it. */
  retarget(target: RowTarget): void {
    const { fields, sources } = reconcile(target.fields, this.#fields);
    try {
      this.#switchTo(fields, sources);
      this.#target = target;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
    }
  }

  #collecting(fields: readonly Field[]): [RowCollector, (row: unknown) => void] {
    const { name, zone } = this.#target;
    const collector = new RowCollector(fields);
    const leaf = leafConverters(this.#options, zone, (id, value) =>
      warnOfUnit(name, fullNames(fields).find(([, field]) => field.id === id)?.[0] ?? '', value, this.#options),
    );
    return [
      collector,
      objectAdder(collector, fields, { zone, leaf, hasEpochUnit: this.#options.epochUnit !== undefined }),
    ];
  }

  #addGrowing(row: Record<string, unknown>): void {
    const isFree = (field: Field) => isProvisional(field) && !this.#settled.has(field.id);
    const fields = fieldsForRow(this.#fields, row, isFree, this.#allowance);
    const known = withoutUntyped(row, { kind: 'struct', fields });
    if (fields !== this.#fields) {
      // The row is tried first, so that a bad one adds no column.
      this.#collecting(fields)[1](known);
      this.#grow(fields, row);
    }
    this.#addObject(known);
  }

  #grow(fields: readonly Field[], value: unknown): void {
    const added = columnCount(fields) - columnCount(this.#fields);
    if (added > this.#allowance) throw new TooManyColumns(value);
    try {
      checkFields(fields);
      checkFullNames(fields);
    } catch (error) {
      throw error instanceof ChronopartError
        ? new ValueError(value, `cannot add its columns: ${messageOf(error)}`)
        : error;
    }
    const taken = fullNames(fields).find(
      ([name, field]) => isProvisional(field) && this.#target.reservedNames.has(name.toLowerCase()),
    );
    if (taken)
      throw new ValueError(value, 'cannot add this column, because the partitioning uses its name.').within(taken[0]);
    try {
      this.#switchTo(fields, this.#fields);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw new ValueError(value, `needs a type that an earlier row does not fit: ${error.shown} ${error.message}`);
    }
    this.#allowance -= added;
  }

  /** `sources` are the present fields, with the ids that they have among the new ones. */
  #switchTo(fields: readonly Field[], sources: readonly Field[]): void {
    this.#endBatch();
    // Joined first, so that a run of new columns does not leave a tiny batch each to be widened again and again.
    const parts = this.#batches.length > 16 && this.length < 1024 ? [concatBatches(this.#batches)] : this.#batches;
    const batches = parts.map((batch) => conform(batch, sources, fields));
    [this.#batches, this.#batchBytes, this.#fields] = [[], 0, fields];
    for (const batch of batches) this.#push(batch);
    [this.#collector, this.#addObject] = this.#collecting(fields);
  }

  #endBatch(): void {
    for (const batch of this.#collector.take()) this.#push(batch);
  }

  #push(batch: Batch): void {
    this.#batches.push(batch);
    this.#batchBytes += batchSize(batch);
  }
}
