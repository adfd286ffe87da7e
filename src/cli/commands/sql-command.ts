// The sql command.
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { execute, type StatementResult } from '../../catalog/ddl/run-statements.js';
import { storageError } from '../../storage/storage.js';
import { grid } from '../grid.js';
import { contextFrom, type GlobalOptions } from '../shared-flags.js';
import { printable, printLines, report } from '../terminal.js';

function linesOf({ message, rows }: StatementResult): string[] {
  if (message !== undefined) return [printable(message)];
  const header = Object.keys(rows[0] ?? {});
  // A single column is printed bare, so that SHOW CREATE TABLE can be run again.
  if (header.length <= 1) return rows.flatMap((row) => row[header[0]].split('\n').map(printable));
  return grid(header, rows.map(Object.values));
}

async function readScript(file: string): Promise<string> {
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file)).catch((error) => {
    throw storageError('read', file, error);
  });
  return new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8').decode(bytes);
}

export async function sql(
  [statements]: [string?],
  options: GlobalOptions & { file?: string; dryRun?: boolean },
  command: Command,
): Promise<void> {
  if ((statements === undefined) === (options.file === undefined))
    command.error('error: give either statements or -f FILE');
  const source = statements ?? (await readScript(options.file as string));
  const results: StatementResult[] = [];
  for await (const result of execute(await contextFrom(options), source, options.dryRun)) {
    if (options.json) results.push(result);
    else await printLines(linesOf(result));
  }
  await report(options, results, () => []);
}
