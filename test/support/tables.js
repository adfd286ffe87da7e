import { expect } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { tempFolder } from './files.js';

/** A table `t` in a warehouse of its own. `definition` is what follows CREATE TABLE t. */
export async function newTable(definition, options = {}) {
  const warehouse = tempFolder();
  const catalog = await openCatalog({ warehouse, ...options });
  await catalog.sql(`CREATE TABLE t ${definition}`);
  return { warehouse, catalog, table: await catalog.loadTable('t'), folder: `${warehouse}/default/t` };
}

export async function scanRows(table, options) {
  const rows = [];
  for await (const batch of table.scan(options)) for (const row of batch) rows.push(row.toJSON());
  return rows;
}

export async function allRows(stream) {
  const rows = [];
  for await (const row of stream) rows.push(row);
  return rows;
}

/** The sorted `id`s of the matching rows. */
export async function ids(table, where, options) {
  return (await scanRows(table, { where, select: ['id'], ...options }))
    .map((row) => Number(row.id))
    .sort((a, b) => a - b);
}

/** The planned partitions, each as its values joined by slashes. */
export async function planned(table, where, options) {
  return (await table.plan({ where, ...options })).files.map((file) =>
    Object.values(file.partition).map(String).join('/'),
  );
}

export function micros(iso, extra = 0) {
  return BigInt(Date.parse(iso)) * 1000n + BigInt(extra);
}

export function failure(code, message = /./) {
  return { name: 'ChronopartError', code, message: expect.stringMatching(message) };
}

export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  return 'nothing was thrown';
}

/** Options that expire every snapshot but the current one. */
export const EXPIRE_ALL = { olderThan: Date.now() + 86_400_000 };
