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
import type { InputOptions } from '../input-options.js';
import type { Fact, TextEvidence } from './text-evidence.js';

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
  const orders = evidence.dateOrders;
  const type = evidence.has('time of day') ? TIMESTAMP : DATE;
  if (!evidence.has('sure date')) {
    const advice = option('types', { [name]: type === DATE ? 'DATE' : 'TIMESTAMP' });
    return asText(
      `${example(evidence, 'possible date')} may be a version or a code. To read it as dates, give ${advice}`,
    );
  }
  if (dateOrder ? !orders.includes(dateOrder) : orders.length === 0)
    return asText(`${example(evidence, `not ${dateOrder ?? 'dmy'}`)} does not have its parts in the order of the rest`);
  const isOpen = evidence.has('open order') || (evidence.has('customary order') && !orders.includes('dmy'));
  if (dateOrder || orders.length === 1 || !isOpen) return { type };
  const value = example(evidence, evidence.has('open order') ? 'open order' : 'customary order');
  return asText(
    `${value} can be more than one date. To read it as dates, give ${orders.map((order) => option('dateOrder', order)).join(' or ')}`,
  );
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
  const advice = `If it stands for a missing value, give ${option('nulls', [evidence.facts.get(first) ?? ''])}`;
  return asText(`${example(evidence, first)} is not a plain ${usual}. ${advice}`);
}
