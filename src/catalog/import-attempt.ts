// One attempt at an import: sampling the files, settling the table's columns, and writing the rows.

import type { Batch } from '../columns/column.js';
import type { CommitResult } from '../commit/commit-result.js';
import { ChronopartError, hasCode } from '../errors.js';
import type { DataFile } from '../iceberg/data-file.js';
import { reservedNames } from '../iceberg/schema-change.js';
import type { TableState } from '../iceberg/table-state.js';
import type { Dataset } from '../import/dataset.js';
import { type Declaration, type InferredSchema, inferSchema } from '../import/infer-schema.js';
import { mergeProfile } from '../import/merge-profile.js';
import { type RejectSink, Rejects } from '../import/rejects.js';
import { untilAborted } from '../outage.js';
import { sessionFor } from '../scan/query.js';
import { reconcile } from '../schema/evolution.js';
import { type Field, fieldSql } from '../schema/types.js';
import type { PartitionSyntax } from '../sql/syntax.js';
import { describeColumns } from '../table/describe.js';
import { heldShare, writeHeld } from '../table/held-write.js';
import { keyColumnsOf, requiringKey } from '../table/upsert/key-columns.js';
import { type OverwriteResult, stageWrite } from '../table/write.js';
import type { Zone } from '../time/zone.js';
import { getZone } from '../time/zone-ids.js';
import { BatchSpool } from '../writer/batch-spool.js';
import { type CatalogContext, handleFor } from './context.js';
import { createAtOnce } from './create-table.js';
import { newTable } from './ddl/new-table.js';
import { partitionSyntax } from './ddl/table-definition.js';
import {
  checkGivenTypes,
  checkNewColumns,
  declarationsOf,
  expectationOf,
  withRealNames,
} from './import-declarations.js';
import type { ImportHooks, ImportOptions, ImportResult } from './import-files.js';
import { pinnedZoneNotes, rowsWithoutTime, schemaNotes, summarised } from './import-notes.js';
import type { TableName } from './names.js';

interface ImportJob {
  readonly context: CatalogContext;
  readonly name: TableName;
  readonly existing: TableState | undefined;
  readonly dataset: Dataset;
  readonly options: ImportOptions;
  readonly hooks: ImportHooks;
}

const sqlOf = ({ fields }: InferredSchema) => fields.map((field) => fieldSql(field)).join();

export class ImportAttempt {
  readonly #job: ImportJob;
  readonly #partitionBy: readonly PartitionSyntax[];
  readonly #declarations: readonly Declaration[];
  /** The columns as the sample shows them, and then as all that was read does. */
  #schema: InferredSchema = { fields: [], notes: [] };
  #sampleHeld = true;
  #rejected = 0;
  #written: { readonly state: TableState; readonly files: readonly DataFile[] | undefined } | undefined;

  constructor(job: ImportJob) {
    this.#job = job;
    this.#partitionBy = partitionSyntax(job.options.partitionBy);
    this.#declarations = declarationsOf(this.#partitionBy, job.options);
  }

