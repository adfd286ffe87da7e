// A progress bar on a terminal, and Ctrl-C as an abort signal.
import { grouped, plural } from '../text.js';
import type { Progress } from '../writer/writer-options.js';
import { columnsAvailable, sizeText } from './terminal.js';

const REDRAW_MS = 100;
const BAR_CELLS = 24;
const CLEAR_LINE = '\r\x1b[K';

export interface Watched {
  readonly signal: AbortSignal;
  onProgress(progress: Progress): void;
}

/** Runs a change to a table. `share` says how much of the input has been read, where that is known. */
export async function withProgress<T>(
  work: (watched: Watched) => Promise<T>,
  share: () => number = () => 1,
): Promise<T> {
  const controller = new AbortController();
  // A second signal finds no listener, and ends the process at once.
  const interrupt = () => controller.abort();
  let drawn = performance.now();
  let shown = false;
  const onProgress = ({ rowsRead, rowsWritten, files, bytes }: Progress) => {
    if (!process.stderr.isTTY || process.env.TERM === 'dumb' || performance.now() - drawn < REDRAW_MS) return;
    [drawn, shown] = [performance.now(), true];
    const filled = Math.round(BAR_CELLS * Math.min(1, share()) * (0.7 + (0.3 * rowsWritten) / Math.max(rowsRead, 1)));
    const line = `${'█'.repeat(filled).padEnd(BAR_CELLS, '░')} ${grouped(rowsRead)} rows read, ${plural(files, 'file')} written (${sizeText(bytes)})`;
    process.stderr.write(CLEAR_LINE + line.slice(0, columnsAvailable(process.stderr) - 1));
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    return await work({ signal: controller.signal, onProgress });
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    if (shown) process.stderr.write(CLEAR_LINE);
  }
}
