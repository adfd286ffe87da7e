// The error for text that has two readings.
import { ValueError } from '../../convert/value-error.js';

/** A value that can be read in two ways. It stops the write even where bad rows are set aside. */
export class AmbiguousValue extends ValueError {
  override readonly code = 'AMBIGUOUS_INPUT';
}
