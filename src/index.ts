// The public exports. Their signatures are locked in test/package/api.txt.
export { type Catalog, type CreateTableOptions, openCatalog } from './catalog/catalog.js';
export type { CatalogOptions } from './catalog/context.js';
export type { StatementResult } from './catalog/ddl/run-statements.js';
export type { TableDefinition } from './catalog/ddl/table-definition.js';
export type { ImportOptions, ImportResult } from './catalog/import-files.js';
export type { CommitResult, PartitionLoss } from './commit/commit-result.js';
export type { Rows } from './convert/from-rows.js';
export type { DateInput } from './dates/arguments.js';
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
export { dateTrunc, trunc } from './dates/trunc.js';
export { ChronopartError, type ErrorCode, type ErrorContext } from './errors.js';
export { type EvaluateOptions, type Evaluation, evaluate } from './expr/evaluate.js';
export { type Filter, filter } from './expr/filter-builder.js';
export type { TimeOptions } from './expr/session.js';
export type { QueryOptions } from './scan/query.js';
export type { ScanOptions } from './scan/scan.js';
export type { S3Options } from './storage/s3-options.js';
export type { DryRunOption } from './table/check-options.js';
export type { CompactOptions } from './table/compact.js';
export type { DeleteOptions } from './table/delete.js';
export type { TableDescription } from './table/describe.js';
export type { ExpireOptions, ExpireResult } from './table/expire/expire.js';
export type { Explanation } from './table/explain.js';
export type { SnapshotInfo } from './table/history.js';
export type { PartitionInfo } from './table/list-partitions.js';
export type { Plan, PlannedFile } from './table/plan.js';
export type { RollbackOptions, RollbackResult } from './table/rollback.js';
export type { Table } from './table/table.js';
export type { VerifyResult } from './table/verify.js';
export type { OverwriteOptions, OverwriteResult, WriteOptions } from './table/write.js';
export type { WrittenFiles } from './table/written-files.js';
export type { CustomTransform } from './transforms/custom-transforms.js';
export { type TransformOptions, transforms } from './transforms/public-transforms.js';
export type { Progress } from './writer/writer-options.js';
