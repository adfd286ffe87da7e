// The tables and rows of the warehouses that released versions wrote as fixtures.

export const HALF_YEARS = { name: 'half_years', input: 'DATE', output: 'INT', apply: (days) => Math.floor(days / 183) };

export const DEFINITIONS = `
  CREATE TABLE zoned (id INT, ts TIMESTAMP) PARTITIONED BY (days(ts, 'America/New_York'));
  CREATE TABLE hourly (id INT, ts TIMESTAMP) PARTITIONED BY (hours(ts, 'Asia/Kolkata'));
  CREATE TABLE custom (id INT, ts TIMESTAMP) PARTITIONED BY (half_years(ts));
  CREATE TABLE long (id INT) TBLPROPERTIES ('write.metadata.previous-versions-max' = 1);
  CREATE NAMESPACE other;
  CREATE NAMESPACE empty;
  CREATE TABLE other.typed (
    flag BOOLEAN, n BIGINT, f FLOAT, d DOUBLE, price DECIMAL(9,2), day DATE, clock TIME, ts TIMESTAMP,
    wall TIMESTAMP_NTZ, s STRING, bytes BINARY, id UUID, nested STRUCT<list: ARRAY<INT>, map: MAP<STRING, INT>>
  ) PARTITIONED BY (id, bucket(4, n)) TBLPROPERTIES ('write.parquet.compression-codec' = 'zstd')`;

/** Enough commits for a metadata file that is parsed only in part. */
export const LONG_HISTORY = 50;

export const hourlyRows = (from, to) =>
  Array.from({ length: to - from }, (_, i) => ({ id: from + i, ts: new Date(Date.UTC(2024, 2, 9, 5 + from + i)) }));

export const EVERY_TYPE = {
  flag: true,
  n: 2n ** 62n,
  f: 0.1,
  d: -1.5,
  price: '19.90',
  day: '1969-12-31',
  clock: '14:32:05',
  ts: new Date('2024-03-15T14:32:05.123Z'),
  wall: '2024-03-15T14:32:05',
  s: 'née',
  bytes: Uint8Array.of(0, 255),
  id: 'f191f3a2-7c00-7abc-8def-0123456789ab',
  nested: { list: [1, null], map: new Map([['k', 2]]) },
};
