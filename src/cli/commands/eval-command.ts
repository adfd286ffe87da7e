// The eval command.
import { evaluate as evaluateSql } from '../../expr/evaluate.js';
import type { GlobalOptions } from '../shared-flags.js';
import { printable, report } from '../terminal.js';

export async function evaluate([expression]: [string], options: GlobalOptions): Promise<void> {
  const { text, type } = evaluateSql(expression, { timeZone: options.timeZone });
  await report(options, { text, type }, () => [printable(text ?? 'NULL')]);
}
