CREATE TABLE logs (time TIMESTAMP, status INT) USING json LOCATION '/data/access';
CREATE MATERIALIZED VIEW errors AS SELECT * FROM logs WHERE status >= 500 WITH (auto_refresh = true);
