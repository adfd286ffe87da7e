/**
 * The body of a program that has `chronopart` in scope, and uses each part that needs WebAssembly, native code or a worker.
 * Its arguments are a warehouse and the folder of fixtures. It prints `MAIN_JOB_OUTPUT`.
 */
export const MAIN_JOB = `
  async function main([warehouse, fixtures]) {
    const catalog = await chronopart.openCatalog({ warehouse });
    await catalog.sql(\`CREATE TABLE a (id INT, ts TIMESTAMP, text STRING) PARTITIONED BY (days(ts, 'Asia/Tokyo'));
      CREATE TABLE b (id INT) TBLPROPERTIES ('write.parquet.compression-codec' = 'zstd',
        'write.manifest.compression-codec' = 'snappy', 'write.parquet.bloom-filter-enabled.column.id' = 'true')\`);
    const [a, b] = [await catalog.loadTable('a'), await catalog.loadTable('b')];
    await a.append(Array.from({ length: 200000 }, (_, id) => ({ id, ts: new Date(id * 1000), text: 'event number ' + id })));
    await b.append(Array.from({ length: 1500000 }, () => ({ id: 0 })), { memory: '1MB' });
    await b.append([{ id: 1 }, { id: 2 }]);
    await a.delete({ where: "text LIKE '%7'" });
    let rows = 0;
    for await (const batch of a.scan({ where: 'hour(ts) = 9' })) rows += batch.numRows;
    await (await import('node:fs/promises')).writeFile(warehouse + '/in.csv', 'id\\n' + '3\\n'.repeat(2e6));
    await catalog.importFiles('b', [warehouse + '/*.csv']);
    const { addedRows } = await catalog.importFiles('c', [fixtures + '/pandas-lz4.feather'], { partitionBy: '' });
    console.log(rows, await b.count({ where: 'id % 2 = 1' }), addedRows > 0);
  }
  main(process.argv.slice(2)).catch((error) => {
    console.error(error);
    process.exit(1);
  });`;

export const MAIN_JOB_OUTPUT = '9720 2000001 true\n';
