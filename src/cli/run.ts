// Running the command, and turning errors into messages and exit codes.

import { CommanderError } from 'commander';
import { ChronopartError } from '../errors.js';
import { nameFlagsInMessages } from '../text.js';
import { buildProgram } from './program.js';
import { note, printable, style } from './terminal.js';

export async function run(): Promise<void> {
  // A reader that has seen enough, such as `head`, is not an error.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') note(`error: Could not write the output: ${error.message}`);
    process.exit(error.code === 'EPIPE' ? 0 : 1);
  });
  process.stderr.on('error', () => {});

  nameFlagsInMessages();
  const program = buildProgram();
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else if (error instanceof ChronopartError) {
      const { code, message, context } = error;
      if (program.opts().json) note(JSON.stringify({ error: { code, message, ...context } }));
      else note(`${style('red', 'error', process.stderr)} [${code}]: ${message.split('\n').map(printable).join('\n')}`);
      // An interrupted read of standard input, or an abandoned request, would keep the process waiting.
      if (code === 'ABORTED' || code === 'COMMIT_UNKNOWN') process.exit(1);
      process.exitCode = 1;
    } else throw error;
  }
}
