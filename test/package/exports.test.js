// What is public is promised for good, so a change to it must show in a review of exports.txt.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { newTable } from '../support/tables.js';

test('the public names are those in exports.txt', async () => {
  const { catalog, table } = await newTable('(id INT)');
  const index = fs.readFileSync(new URL('../../src/index.ts', import.meta.url), 'utf8');
  const exported = [...index.matchAll(/\{([^}]*)\}/g)].flatMap(([, names]) => names.match(/\b(?!type\b)\w+/g));
  const methods = (object) =>
    Object.getOwnPropertyNames(Object.getPrototypeOf(object)).filter((name) => name !== 'constructor');
  const members = {
    Catalog: methods(catalog),
    Table: methods(table),
    filter: Object.keys(library.filter),
    transforms: Object.keys(library.transforms),
  };
  const names = [
    ...Object.keys(library),
    ...exported.filter((name) => !(name in library)).map((name) => `type ${name}`),
    ...Object.entries(members).flatMap(([owner, keys]) => keys.map((key) => `${owner}.${key}`)),
  ];
  await expect(`${names.sort().join('\n')}\n`).toMatchFileSnapshot('exports.txt');
});
