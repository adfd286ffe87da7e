import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { openCatalog } from '../../src/index.js';
import { duck, parquetOf } from './duckdb.js';
import { tempFile, tempFolder } from './files.js';

/** Loads files into table `t`, made from `definition` or else from the files. Gives the rows as DuckDB prints them. */
export async function loadPaths(paths, { definition, ...options } = {}) {
  const catalog = await openCatalog({ warehouse: tempFolder() });
  if (definition) await catalog.sql(`CREATE TABLE t ${definition}`);
  const result = await catalog.importFiles('t', paths, { partitionBy: definition ? undefined : [], ...options });
  const table = await catalog.loadTable('t');
  const rows = result.addedRows > 0 ? await duck(`SELECT COLUMNS(*)::VARCHAR FROM ${await parquetOf(table)}`) : [];
  return { ...result, table, types: result.columns.map((column) => column.type), rows: rows.map(Object.values) };
}

export const load = (content, options) => loadPaths([tempFile(options?.name ?? 'input', content)], options);

/** A new folder with these files, by their paths in it. */
export function folderWith(files) {
  const root = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(root, name)), { recursive: true });
    fs.writeFileSync(join(root, name), content);
  }
  return root;
}

export const loadFolder = (files, options) => loadPaths([folderWith(files)], options);
