// Numbers as people write them, with either decimal mark and with thousands set apart.

/** The number in plain form if the decimal mark is a point, and if it is a comma; null where it cannot be. */
export interface WrittenNumber {
  readonly point: string | null;
  readonly comma: string | null;
}

const MAX_LENGTH = 400;

function pattern(mark: string, separators: string): RegExp {
  // The second form of groups is the Indian one: 12,34,567.
  const whole = String.raw`\d+|[1-9]\d{0,2}(?:[${separators}]\d{3})+|[1-9]\d?(?:[${separators}]\d\d)+[${separators}]\d{3}`;
  return new RegExp(String.raw`^([+-]?)(?=[${mark}]?\d)(${whole})?(?:[${mark}](\d*))?([eE][+-]?\d+)?$`);
}

const [POINT, COMMA] = [pattern('.', ", '’\u00a0\u202f"), pattern(',', ". '’\u00a0\u202f")];

function plain(match: RegExpExecArray | null): string | null {
  return (
    match &&
    match[1] + (match[2] ?? '0').replace(/\D/g, '') + (match[3] === undefined ? '' : `.${match[3]}`) + (match[4] ?? '')
  );
}

export function readNumber(input: string): WrittenNumber | null {
  if (input.length > MAX_LENGTH) return null;
  if (/^-?\d+$/.test(input)) return { point: input, comma: input };
  const text = input.replace(/^−/, '-');
  const [point, comma] = [plain(POINT.exec(text)), plain(COMMA.exec(text))];
  return point === null && comma === null ? null : { point, comma };
}

export function readNonFinite(text: string): number | undefined {
  if (/^nan$/i.test(text)) return Number.NaN;
  return /^[+-]?inf(inity)?$/i.test(text) ? (text[0] === '-' ? -Infinity : Infinity) : undefined;
}

/** Whether the nearest double stands for a plain number: exactly if it is whole, else to the 17 digits that one has. */
export function fitsDouble(text: string): boolean {
  const value = Number(text);
  const digits = text.replace(/[eE].*|\D/g, '').replace(/^0+|0+$/g, '');
  if (!Number.isFinite(value) || (value === 0 && digits !== '')) return false;
  return /^[+-]?\d+$/.test(text) ? BigInt(value) === BigInt(text) || String(value) === text : digits.length <= 17;
}
