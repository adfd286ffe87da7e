// Spark and we take turns on one table at random. After each step both must hold the rows of a plain model.
// SEED=n ROUNDS=n STEPS=n searches further.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openCatalog } from '../../src/index.js';
import { quoteName, quoteString } from '../../src/schema/types.js';
import { seeded } from '../oracle/random.js';
import { duck } from '../support/duckdb.js';
import { backdate, tempFolder } from '../support/files.js';
import { EXPIRE_ALL, ids } from '../support/tables.js';
import { startRestServer, startSpark } from './programs.js';

const { seed } = fc.readConfigureGlobal();
const [ROUNDS, STEPS] = [Number(process.env.ROUNDS ?? 1), Number(process.env.STEPS ?? 30)];
const HOUR = 3_600_000;
/** Two days before the clocks change in Paris. */
const START = Date.UTC(2024, 2, 29);
const ODD_NAMES = ['région', 'two words', 'a-b', '1st', 'Ünï', 'summary', 'x=y', '日本', 'select'];

/** Spark skips the files that it wrote itself with null structs, if it can push this null check down to Iceberg. */
const forSpark = (where) => where.replace('geo.lat IS NULL', 'coalesce(geo.lat, -9) = -9');

const literal = (value) => (value === null ? 'NULL' : typeof value === 'string' ? quoteString(value) : String(value));
const timestamp = (millis) => (millis === null ? 'CAST(NULL AS TIMESTAMP)' : `timestamp_millis(${millis})`);

/** The model of a table, and the steps that change both. A row is `{ id, ts, n, lat, tags, extra }`. */
class Game {
  rows = [];
  /** The rows that each tag and branch must keep. */
  refs = new Map();
  /** The name of each added column by its key in `extra`. */
  extras = new Map();
  numberColumn = 'région';
  #serial = 0;

  constructor({ spark, catalog, table, warehouse }, random) {
    Object.assign(this, { spark, catalog, table, warehouse, random, name: table.name });
  }

