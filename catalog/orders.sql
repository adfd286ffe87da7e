-- Business days in Shanghai, whatever the session's time zone, each split by customer.
CREATE NAMESPACE IF NOT EXISTS sales;

CREATE TABLE IF NOT EXISTS sales.orders (
  id BIGINT NOT NULL,
  placed TIMESTAMP NOT NULL COMMENT 'When the customer paid',
  customer STRING,
  total DECIMAL(12,2),
  items ARRAY<STRUCT<sku: STRING, quantity: INT>>)
USING iceberg
PARTITIONED BY (days(placed, 'Asia/Shanghai'), bucket(8, customer))
TBLPROPERTIES ('write.parquet.compression-codec' = 'zstd');