  /** Gives undefined, with nothing changed, if a sample turns out not to stand for the whole input. */
  async run(samplesAll: boolean): Promise<ImportResult | undefined> {
    const { existing, dataset, options, hooks } = this.#job;
    await dataset.sample(expectationOf(existing, this.#declarations), samplesAll, options.signal);
    this.#schema = this.#infer();
    let state: TableState | undefined;
    try {
      state = existing ? this.#checkGrowth(existing) : await this.#stageTable(samplesAll);
    } catch (error) {
      if (!hasCode(error, 'INVALID_DEFINITION', 'INVALID_ARGUMENT', 'INVALID_INPUT')) throw error;
      // A column that no sampled row has, or not in a type that suits its transform, may still come later.
      if (!samplesAll) return undefined;
      throw dataset.problem ?? error;
    }
    if (!state) return undefined;
    const rejects =
      hooks.openRejects?.() ??
      (options.rejects === undefined ? undefined : new Rejects(options.dryRun ? undefined : options.rejects));
    try {
      const result = await (options.mode === 'upsert' ? this.#upsert(state, rejects) : this.#write(state, rejects));
      return result && this.#resultOf(result, this.#written?.state ?? state);
    } finally {
      rejects?.close();
    }
  }

  #infer(): InferredSchema {
    const { existing, dataset, options } = this.#job;
    if (!existing) return inferSchema(dataset.profile, this.#declarations, options);
    if (!options.mergeSchema) return { fields: existing.visible, notes: [] };
    const typed = this.#declarations.filter(({ type }) => type);
    return mergeProfile(existing.visible, dataset.profileWithout(reservedNames(existing)), typed, options);
  }

  #checkGrowth(existing: TableState): TableState {
    const { options } = this.#job;
    if (!options.mergeSchema) return existing;
    const { fields } = this.#schema;
    checkNewColumns(existing, fields, options);
    checkGivenTypes(fields, options);
    return existing;
  }

  /** A table that cannot be staged is created only once its columns are certain. Until then this gives undefined. */
  async #stageTable(isCertain: boolean): Promise<TableState | undefined> {
    const { context, name, dataset, options } = this.#job;
    const { fields } = this.#schema;
    const [only, second] = dataset.paths;
    if (fields.length === 0)
      throw new ChronopartError(
        'INVALID_INPUT',
        `There are no columns to make a table from, because ${second === undefined && only !== '-' ? only : 'the input'} has no rows.`,
      );
    checkGivenTypes(fields, options);
    const zone = getZone(options.timeZone ?? context.settings.timeZone);
    const table = newTable(fields, withRealNames(this.#partitionBy, fields), {}, zone);
    const staged = await untilAborted(options.signal, () => context.backend.stage(name, table, options.dryRun));
    if (staged || !isCertain) return staged;
    // If the name was taken meanwhile, the import starts again on that table.
    return createAtOnce(context, name, table);
  }

  async *#batches(
    state: TableState,
    fields: readonly Field[],
    sessionZone: Zone,
    rejects: RejectSink | undefined,
  ): AsyncGenerator<Batch> {
    const { existing, dataset, options } = this.#job;
    const isInferred = !existing || options.mergeSchema === true;
    const ignoredKeys = [...state.specs.values()].flatMap((spec) => spec.fields.map((field) => field.name));
    const zone = options.inputTimeZone === undefined ? sessionZone : getZone(options.inputTimeZone);
    const add: RejectSink['add'] = (...reject) => {
      this.#rejected++;
      rejects?.add(...reject);
    };
    yield* dataset.batches(fields, zone, {
      rejects: rejects && { add, takesAmbiguous: rejects.takesAmbiguous },
      isInferred,
      ignoredKeys,
    });
    // Reading adds to the profile, so the columns are inferred again from all that was seen.
    const final = !isInferred || dataset.isComplete || dataset.contradictsSample ? this.#schema : this.#infer();
    this.#sampleHeld = !dataset.contradictsSample && (final === this.#schema || sqlOf(final) === sqlOf(this.#schema));
    this.#schema = final;
    if (this.#sampleHeld) rejects?.finish();
  }

  #handle(state: TableState) {
    const { context, name, existing } = this.#job;
    return handleFor(context, name, existing ? undefined : state);
  }

  #onStaged(staged: { readonly state: TableState; readonly files: readonly DataFile[] | undefined }): void {
    this.#written = staged;
    if (staged.files) this.#job.hooks.onFiles?.(staged.state, staged.files);
  }

  async #write(state: TableState, rejects: RejectSink | undefined): Promise<CommitResult | undefined> {
    const { existing, options, hooks } = this.#job;
    const { fields } = this.#schema;
    const growSchema =
      existing && options.mergeSchema ? (newest: TableState) => reconcile(newest.visible, fields).fields : undefined;
    const input = (written: TableState, zone: Zone) => this.#batches(written, written.visible, zone, rejects);
    const staged = await stageWrite(this.#handle(state), options.mode ?? 'append', input, {
      ...options,
      growSchema,
      mark: hooks.mark,
    });
    if (!this.#sampleHeld) return staged.discard().then(() => undefined);
    this.#onStaged(staged);
    return staged.commit();
  }

  async #upsert(state: TableState, rejects: RejectSink | undefined): Promise<CommitResult | undefined> {
    const { existing, options, hooks } = this.#job;
    const handle = this.#handle(state);
    const fields = requiringKey(existing ? this.#schema.fields : state.visible, keyColumnsOf(state, options.on));
    const spool = new BatchSpool(fields, heldShare(options), options.spillFolder);
    try {
      for await (const batch of this.#batches(state, fields, sessionFor(handle, state, options).zone, rejects))
        spool.add({ fields, batches: [batch] });
      if (!this.#sampleHeld) return undefined;
      return await writeHeld(handle, state, 'upsert', spool, {
        ...options,
        mark: hooks.mark,
        onStaged: (staged) => this.#onStaged(staged),
      });
    } finally {
      await spool.close();
    }
  }

  #resultOf(result: CommitResult & Partial<OverwriteResult>, state: TableState): ImportResult {
    const { existing, dataset, options } = this.#job;
    const timeless = rowsWithoutTime(state, this.#written?.files ?? []);
    const ofTable = !existing
      ? pinnedZoneNotes(state, this.#partitionBy)
      : options.mergeSchema && !result.duplicate
        ? schemaNotes(existing, state)
        : [];
    return {
      ...result,
      created: !existing,
      columns: describeColumns(state.visible),
      rejectedRows: this.#rejected,
      rowsWithoutTime: timeless.count,
      timeZone: state.zone.id,
      notes: [
        ...summarised(dataset.notes, dataset.paths),
        ...this.#schema.notes,
        ...timeless.notes,
        ...ofTable,
        ...(result.notes ?? []),
      ],
    };
  }
}
