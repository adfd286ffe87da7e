// Printing. Results go to standard output, and everything else to standard error.
import { once } from 'node:events';

const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };

export function style(name: keyof typeof COLOURS, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return coloured && text ? `\x1b[${COLOURS[name]}m${text}\x1b[0m` : text;
}

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Escapes whatever could move the cursor or reorder the line, so that users' text stays text. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export async function output(content: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(content)) await once(process.stdout, 'drain');
}

export function printLines(lines: readonly string[]): Promise<void> {
  return output(lines.map((line) => `${line}\n`).join(''));
}

/** Prints a result as JSON if `--json` was given, and else as lines for people. */
export function report(
  options: { readonly json?: boolean },
  result: unknown,
  lines: () => readonly string[],
): Promise<void> {
  return printLines(options.json ? [JSON.stringify(result, null, 2)] : lines());
}

export function note(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function columnsAvailable(stream: NodeJS.WriteStream = process.stdout): number {
  return Math.max(40, stream.columns || 100);
}

export function sizeText(bytes: number): string {
  const step = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return step === 0 ? `${Math.round(bytes)} B` : `${(bytes / 1024 ** step).toFixed(1)} ${'KMGT'[step - 1]}B`;
}
