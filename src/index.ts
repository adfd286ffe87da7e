// The public exports. Their signatures are locked in test/package/api.txt.

export type { AddFilesOptions, AddFilesResult } from './catalog/adopt/add-files.js';
export { type Catalog, type CreateTableOptions, openCatalog } from './catalog/catalog.js';
export type { CatalogOptions } from './catalog/context.js';
export type { StatementResult } from './catalog/ddl/run-statements.js';
export type { ColumnDefinition, PartitionDefinition, TableDefinition } from './catalog/ddl/table-definition.js';
export type { ImportDetails, ImportOptions, ImportResult } from './catalog/import-files.js';
export { type OpenTableOptions, openTable } from './catalog/open-table.js';
export type { RestOptions, SigV4Options } from './catalog/rest/rest-options.js';
export type { CommitResult, PartitionLoss } from './commit/commit-result.js';
export type { MergeSchemaOptions, RowOptions } from './convert/row-options.js';
export type { ColumnName, InputRow, InputValue, JsonRow, Rows, SelectedRow } from './convert/row-types.js';
export type { DateInput, Nullable } from './dates/arguments.js';
export {
  addMonths,
  currentDate,
  currentTimestamp,
  dateAdd,
  dateDiff,
  dateFormat,
  dateFromUnixDate,
  datePart,
  dateSub,
  day,
  dayName,
  dayOfMonth,
  dayOfWeek,
  dayOfYear,
  extract,
  fromUnixtime,
  fromUtcTimestamp,
  hour,
  lastDay,
  makeDate,
  makeTimestamp,
  minute,
  month,
  monthName,
  monthsBetween,
  nextDay,
  now,
  quarter,
  second,
  sequence,
  timestampAdd,
  timestampDiff,
  timestampMicros,
  timestampMillis,
  timestampSeconds,
  toDate,
  toTimestamp,
  toUnixTimestamp,
  toUtcTimestamp,
  unixDate,
  unixMicros,
  unixMillis,
  unixSeconds,
  unixTimestamp,
  weekday,
  weekOfYear,
  year,
} from './dates/date-functions.js';
export type { DateField, DateUnit, TimeUnit, Weekday } from './dates/keywords.js';
export { toJsDate } from './dates/to-js-date.js';
export { dateTrunc, trunc } from './dates/trunc.js';
export { ChronopartError, type ErrorCode, type ErrorContext } from './errors.js';
export type { Parameter, ParameterValues } from './expr/bind.js';
export { type EvaluateOptions, type Evaluation, evaluate } from './expr/evaluate.js';
export type { Comparison, FilterBuilder, Operand } from './expr/filter-builder.js';
export { type Filter, filter } from './expr/filter-builder.js';
export type { TimeOptions, TimestampInput } from './expr/session.js';
export type { PartitionValues } from './iceberg/partition-values.js';
export type { DateOrder, DecimalMark, EpochUnit, InputOptions } from './import/input-options.js';
export type { Dialect } from './planner/time-predicate.js';
export type { FilterOptions, QueryOptions, VersionOptions } from './scan/query.js';
export type { RowsOptions } from './scan/row-stream.js';
export type { ScanOptions } from './scan/scan.js';
export type { Scalar, Value } from './schema/values.js';
export type { S3Credentials, S3Encryption, S3Options } from './storage/s3-options.js';
export type { DryRunOption } from './table/check-options.js';
export type { CompactOptions } from './table/compact.js';
export type { DeleteOptions } from './table/delete.js';
export type { ColumnDescription, TableDescription } from './table/describe.js';
export type { ExpireOptions, ExpireResult } from './table/expire/expire.js';
export type { Explanation } from './table/explain.js';
export type { SnapshotInfo } from './table/history.js';
export type { PartitionInfo } from './table/list-partitions.js';
export type { Plan, PlannedFile } from './table/plan.js';
export type { RollbackOptions, RollbackResult } from './table/rollback.js';
export type { TableWriter } from './table/streaming/table-writer.js';
export type { CheckpointOption, TableWriterOptions, WriterCommit } from './table/streaming/writer-options.js';
export type { Table } from './table/table.js';
export type { VerifyResult } from './table/verify.js';
export type {
  CommitOptions,
  OverwriteOptions,
  OverwriteResult,
  UpsertOptions,
  WriteMode,
  WriteOptions,
} from './table/write.js';
export type { CommitFilesOptions, WriteFilesOptions, WrittenFiles } from './table/written-files.js';
export type { CustomTransform, CustomTransformOutput, CustomTransformValues } from './transforms/custom-transforms.js';
export type { SizedTransformFunction, TransformFunction } from './transforms/public-transforms.js';
export { transforms } from './transforms/public-transforms.js';
export type { TransformInput, TransformOptions } from './transforms/single-values.js';
export type { Progress, WriterOptions } from './writer/writer-options.js';
