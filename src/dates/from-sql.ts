// The functions of the function table as JavaScript functions.

import { applyFunction } from '../expr/functions/function-table.js';
import type { TimeOptions } from '../expr/session.js';
import type { Value } from '../schema/values.js';
import { type ArgumentKind, callFunction, checkZoneOption, isOptions } from './arguments.js';

/** A SQL function as a JavaScript one, which takes the required arguments, any of the optional ones, and then options. */
export function fromSql<Signature>(
  name: string,
  required: readonly ArgumentKind[],
  optional: readonly ArgumentKind[] = [],
): Signature {
  return ((...inputs: unknown[]): Value => {
    const options = isOptions(inputs.at(-1)) ? (inputs.pop() as TimeOptions) : {};
    checkZoneOption(inputs[required.length + optional.length]);
    const kinds = [...required, ...optional.filter((_, i) => inputs[required.length + i] !== undefined)];
    return callFunction(options, (session) =>
      applyFunction(
        name,
        kinds.map((kind, i) => kind(inputs[i] as never, session)),
        session,
      ),
    );
  }) as Signature;
}
