// Compiles in strict mode and runs the examples, and the code in the README and the docs.
import { once } from 'node:events';
import fs from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { BIN, run, start } from '../support/command.js';
import { promisedBy } from '../support/examples.js';
import { ROOT, tempFolder } from '../support/files.js';
import { ids } from '../support/tables.js';

const read = (path) => fs.readFileSync(join(ROOT, path), 'utf8');
const inFolder = (folder, ending) =>
  fs.readdirSync(join(ROOT, folder)).flatMap((name) => (name.endsWith(ending) ? `${folder}/${name}` : []));
const TSC = join(ROOT, 'node_modules/.bin/tsc');
const PAGES = ['README.md', ...inFolder('docs', '.md')];

/** A folder in which the package is installed. */
function project() {
  const cwd = tempFolder();
  fs.mkdirSync(join(cwd, 'node_modules'));
  fs.symlinkSync(ROOT, join(cwd, 'node_modules/chronopart'));
  for (const name of ['node_modules/apache-arrow', 'node_modules/@types'])
    fs.symlinkSync(join(ROOT, name), join(cwd, name));
  fs.writeFileSync(join(cwd, 'chronopart'), `#!/bin/sh\nexec '${process.execPath}' '${BIN}' "$@"\n`, { mode: 0o755 });
  return { cwd, env: { PATH: cwd + delimiter + process.env.PATH } };
}

const RUNNERS = {
  ts: async (code, options) => {
    fs.writeFileSync(join(options.cwd, 'example.mts'), code);
    await run(TSC, ['--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node', 'example.mts'], options);
    expect(await run(process.execPath, ['example.mjs'], options)).toBe(promisedBy(code));
  },
  sh: async (code, options) => {
    const printed = await run('bash', ['-euo', 'pipefail', '-c', code], options);
    for (const [, line] of code.matchAll(/^# (.*)$/gm)) expect(printed).toContain(line);
  },
  sql: (input, options) => run(process.execPath, [BIN, 'sql', '-f', '-'], { ...options, input }),
};

describe.each(PAGES)('%s', (page) => {
  // The npm commands are this suite itself, and `npm start`, which is run and compared with the README's text below.
  const blocks = [...read(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].filter(
    ([, language, code]) => language !== 'text' && !code.startsWith('npm '),
  );
  if (blocks.length > 0) {
    test('its code runs, in order', async () => {
      const options = project();
      for (const [, language, code] of blocks) await RUNNERS[language](code, options);
    });
  }

  test('its links lead somewhere', () => {
    const slugs = (path) =>
      [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w ]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !fs.existsSync(join(ROOT, path)) || (anchor && !slugs(path).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

describe('the examples', () => {
  beforeAll(() => run('npm', ['run', 'examples'], { cwd: ROOT }));

  test.each(inFolder('examples', '.ts').filter((path) => promisedBy(read(path))))(
    '%s prints what it says',
    async (path) => {
      expect(await run(process.execPath, [join(ROOT, path.replace(/ts$/, 'js'))])).toBe(promisedBy(read(path)));
    },
  );

  test('the collector keeps every event that it has answered, through a kill and a restart', async () => {
    const warehouse = tempFolder();
    const answered = [];
    let id = 0;
    for (const signal of ['SIGKILL', 'SIGTERM']) {
      const { child, done } = start(process.execPath, [join(ROOT, 'examples/collector.js'), warehouse, '0']);
      const url = `http://127.0.0.1:${/\d+/.exec(await once(child.stdout, 'data'))[0]}/events`;
      const post = (event) =>
        fetch(url, { method: 'POST', body: JSON.stringify(event), headers: { connection: 'close' } }).then(
          ({ status }) => status,
          () => 0,
        );
      expect(await post({ ts: 'never' })).toBe(400);
      const target = answered.length + 200;
      const client = async () => {
        for (let own = id++; (await post({ id: own, ts: new Date(), [`key${own % 3}`]: 'x' })) === 204; own = id++)
          if (answered.push(own) === target) child.kill(signal);
      };
      await Promise.all(Array.from({ length: 16 }, client));
      expect(await done).toMatchObject(signal === 'SIGKILL' ? { signal } : { code: 0, stderr: '' });
    }
    const table = await (await openCatalog({ warehouse })).loadTable('events');
    const stored = await ids(table);
    expect(stored).toEqual(expect.arrayContaining(answered));
    expect([new Set(stored).size, (await table.history()).length < answered.length / 2]).toEqual([stored.length, true]);
  });

  test('npm start can be run twice, and draws the timeline in the README', async () => {
    const [, timeline] = /^```text\n(.*?)^```/ms.exec(read('README.md'));
    for (const _ of [1, 2]) {
      const printed = await run('npm', ['start'], { cwd: ROOT });
      expect(printed).toMatch(/Kept 7 of 182 files.*\n112053\n$/s);
      expect(printed).toContain(timeline);
    }
  });
});

test('every error code is explained', () => {
  const codes = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]).sort();
  expect(codes(read('docs/errors.md'), /^\| `([A-Z_]+)`/gm)).toEqual(codes(read('src/errors.ts'), /\| '([A-Z_]+)'/g));
});
