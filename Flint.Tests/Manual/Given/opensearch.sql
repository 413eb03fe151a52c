CREATE CATALOG dev WITH (type = 'opensearch');
CREATE TABLE logs USING json LOCATION '/data/logs' AS SELECT 'u1' AS user, 'first' AS name, now() AS time, 500 AS status;
CREATE TABLE staging USING json LOCATION '/data/staging' AS SELECT current_date() AS day, 1 AS visits;
CREATE TABLE dev.default.daily AS SELECT * FROM staging;
CREATE TABLE dev.default.notes AS SELECT 'none yet' AS text;
