// The whole command from JSON Lines, CSV and Parquet, beside DuckDB and Polars; and how long --help takes beside bare Node.
// ONLY=text keeps the inputs whose names have that text.
import { compareCommands, measureProcess } from './commands.js';
import { fromRoot, inTurn, printTable, scratchFolder } from './measure.js';
import { INPUT_FILES } from './write-data.js';

const scratch = scratchFolder();
for (const [name, make] of Object.entries(INPUT_FILES))
  if (name.includes(process.env.ONLY ?? '')) await compareCommands(`The whole command, ${name}`, await make(scratch));

const { help, bare } = await inTurn(
  { help: () => measureProcess([fromRoot('dist/cli/main.js'), '--help']), bare: () => measureProcess(['-e', '']) },
  11,
);
printTable('Starting', [
  { '--help ms': help.toFixed(0), 'bare Node ms': bare.toFixed(0), ratio: (help / bare).toFixed(2) },
]);
