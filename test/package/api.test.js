// What is public is promised for good, so any change to it must show in a review of api.txt.
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { run } from '../support/command.js';
import { ROOT } from '../support/files.js';
import { publicDeclarations, withoutComments } from './declarations.js';

const declarations = publicDeclarations().sort((a, b) => (a.name < b.name ? -1 : 1));
const names = declarations.map(({ name }) => name);
const codeOf = ({ overloads }) => overloads.map(({ code }) => withoutComments(code)).join('\n');

test('the public signatures are those in api.txt', async () => {
  expect(names).toEqual(expect.arrayContaining(Object.keys(library)));
  expect(declarations.filter(({ overloads }) => overloads.length === 0)).toEqual([]);
  const text = declarations
    .map(codeOf)
    .join('\n')
    .replace(/^export (declare )?/gm, '');
  await expect(`${text}\n`).toMatchFileSnapshot('api.txt');
});

test('every type in a public signature is exported', () => {
  const hidden = declarations.flatMap(
    (declaration) =>
      codeOf(declaration)
        .match(/\b[A-Z]\w*|(?<=typeof )\w+|import\(.*?\)/g)
        ?.filter((word) => word.startsWith('import(') || (declaration.inScope.includes(word) && !names.includes(word)))
        .map((word) => `${word} in ${declaration.name}`) ?? [],
  );
  expect([...new Set(hidden)]).toEqual([]);
});

test('every export, and every method of one, has hover text', () => {
  const bare = declarations.flatMap(({ name, overloads }) =>
    overloads.flatMap(({ comment, code }) => [
      ...(comment ? [] : [name]),
      ...[...code.matchAll(/(?<!\*\/)\n {4}(?!constructor)(\w+)[(<]/g)].map(([, method]) => `${name}.${method}`),
    ]),
  );
  expect(bare).toEqual([]);
});

test('the programs in types/ compile in strict mode, and their marked mistakes do not', async () => {
  expect(await run('npx', ['tsc', '-p', 'test/package/types'], { cwd: ROOT })).toBe('');
});
