// The one error type that chronopart throws, and helpers for raising it.
/** What went wrong, for programs. Codes are stable; messages are not. */
export type ErrorCode =
  | 'ABORTED'
  | 'ALREADY_EXISTS'
  | 'AMBIGUOUS_INPUT'
  | 'CATALOG_ERROR'
  | 'COMMIT_CONFLICT'
  | 'COMMIT_UNKNOWN'
  | 'CORRUPT_FILE'
  | 'INVALID_ARGUMENT'
  | 'INVALID_DEFINITION'
  | 'INVALID_EXPRESSION'
  | 'INVALID_INPUT'
  | 'INVALID_ROW'
  | 'LIMIT_EXCEEDED'
  | 'NOT_FOUND'
  | 'OVERFLOW'
  | 'STORAGE_ERROR'
  | 'SYNTAX_ERROR'
  | 'UNKNOWN_TIME_ZONE'
  | 'UNSUPPORTED';

/** Where an error happened. Rows and lines count from 1, positions in SQL text from 0. */
export interface ErrorContext {
  readonly file?: string;
  readonly line?: number;
  readonly row?: number;
  readonly column?: string;
  readonly value?: string;
  readonly position?: number;
}

/**
 * The one error type that chronopart throws. `code` says what went wrong, and `context` says where.
 *
 * @example
 * if (error instanceof ChronopartError && error.code === 'INVALID_ROW') console.log(error.context.row);
 */
export class ChronopartError extends Error {
  override readonly name = 'ChronopartError';
  readonly code: ErrorCode;
  readonly context: ErrorContext;

  constructor(code: ErrorCode, message: string, { cause, ...context }: ErrorContext & { cause?: unknown } = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.context = context;
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): boolean {
  return error instanceof ChronopartError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function corruptFile(file: string, reason: unknown): ChronopartError {
  const cause = reason instanceof Error ? reason : undefined;
  // A decoder that trips over a missing part says nothing that would help the reader.
  const text = reason instanceof TypeError ? 'a part that it must have is missing' : messageOf(reason);
  return new ChronopartError('CORRUPT_FILE', `${file} is damaged: ${text}`, { file, cause });
}

/** Runs a decoder, blaming the file for any failure that does not already explain itself. */
export function decoding<T>(file: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw error instanceof ChronopartError ? error : corruptFile(file, error);
  }
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new ChronopartError('ABORTED', 'The operation was aborted.', { cause: signal.reason });
}

export function missingFile(file: string): ChronopartError {
  return new ChronopartError('CORRUPT_FILE', `${file} is missing, though the table refers to it.`, { file });
}
