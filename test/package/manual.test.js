// Runs the examples, and the code in the README and the docs.
import fs from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BIN, run } from '../support/command.js';
import { promisedBy } from '../support/examples.js';
import { ROOT, tempFolder } from '../support/files.js';

const read = (path) => fs.readFileSync(join(ROOT, path), 'utf8');
const inFolder = (folder, ending) =>
  fs.readdirSync(join(ROOT, folder)).flatMap((name) => (name.endsWith(ending) ? `${folder}/${name}` : []));
const PAGES = ['README.md', ...inFolder('docs', '.md')];

/** A folder in which the package is installed. */
function project() {
  const cwd = tempFolder();
  fs.mkdirSync(join(cwd, 'node_modules'));
  fs.symlinkSync(ROOT, join(cwd, 'node_modules/chronopart'));
  fs.symlinkSync(join(ROOT, 'node_modules/apache-arrow'), join(cwd, 'node_modules/apache-arrow'));
  fs.writeFileSync(join(cwd, 'chronopart'), `#!/bin/sh\nexec '${process.execPath}' '${BIN}' "$@"\n`, { mode: 0o755 });
  return { cwd, env: { PATH: cwd + delimiter + process.env.PATH } };
}

const RUNNERS = {
  js: async (code, options) => {
    fs.writeFileSync(join(options.cwd, 'example.mjs'), code);
    expect(await run(process.execPath, ['example.mjs'], options)).toBe(promisedBy(code));
  },
  sh: async (code, options) => {
    const printed = await run('bash', ['-euo', 'pipefail', '-c', code], options);
    for (const [, line] of code.matchAll(/^# (.*)$/gm)) expect(printed).toContain(line);
  },
  sql: (input, options) => run(process.execPath, [BIN, 'sql', '-f', '-'], { ...options, input }),
};

describe.each(PAGES)('%s', (page) => {
  // The npm commands are this suite itself, and `npm start`, which is run below.
  const blocks = [...read(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].filter(([, , code]) => !code.startsWith('npm '));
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

test.each(inFolder('examples', '.js').filter((path) => promisedBy(read(path))))(
  '%s prints what it says',
  async (path) => {
    expect(await run(process.execPath, [join(ROOT, path)])).toBe(promisedBy(read(path)));
  },
);

test('npm start can be run twice', async () => {
  for (const _ of [1, 2])
    expect(await run('npm', ['start'], { cwd: ROOT })).toMatch(/Kept 7 of 182 files.*\n112053\n$/s);
});

test('every error code is explained', () => {
  const codes = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]).sort();
  expect(codes(read('docs/errors.md'), /^\| `([A-Z_]+)`/gm)).toEqual(codes(read('src/errors.ts'), /\| '([A-Z_]+)'/g));
});
