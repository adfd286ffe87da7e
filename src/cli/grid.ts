// Aligned columns of text.
import { printable, style } from './terminal.js';

const WIDE =
  /[\p{Script=Han}\p{Script=Hangul}\p{Script=Hiragana}\p{Script=Katakana}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/gu;

/** The terminal cells that text takes. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text].length + (text.match(WIDE)?.length ?? 0) - (text.match(/[\p{Mn}\p{Cf}]/gu)?.length ?? 0);
}

/** One long cell does not stretch the whole column past this. */
const MAX_PADDED_WIDTH = 60;

export interface Layout {
  readonly widths: readonly number[];
  /** Which columns align to the right. */
  readonly right: readonly boolean[];
}

export function layoutOf(rows: readonly (readonly string[])[], right: readonly boolean[] = []): Layout {
  const widths = (rows[0] ?? []).map((_, i) =>
    rows.reduce((most, row) => Math.max(most, widthOf(printable(row[i] ?? ''))), 0),
  );
  return { widths: widths.map((width) => Math.min(width, MAX_PADDED_WIDTH)), right };
}

export function gridLine(row: readonly string[], { widths, right }: Layout): string {
  const cells = row.map(printable).map((cell, i) => {
    const padding = ' '.repeat(Math.max(0, widths[i] - widthOf(cell)));
    return right[i] ? padding + cell : cell + padding;
  });
  return cells.join('  ').trimEnd();
}

export function grid(
  header: readonly string[],
  rows: readonly (readonly string[])[],
  right?: readonly boolean[],
): string[] {
  const layout = layoutOf([header, ...rows], right);
  return [style('bold', gridLine(header, layout)), ...rows.map((row) => gridLine(row, layout))];
}

/** Labels and their values. */
export function pairs(rows: readonly (readonly [string, string])[]): string[] {
  const layout = layoutOf(rows);
  return rows.map((row) => gridLine(row, layout));
}
