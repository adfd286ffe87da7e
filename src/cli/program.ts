// The commands, their options and their help. Each command's code is loaded only when it runs, so help starts quickly.

import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { ACCESS_DELEGATIONS } from '../catalog/rest/rest-options.js';
import { DATE_ORDERS, DECIMAL_MARKS, EPOCH_UNITS, INPUT_FORMATS } from '../import/input-options.js';
import { S3_CHECKSUMS, S3_ENCRYPTIONS } from '../storage/s3-options.js';

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

function milliseconds(text: string): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?)(ms|s|m)$/.exec(text) ?? [];
  if (count) return Number(count) * (unit === 'ms' ? 1 : unit === 's' ? 1000 : 60_000);
  throw new InvalidArgumentError('It must be a time such as 500ms, 5s or 1m.');
}

const collect = (value: string, earlier: string[] = []) => [...earlier, value];
const where = () => new Option('--where <expr>', 'a Spark SQL condition');

/** For a command that changes rows, where a second filter must not silently replace the first. */
const onlyWhere = (summary: string) =>
  new Option('--where <expr>', summary).argParser((text, earlier: string | undefined) => {
    if (earlier === undefined || earlier === text) return text;
    throw new InvalidArgumentError('It may be given only once. Join the conditions with AND or OR.');
  });

