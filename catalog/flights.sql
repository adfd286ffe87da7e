-- The columns of flights-3m.parquet in the npm package vega-datasets (U.S. Bureau of Transportation Statistics).
CREATE TABLE IF NOT EXISTS flights (date TIMESTAMP, delay BIGINT, distance BIGINT, origin STRING, destination STRING)
PARTITIONED BY (days(date));
