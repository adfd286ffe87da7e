-- One partition for each day in UTC.
CREATE TABLE IF NOT EXISTS events (id BIGINT, event_time TIMESTAMP, data STRING)
PARTITIONED BY (days(event_time));