function namedValue(text: string, earlier: object = {}): object {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('It must have the form name=value.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

const param = () =>
  new Option('--param <name=value>', 'a value for :name in the condition; may be repeated').argParser(namedValue);

const snapshot = () => new Option('--snapshot <id>', 'use this snapshot');
const sinceSnapshot = () =>
  new Option('--since-snapshot <id>', 'take only the rows that were appended after this snapshot');
const asOf = () => new Option('--as-of <time>', 'use the snapshot that was current at this time').conflicts('snapshot');
const dryRun = () => new Option('--dry-run', 'show what would happen, and change nothing');

const all = () => new Option('--all', 'with --dry-run, list every partition');

const memory = () =>
  new Option('--memory <size>', 'the memory for buffered rows, past which they are spilled (default: 256MB)');
const choice = (flags: string, summary: string, choices: readonly string[]) =>
  new Option(flags, summary).choices(choices);

const dateOrder = () =>
  choice('--date-order <order>', 'the order of day, month and year in a date such as 01/02/03', DATE_ORDERS);
const maxNewColumns = () =>
  new Option(
    '--max-new-columns <count>',
    'with --merge-schema, refuse to add more columns than this (default: 500)',
  ).argParser(wholeNumber);

/** Each can also be given in a variable, such as CHRONOPART_S3_ENDPOINT. */
function connectionOptions(): Option[] {
  const options = [
    new Option('--sigv4 <service>', 'sign requests to the catalog for glue, s3tables or another AWS service'),
    new Option('--region <region>', 'the AWS region, for signing and for S3'),
    choice('--access-delegation <kind>', 'how the catalog gives access to S3', ACCESS_DELEGATIONS),
    new Option('--s3-endpoint <url>', 'the address of S3, in place of the one that the catalog names'),
    choice('--s3-checksum <kind>', 'the checksum of uploads', S3_CHECKSUMS),
    choice(
      '--s3-encryption <type>',
      'server-side encryption, with any key in CHRONOPART_S3_ENCRYPTION_KEY',
      S3_ENCRYPTIONS,
    ),
    new Option('--outage-timeout <time>', 'how long to wait for a server that is down (default: 90s)').argParser(
      milliseconds,
    ),
  ];
  return [
    ...options.map((option) => option.env(`CHRONOPART_${option.name().replaceAll('-', '_').toUpperCase()}`)),
    new Option(
      '--header <name=value>',
      'a header for the catalog; may be repeated, or be a line of CHRONOPART_HEADERS',
    ).argParser((line, earlier: string[] = []) => [...earlier, line]),
  ];
}

type Runner = (args: never, options: never, command: Command) => Promise<void>;

function examplesText(examples: readonly string[]): string {
  return `\nExamples:\n${examples.map((example) => `  chronopart ${example}`).join('\n')}`;
}

function define(
  program: Command,
  usage: string,
  summary: string,
  examples: readonly string[],
  load: (args: never) => Promise<Runner>,
): Command {
  return program
    .command(usage)
    .description(summary)
    .addHelpText('after', examplesText(examples))
    .action(async function (this: Command) {
      await (await load(this.processedArgs as never))(
        this.processedArgs as never,
        this.optsWithGlobals() as never,
        this,
      );
    });
}

export function buildProgram(): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('chronopart')
    .description('Write, prune and read time-partitioned Parquet tables in the Apache Iceberg format.')
    .version(version)
    .option('--warehouse <dir>', 'the folder or s3:// URI that holds the tables (default: ./warehouse)')
    .option('--uri <url>', 'use this REST catalog, signing in with CHRONOPART_TOKEN or CHRONOPART_CREDENTIAL')
    .option('--time-zone <zone>', "the session time zone (default: the table's pinned zone, else UTC)")
    .option('--json', 'print the result as JSON')
    // A command's own help lists only the global options that everyone needs.
    .configureHelp({
      showGlobalOptions: true,
      visibleGlobalOptions: ({ parent }) => parent?.options.filter((option) => !option.helpGroupHeading) ?? [],
    })
    .showHelpAfterError('(add --help for usage and examples)')
    .addHelpText(
      'after',
      examplesText([
        "write events export.csv --partition-by 'days(created)'",
        'partitions events',
        `scan events --where "to_date(created) = '2024-03-15'"`,
      ]),
    )
    .exitOverride();
  for (const option of connectionOptions()) program.addOption(option.helpGroup('REST catalogs and S3:'));

  define(
    program,
    'sql [statements]',
    'run table definitions',
    ['sql "CREATE TABLE events (id BIGINT, ts TIMESTAMP) PARTITIONED BY (days(ts))"', 'sql -f catalog/events.sql'],
    async () => (await import('./commands/sql-command.js')).sql,
  )
    .option('-f, --file <file>', 'read the statements from a file, or - for standard input')
    .addOption(dryRun());

  define(
    program,
    'write <table> [files...]',
    'load CSV, JSON, Parquet or Arrow files, folders or standard input',
    [
      "write events export.csv --partition-by 'days(created)' --dry-run",
      "write events export.csv --partition-by 'days(created)'",
      'write events logs/ --rejects bad.jsonl',
      'write events march.parquet --mode overwrite-partitions',
      'write orders changes.csv --mode upsert --on id',
      "write logs --follow --merge-schema --partition-by 'hours(time)'",
    ],
    async ([, files]: [string, string[]]) => {
      (await import('./warm-up.js')).warmUpFor(files);
      return (await import('./commands/write-command.js')).write;
    },
  )
    .option(
      '--partition-by <fields>',
      "create the table if it is missing, from the files' columns ('' for no partitions)",
      collect,
    )
    .addOption(
      choice('--mode <mode>', 'what happens to the rows already there (default: append)', [
        'append',
        'overwrite',
        'overwrite-partitions',
        'upsert',
      ]),
    )
    .addOption(onlyWhere('with --mode overwrite, the rows to replace (default: all)'))
    .addOption(param())
    .option('--strict', 'with --mode overwrite, refuse new rows that do not match --where')
    .option('--on <columns>', "with --mode upsert, the key (default: the table's identifier fields)")
    .option('--merge-schema', 'add a column for each new name, and widen types')
    .addOption(maxNewColumns())
    .option('--rejects <file>', 'set bad rows aside in this file, with their reasons, and load the rest')
    .option('--idempotency-key <key>', 'do nothing if a write with this key has been committed')
    .addOption(memory())
    .option('--max-partitions <count>', 'refuse to touch more partitions than this (default: 10000)', wholeNumber)
    .option('--dry-run', 'show the columns and the rows that each partition would gain and lose, and write nothing')
    .addOption(all())
    .optionsGroup('Following a stream:')
    .addOption(
      new Option('--follow', 'commit the lines of standard input as they arrive').conflicts([
        'dryRun',
        'idempotencyKey',
      ]),
    )
    .option(
      '--max-delay <time>',
      'the longest that a line waits for its commit, such as 500ms (default: 5s)',
      milliseconds,
    )
    .option('--max-rows <count>', 'commit as soon as this many lines have come', wholeNumber)
    .option('--maintain', 'compact the table and expire its old snapshots meanwhile')
    .optionsGroup('Reading (found from the data unless given):')
    .addOption(choice('--format <format>', "the files' format", INPUT_FORMATS))
    .option('--encoding <name>', 'the encoding of text, such as shift_jis')
    .option('--delimiter <char>', 'what separates the fields of a CSV file')
    .option('--quote <char>', 'what encloses a field of a CSV file, or none')
    .option('--escape <char>', 'a backslash if that escapes the next character in a CSV file, or none')
    .option(
      '--type <name=type>',
      "the SQL type of a new table's column, such as zip=STRING; may be repeated",
      namedValue,
    )
    .option(
      '--input-time-zone <zone>',
      'the zone of times that name none; unlike --time-zone, it does not pin a new table',
    )
    .option('--columns <names>', 'the columns of a CSV file that has no header, separated by commas')
    .option('--null <text>', 'a value that means null, such as NA; may be repeated', collect)
    .addOption(dateOrder())
    .addOption(choice('--epoch-unit <unit>', 'what a number in a time column counts', EPOCH_UNITS))
    .addOption(choice('--decimal <mark>', 'the decimal mark', DECIMAL_MARKS));

  define(
    program,
    'add-files <table> <paths...>',
    'make existing Parquet files part of a table, without copying them',
    ['add-files events ./old-folder', "add-files events s3://bucket/events --partition-by 'days(ts)' --dry-run"],
    async () => (await import('./commands/add-files-command.js')).adopt,
  )
    .option('--partition-by <fields>', 'how to partition a new table (default: as the key=value folders are)', collect)
    .option('--merge-schema', 'add a column for each new name, and widen types')
    .addOption(maxNewColumns())
    .option(
      '--type <name=type>',
      "the SQL type of a new table's column, such as month=INT; may be repeated",
      namedValue,
    )
    .option('--null <text>', 'a value in a folder name that means null; may be repeated', collect)
    .addOption(dateOrder())
    .addOption(dryRun());

  define(
    program,
    'plan <table>',
    'show which files a filter keeps, and why',
    [`plan events --where "ts >= '2024-03-01' AND ts < '2024-03-08'"`],
    async () => (await import('./commands/plan-command.js')).plan,
  )
    .addOption(
      choice('--predicate [dialect]', 'print only the kept time ranges, as a condition for another engine', [
        'spark',
        'trino',
        'duckdb',
      ]).preset('spark'),
    )
    .addOption(where())
    .addOption(param())
    .addOption(snapshot())
    .addOption(asOf())
    .addOption(sinceSnapshot());

  define(
    program,
    'scan <table>',
    'print the rows that match a filter',
    [
      `scan events --where "to_date(ts) = '2024-03-15'" --select id,ts --limit 10`,
      'scan events --count',
      'scan events --output events.parquet',
    ],
    async () => (await import('./commands/scan-command.js')).scan,
  )
    .addOption(where())
    .addOption(param())
    .addOption(snapshot())
    .addOption(asOf())
    .addOption(sinceSnapshot())
    .option('--select <columns>', 'the columns to print, separated by commas')
    .option('--limit <rows>', 'the most rows to print', wholeNumber)
    .option('--count', 'print only the number of rows')
    .addOption(
      choice('--format <format>', "how to write the rows (default: table, or by the file's extension)", [
        'table',
        'csv',
        'tsv',
        'spreadsheet',
        'json',
        'jsonl',
        'arrow',
        'feather',
        'parquet',
      ]),
    )
    .addOption(new Option('-o, --output <file>', 'write the rows to this file').conflicts('count'));

  define(
    program,
    'describe <table>',
    "show a table's columns, partitioning and size",
    ['describe events'],
    async () => (await import('./commands/describe-command.js')).describe,
  );

  define(
    program,
    'eval <expr>',
    'evaluate a Spark SQL expression',
    [`eval "date_trunc('week', '2024-03-15 14:32:05')"`],
    async () => (await import('./commands/eval-command.js')).evaluate,
  ).allowUnknownOption();

  define(
    program,
    'partitions <table>',
    'show rows, files and bytes for each partition, with gaps in time',
    ['partitions events', 'partitions events --where "year(ts) = 2024" --all'],
    async () => (await import('./commands/partitions-command.js')).partitions,
  )
    .addOption(where())
    .addOption(param())
    .option('--all', 'list every partition, however many');
  define(
    program,
    'tables',
    'list the tables',
    ['tables'],
    async () => (await import('./commands/tables-command.js')).tables,
  );
  define(
    program,
    'history <table>',
    "list a table's snapshots",
    ['history events'],
    async () => (await import('./commands/history-command.js')).history,
  );
  define(
    program,
    'rollback <table> [snapshot]',
    'go back to an earlier snapshot',
    ['rollback events 5184430069070270604', "rollback events --as-of '2024-03-15 09:00:00'"],
    async () => (await import('./commands/history-command.js')).rollback,
  )
    .addOption(snapshot())
    .addOption(asOf())
    .addOption(dryRun())
    .addOption(all());
  define(
    program,
    'delete <table>',
    'delete the rows that match a filter',
    [`delete events --where "ts < now() - INTERVAL 90 DAYS"`],
    async () => (await import('./commands/maintenance-commands.js')).remove,
  )
    .addOption(onlyWhere('the rows to delete, as a Spark SQL condition').makeOptionMandatory())
    .addOption(param())
    .addOption(dryRun())
    .addOption(all());
  define(
    program,
    'compact <table>',
    'merge small files, and move old ones to the current partitioning',
    ['compact events'],
    async () => (await import('./commands/maintenance-commands.js')).compact,
  )
    .addOption(memory())
    .addOption(where())
    .addOption(param())
    .addOption(dryRun());
  define(
    program,
    'expire <table>',
    'drop old snapshots and free their files',
    ['expire events --older-than 7d --retain-last 10 --dry-run'],
    async () => (await import('./commands/maintenance-commands.js')).expire,
  )
    .option('--older-than <age>', 'an age such as 12h or 7d, or a time (default: 5d)')
    .option('--retain-last <count>', 'snapshots to keep whatever their age (default: 1)', wholeNumber)
    .option('--orphans-older-than <age>', 'the same for files that no snapshot ever had (default: 3d; at least 1h)')
    .option('--no-orphans', 'leave orphans alone')
    .addOption(dryRun());
  define(
    program,
    'verify <table>',
    'check every live file against its manifest',
    ['verify events --deep'],
    async () => (await import('./commands/maintenance-commands.js')).verify,
  ).option('--deep', 'read every row too');
  return program;
}
