// Loads three million flights by day, then asks for one week. Run it with `npm start`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const fromRoot = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const warehouse = mkdtempSync(join(tmpdir(), 'chronopart-'));

function chronopart(...args: string[]): void {
  console.log(`\n$ chronopart ${args.map((arg) => (/[ (]/.test(arg) ? `"${arg}"` : arg)).join(' ')}`);
  const cwd = fromRoot('node_modules/vega-datasets/data');
  execFileSync(process.execPath, [fromRoot('dist/cli/main.js'), ...args, '--warehouse', warehouse], {
    cwd,
    stdio: 'inherit',
  });
}

try {
  const week = "date >= '2001-03-01' AND date < '2001-03-08'";
  chronopart('write', 'flights', 'flights-3m.parquet', '--partition-by', 'days(date)');
  chronopart('plan', 'flights', '--where', week);
  chronopart('scan', 'flights', '--where', week, '--limit', '3');
  chronopart('scan', 'flights', '--where', week, '--count');
} finally {
  rmSync(warehouse, { recursive: true, force: true });
}