  #maybe(value) {
    return this.random.chance(0.15) ? null : value;
  }

  #time() {
    return this.#maybe(START + this.random.int(0, 120) * HOUR);
  }

  #newRows() {
    const { int, pick } = this.random;
    return Array.from({ length: int(1, 8) }, () => ({
      id: ++this.#serial,
      ts: this.#time(),
      n: this.#maybe(int(-2, 4)),
      lat: pick([null, null, int(-3, 3) / 2]),
      tags: pick([null, [], ['a', null], ['é']]),
      extra: Object.fromEntries([...this.extras.keys()].map((key) => [key, this.#maybe(pick(['p', 'q', '']))])),
    }));
  }

  /** A condition as SQL, and as a test of a model row. */
  filter() {
    const { int, pick } = this.random;
    const [n, at, k] = [quoteName(this.numberColumn), START + int(0, 120) * HOUR, int(-2, 4)];
    const day = new Date(at).toISOString().slice(0, 10);
    return pick([
      [`ts < ${timestamp(at)}`, ({ ts }) => ts !== null && ts < at],
      [`to_date(ts) = '${day}'`, ({ ts }) => ts !== null && new Date(ts).toISOString().startsWith(day)],
      [`hour(ts) < 6`, ({ ts }) => ts !== null && new Date(ts).getUTCHours() < 6],
      ['ts IS NULL', ({ ts }) => ts === null],
      [`${n} = ${k}`, (row) => row.n === k],
      [`${n} NOT IN (0, 1, 2, ${k})`, (row) => row.n !== null && ![0, 1, 2, k].includes(row.n)],
      ['geo.lat > 0', ({ lat }) => lat !== null && lat > 0],
      ['geo.lat IS NULL AND id % 2 = 0', ({ id, lat }) => lat === null && id % 2 === 0],
      [`id % 5 = ${k + 2}`, ({ id }) => id % 5 === k + 2],
    ]);
  }

  #asObjects(rows) {
    return rows.map(({ id, ts, n, lat, tags, extra }) => ({
      id,
      ts,
      [this.numberColumn]: n,
      geo: lat === null ? null : { lat },
      tags,
      ...Object.fromEntries([...this.extras].map(([key, name]) => [name, extra[key]])),
    }));
  }

  get #columns() {
    return ['id', 'ts', this.numberColumn, 'geo', 'tags', ...this.extras.values()].map(quoteName);
  }

  /** Spark leaves any derived column null. */
  #asValues(rows) {
    const tuples = rows.map(({ id, ts, n, lat, tags, extra }) => [
      id,
      timestamp(ts),
      `CAST(${n} AS INT)`,
      lat === null ? 'CAST(NULL AS STRUCT<lat: DOUBLE>)' : `named_struct('lat', ${lat}D)`,
      `CAST(${tags && `array(${tags.map(literal)})`} AS ARRAY<STRING>)`,
      ...[...this.extras.keys()].map((key) => `CAST(${literal(extra[key])} AS STRING)`),
    ]);
    return `VALUES ${tuples.map((tuple) => `(${tuple})`)}`;
  }

  /** Runs a definition in either engine. */
  #alter(change) {
    const statement = `ALTER TABLE ${this.name} ${change}`;
    return this.random.chance(0.5) ? this.spark(statement) : this.catalog.sql(statement);
  }

  #call(procedure, args = '') {
    return this.spark(`CALL system.${procedure}(table => 'default.${this.name}'${args})`);
  }

  #mode(operation) {
    const mode = this.random.pick(['copy-on-write', 'merge-on-read']);
    return `ALTER TABLE ${this.name} SET TBLPROPERTIES ('write.${operation}.mode' = '${mode}')`;
  }

  #unusedName() {
    return `${this.random.pick(ODD_NAMES)}${++this.#serial}`;
  }

  steps = {
    ourAppend: async () => {
      const rows = this.#newRows();
      await this.table.append(this.#asObjects(rows));
      this.rows.push(...rows);
    },
    sparkInsert: async () => {
      const rows = this.#newRows();
      await this.spark(`INSERT INTO ${this.name} (${this.#columns}) ${this.#asValues(rows)}`);
      this.rows.push(...rows);
    },
    ourDelete: async () => {
      const [where, matches] = this.filter();
      const { removedRows } = await this.table.delete({ where, timeZone: 'UTC' });
      expect(removedRows, where).toBe(this.rows.filter(matches).length);
      this.rows = this.rows.filter((row) => !matches(row));
    },
    ourOverwrite: async () => {
      const [[where, matches], rows] = [this.filter(), this.#newRows()];
      await this.table.overwrite(this.#asObjects(rows), { where, timeZone: 'UTC' });
      this.rows = [...this.rows.filter((row) => !matches(row)), ...rows];
    },
    ourPartitionOverwrite: async () => {
      const { partitionBy } = await this.table.describe();
      const keyOf = (row) => partitionBy.map(({ transform }) => partitionOf(transform, row)).join('/');
      const rows = this.#newRows().slice(0, 2);
      await this.table.overwritePartitions(this.#asObjects(rows));
      this.rows = [...this.rows.filter((row) => !rows.map(keyOf).includes(keyOf(row))), ...rows];
    },
    sparkDelete: async () => {
      const [where, matches] = this.filter();
      await this.spark(this.#mode('delete'), `DELETE FROM ${this.name} WHERE ${forSpark(where)}`);
      this.rows = this.rows.filter((row) => !matches(row));
    },
    sparkUpdate: async () => {
      const [k, ts] = [this.random.int(0, 2), this.#time()];
      await this.spark(this.#mode('update'), `UPDATE ${this.name} SET ts = ${timestamp(ts)} WHERE id % 3 = ${k}`);
      this.rows = this.rows.map((row) => (row.id % 3 === k ? { ...row, ts } : row));
    },
    sparkMerge: async () => {
      const rows = this.#newRows().map((row, i) => ({ ...row, id: (i % 2 === 0 && this.rows[i]?.id) || row.id }));
      const columns = this.#columns;
      await this.spark(
        this.#mode('merge'),
        `MERGE INTO ${this.name} t USING (${this.#asValues(rows)} AS s(${columns})) s ON t.id = s.id
          WHEN MATCHED THEN UPDATE SET ${columns.map((name) => `t.${name} = s.${name}`)}
          WHEN NOT MATCHED THEN INSERT (${columns}) VALUES (${columns.map((name) => `s.${name}`)})`,
      );
      this.rows = [...this.rows.filter((row) => !rows.some(({ id }) => id === row.id)), ...rows];
    },
    changeSchema: async () => {
      const { pick } = this.random;
      const [key, name] = [pick([...this.extras.keys()]), this.#unusedName()];
      const change = pick(['add', 'add', 'rename', 'widen', ...(key ? ['drop'] : [])]);
      const number = quoteName(this.numberColumn);
      if (change === 'add') {
        await this.#alter(`ADD COLUMN ${quoteName(name)} STRING`);
        this.extras.set(name, name);
      } else if (change === 'rename') {
        await this.#alter(`RENAME COLUMN ${number} TO ${quoteName(name)}`);
        this.numberColumn = name;
      } else if (change === 'widen') await this.#alter(`ALTER COLUMN ${number} TYPE BIGINT`);
      else {
        await this.#alter(`DROP COLUMN ${quoteName(this.extras.get(key))}`);
        this.extras.delete(key);
      }
    },
    changeSpec: async () => {
      const { partitionBy } = await this.table.describe();
      const field = this.random.pick([
        "days(ts, 'Europe/Paris')",
        'days(ts)',
        'months(ts)',
        `truncate(2, ${quoteName(this.numberColumn)})`,
      ]);
      const rival = partitionBy.find(({ transform }) => transform.includes('(ts') === field.includes('(ts'));
      if (rival) await this.#alter(`DROP PARTITION FIELD ${quoteName(rival.name)}`);
      else if (field.includes('Paris')) await this.catalog.sql(`ALTER TABLE ${this.name} ADD PARTITION FIELD ${field}`);
      // Spark would reuse the name of an earlier field, and its own UPDATE then fails on the two namesakes.
      else await this.#alter(`ADD PARTITION FIELD ${field} AS field_${++this.#serial}`);
    },
    sparkRef: async () => {
      const [name, kind] = [this.#unusedName(), this.random.pick(['TAG', 'BRANCH'])];
      const extra = kind === 'BRANCH' ? this.#newRows() : [];
      await this.spark(`ALTER TABLE ${this.name} CREATE ${kind} ${quoteName(name)}`);
      const branch = `default.${this.name}.${quoteName(`branch_${name}`)}`;
      if (extra.length > 0) await this.spark(`INSERT INTO ${branch} (${this.#columns}) ${this.#asValues(extra)}`);
      this.refs.set(
        name,
        [...this.rows, ...extra].map(({ id }) => id).sort((a, b) => a - b),
      );
    },
    ourCompaction: async () => {
      await this.table.compact();
      expect((await this.table.verify({ deep: true })).problems).toEqual([]);
    },
    sparkCompaction: () => this.#call('rewrite_data_files', ", options => map('min-input-files', '1')"),
    sparkManifestRewrite: () => this.#call('rewrite_manifests'),
    ourExpiry: async () => {
      backdate(`${this.warehouse}/default/${this.name}`);
      expect((await this.table.expire(EXPIRE_ALL)).notes).toEqual([]);
    },
    sparkExpiry: async () => {
      await this.#call(
        'expire_snapshots',
        `, older_than => TIMESTAMP '2100-01-01', clean_expired_metadata => ${this.random.chance(0.5)}`,
      );
      await this.spark.call('remove_orphans', this.name);
    },
  };

  async expectAgreement(checksRefs) {
    const keys = [...this.extras.keys()];
    const asTuple = ({ id, ts, n, lat, tags, extra }) => [
      id,
      ts,
      n,
      lat,
      tags,
      ...keys.map((key) => extra[key] ?? null),
    ];
    const expected = this.rows.toSorted((a, b) => a.id - b.id);
    const ours = [];
    for await (const batch of this.table.scan()) {
      for (const row of batch) {
        const n = row[this.numberColumn];
        const extras = [...this.extras.values()].map((name) => row[name]);
        ours.push([
          row.id,
          row.ts,
          n === null ? n : Number(n),
          row.geo?.lat ?? null,
          row.tags && [...row.tags],
          ...extras,
        ]);
      }
    }
    expect(ours.sort((a, b) => a[0] - b[0])).toEqual(expected.map(asTuple));
    const selected = this.#columns
      .with(1, 'unix_millis(ts)')
      .with(3, 'geo.lat')
      .map((sql, i) => `${sql} c${i}`);
    const theirs = await this.spark(`SELECT ${selected} FROM ${this.name} ORDER BY 1`);
    expect(theirs.map(Object.values)).toEqual(expected.map(asTuple));
    for (let i = 0; i < 4; i++) {
      const [where, matches] = this.filter();
      const wanted = expected.filter(matches).map(({ id }) => id);
      expect(await ids(this.table, where, { timeZone: 'UTC' }), where).toEqual(wanted);
      expect(await this.table.count({ where, timeZone: 'UTC' }), where).toBe(wanted.length);
      if (i === 0) expect(await this.#sparkIds(`WHERE ${forSpark(where)}`), where).toEqual(wanted);
    }
    for (const [name, kept] of checksRefs ? this.refs : [])
      expect(await this.#sparkIds(`VERSION AS OF ${quoteString(name)}`), name).toEqual(kept);
  }

  async #sparkIds(clause) {
    return (await this.spark(`SELECT id FROM ${this.name} ${clause} ORDER BY id`)).map(({ id }) => id);
  }
}

function partitionOf(transform, { ts, n }) {
  if (transform.startsWith('truncate')) return n === null ? null : Math.floor(n / 2);
  const timeZone = transform.includes('Paris') ? 'Europe/Paris' : 'UTC';
  return ts === null
    ? null
    : new Date(ts).toLocaleDateString('sv', { timeZone }).slice(0, transform.startsWith('months') ? 7 : 10);
}

const CATALOGS = {
  async folder(warehouse) {
    return { spark: startSpark({ type: 'hadoop', warehouse }), catalog: await openCatalog({ warehouse }) };
  },
  async rest(warehouse) {
    const uri = await startRestServer(`file://${warehouse}`);
    return { spark: startSpark({ type: 'rest', uri }), catalog: await openCatalog({ uri }) };
  },
};

test.each(Object.keys(CATALOGS))(
  'in a %s catalog, both engines hold the rows of the model',
  { timeout: 36_000_000 },
  async (kind) => {
    const warehouse = tempFolder();
    const { spark, catalog } = await CATALOGS[kind](warehouse);
    for (let round = 0; round < ROUNDS; round++) {
      const random = seeded(seed + 2 * round + Number(kind === 'rest'));
      await catalog.sql(`CREATE TABLE t${round} (id INT NOT NULL, ts TIMESTAMP, \`région\` INT, geo STRUCT<lat: DOUBLE>, tags ARRAY<STRING>)
      PARTITIONED BY (days(ts, 'Europe/Paris')) TBLPROPERTIES ('commit.manifest.min-count-to-merge' = 3)`);
      const game = new Game({ spark, catalog, warehouse, table: await catalog.loadTable(`t${round}`) }, random);
      // Steps are drawn from a shuffled deck, so that even a short game has every kind.
      const [played, deck] = [[], []];
      while (played.length < STEPS) {
        if (deck.length === 0) deck.push(...Object.keys(game.steps), 'ourAppend', 'changeSpec');
        const [name] = played.length === 0 ? ['ourAppend'] : deck.splice(random.int(0, deck.length - 1), 1);
        played.push(name);
        try {
          await game.steps[name]();
          await game.expectAgreement(name.endsWith('Expiry'));
        } catch (error) {
          error.message = `Round ${round}, after ${played.join(' ')}: ${error.message}`;
          throw error;
        }
      }
    }

    await catalog.sql('CREATE TABLE streamed (id INT, part INT) PARTITIONED BY (part)');
    const table = await catalog.loadTable('streamed');
    for (let from = 0; from < 3600; from += 200)
      await table.append(Array.from({ length: 200 }, (_, i) => ({ id: from + i, part: i % 40 })));
    const folder = tempFolder();
    await spark.call('stream', 'lake.default.streamed', folder, kind === 'rest' ? 250 : 1000);
    expect(await duck(`SELECT count(*)::INT n, count(DISTINCT id)::INT ids FROM '${folder}/rows/*.parquet'`)).toEqual([
      { n: 3600, ids: 3600 },
    ]);
  },
);
