// The type of an undeclared column of text. It is a number or a date only if every value can mean nothing else.

import {
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  LONG,
  MAX_PRECISION,
  type PrimitiveType,
  STRING,
  TIMESTAMP,
} from '../../schema/types.js';
import { option, quoted } from '../../text.js';
import type { DateOrder, InputOptions } from '../input-options.js';
import type { DateForms, Fact, TextEvidence } from './text-evidence.js';

export interface InferredType {
  readonly type: PrimitiveType;
  /** Why a column of mostly numbers or dates stays text, and what would change that. */
  readonly reason?: string;
}

const example = (evidence: TextEvidence, fact: Fact) => quoted(evidence.facts.get(fact) ?? '');
const asText = (reason: string): InferredType => ({ type: STRING, reason });

function numberType(evidence: TextEvidence, { decimal: given }: InputOptions): InferredType {
  const shown = evidence.decimalMarks;
  const mark = given ?? shown[0] ?? 'point';
  const other = shown.find((each) => each !== mark);
  const advice = `To read it as numbers, give ${option('decimal', 'point')} or ${option('decimal', 'comma')}`;
  if (other) return asText(`${example(evidence, `only ${other}`)} does not have the decimal ${mark} of the rest`);
  if (!given && evidence.has('possible number') && !evidence.has('sure number'))
    return asText(`${example(evidence, 'possible number')} can be read in more than one way. ${advice}`);
  if (!given && mark === 'comma' && evidence.has('assumed point'))
    return asText(`${example(evidence, 'assumed point')} can be read in more than one way. ${advice}`);
  const isWhole = !evidence.has(`fraction with ${mark}`) && !evidence.has('non-finite');
  const obstacle: Fact = `${isWhole ? 'too wide for BIGINT' : 'too fine for DOUBLE'} with ${mark}`;
  if (!evidence.has(obstacle)) return { type: isWhole ? LONG : DOUBLE };
  const { whole, scale } = evidence.digits[mark];
  if (whole + scale <= MAX_PRECISION && !evidence.has('non-finite')) return { type: decimal(MAX_PRECISION, scale) };
  return asText(`no numeric type keeps every digit of ${example(evidence, obstacle)} and the other values`);
}

function dateType(evidence: TextEvidence, name: string, { dateOrder }: InputOptions): InferredType {
  const type = evidence.has('time of day') ? TIMESTAMP : DATE;
  if (!evidence.has('sure date')) {
    const advice = option('types', { [name]: type === DATE ? 'DATE' : 'TIMESTAMP' });
    return asText(
      `${example(evidence, 'possible date')} may be a version or a code. To read it as dates, give ${advice}`,
    );
  }
  const reason = orderProblem(evidence, 'open', dateOrder) ?? orderProblem(evidence, 'customary', dateOrder);
  return reason ? asText(reason) : { type };
}

function orderProblem(evidence: TextEvidence, forms: DateForms, given: DateOrder | undefined): string | undefined {
  const orders = evidence.dateOrders(forms);
  if (given ? !orders.includes(given) : orders.length === 0)
    return `${example(evidence, `${forms} not ${given ?? 'dmy'}`)} does not have its parts in the order of the rest`;
  if (
    given ||
    orders.length === 1 ||
    !evidence.has(`${forms} order`) ||
    (forms === 'customary' && orders.includes('dmy'))
  )
    return undefined;
  const advice = orders.map((order) => option('dateOrder', order)).join(' or ');
  return `${example(evidence, `${forms} order`)} can be more than one date. To read it as dates, give ${advice}`;
}

/** `name` is the column's full name, for advice. */
export function inferType(evidence: TextEvidence, name: string, options: InputOptions): InferredType {
  const kinds = (['text', 'boolean', 'non-finite', 'date', 'number'] as const).filter((kind) => evidence.has(kind));
  const [first, second] = kinds;
  if (first === 'number' || (first === 'non-finite' && second === 'number')) return numberType(evidence, options);
  if (kinds.length === 1 && first === 'date') return dateType(evidence, name, options);
  if (kinds.length === 1 && first === 'boolean') return { type: BOOLEAN };
  if (kinds.length < 2 || evidence.typedCount < evidence.textCount) return { type: STRING };
  const usual = kinds.at(-1) === 'non-finite' ? 'number' : kinds.at(-1);
  const value = evidence.facts.get(first) ?? '';
  // A code, an amount or a quoted number is a real value, which must not be turned into a null.
  if (/[1-9]/.test(value))
    return asText(
      `${quoted(value)} is not a plain, unquoted ${usual}. To convert the column, give its type in ${option('types')}`,
    );
  return asText(
    `${quoted(value)} is not a plain ${usual}. If it stands for a missing value, give ${option('nulls', [value])}`,
  );
}
