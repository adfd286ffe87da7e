export { type Catalog, type CreateTableOptions, openCatalog } from './catalog/catalog.js';
export type { CatalogOptions } from './catalog/context.js';
export type { StatementResult } from './catalog/execute.js';
export type { ImportOptions, ImportResult } from './catalog/import.js';
export type { TableDefinition } from './catalog/typed-definition.js';
export { ChronopartError, type ErrorCode, type ErrorContext } from './errors.js';
export { type Filter, filter } from './expr/builder.js';
export { type EvaluateOptions, type Evaluation, evaluate } from './expr/evaluate.js';
export type { TimeOptions } from './expr/session.js';
export { type DateInput, dateTrunc, trunc } from './expr/typed.js';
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
} from './expr/typed-functions.js';
export type { Rows } from './input/rows.js';
export type { S3Options } from './storage/s3-options.js';
export type { CompactOptions } from './table/compact.js';
export type { DeleteOptions } from './table/delete.js';
export type { TableDescription } from './table/describe.js';
export type { ExpireOptions, ExpireResult } from './table/expire.js';
export type { Explanation } from './table/explain.js';
export type { SnapshotInfo } from './table/history.js';
export type { DryRunOption } from './table/options.js';
export type { PartitionInfo } from './table/partitions.js';
export type { Plan, PlannedFile } from './table/plan.js';
export type { QueryOptions } from './table/query.js';
export type { RollbackOptions, RollbackResult } from './table/rollback.js';
export type { ScanOptions } from './table/scan.js';
export type { CommitResult, PartitionLoss } from './table/snapshot.js';
export type { Table } from './table/table.js';
export type { VerifyResult } from './table/verify.js';
export type { OverwriteOptions, OverwriteResult, WriteOptions } from './table/write.js';
export type { WrittenFiles } from './table/written-files.js';
export type { CustomTransform } from './transforms/custom.js';
export { type TransformOptions, transforms } from './transforms/standalone.js';
export type { Progress } from './writer/options.js';
