// The error for one value that does not fit its column, while it travels up to whoever knows the row's place.

import { ChronopartError, type ErrorCode } from '../errors.js';
import { quoted } from '../text.js';
import { showValue } from './js-values.js';

/** A value that its column cannot hold. Each level that it passes through adds its field's name and its own row. */
export class ValueError extends Error {
  /** The code of the error that the user gets. */
  readonly code: ErrorCode = 'INVALID_ROW';
  /** The value as a message shows it. */
  readonly shown: string;
  readonly path: string[] = [];
  /** The index of the row in the column being converted. */
  row: number;

  constructor(value: unknown, problem: string, row = 0) {
    super(problem);
    this.shown = showValue(value);
    this.row = row;
  }

  within(name: string): this {
    this.path.unshift(name);
    return this;
  }

  get column(): string {
    return this.path.join('.');
  }

  /** The error for the user. Rows and lines count from 1. */
  at(place: { readonly file?: string; readonly line?: number; readonly row?: number }): ChronopartError {
    const { column, shown } = this;
    const position = place.line === undefined ? `row ${place.row}` : `line ${place.line}`;
    const where = [place.file, position, column && `column ${quoted(column)}`].filter(Boolean).join(', ');
    const message = `${place.file ? where : where[0].toUpperCase() + where.slice(1)}: ${shown} ${this.message}`;
    return new ChronopartError(this.code, message, { ...place, column, value: shown });
  }
}

/** Runs a conversion of the field `name`, adding the name to any misfit. */
export function inField<T>(name: string, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw error instanceof ValueError ? error.within(name) : error;
  }
}
