// Reads the public declarations from the built .d.ts files, in which each top-level statement starts a line.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../support/files.js';

const read = (path) => fs.readFileSync(path.replace(/\.js$/, '.d.ts'), 'utf8');
const namesIn = (list) => list.match(/\b(?!type\b)\w+/g);
const DECLARATION =
  /^(\/\*\*(?:(?!\*\/).)*\*\/\n)?((?:export )?(?:declare )?(?:interface|type|const|function|class) (\w+)[^\n]*(?:\n[ })\]][^\n]*)*)/gms;

export const withoutComments = (text) => text.replace(/^ *\/\*\*.*?\*\/\n/gms, '');

/** For each export: its name, each overload's comment and text, and the package's own names that its file can use. */
export function publicDeclarations() {
  const index = join(ROOT, 'dist/index.js');
  return [...read(index).matchAll(/\{([^}]*)\} from '(.*?)'/g)].flatMap(([, list, file]) => {
    const text = read(join(dirname(index), file));
    const declared = [...text.matchAll(DECLARATION)].map(([, comment, code, name]) => ({ comment, code, name }));
    const imported = [...text.matchAll(/^import[^{]*\{([^}]*)\} from '\./gm)].flatMap(([, names]) => namesIn(names));
    const inScope = [...imported, ...declared.map(({ name }) => name)];
    return namesIn(list).map((name) => ({ name, overloads: declared.filter((each) => each.name === name), inScope }));
  });
}
