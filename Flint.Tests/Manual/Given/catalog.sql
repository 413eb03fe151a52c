CREATE TABLE may USING opensearch OPTIONS (resource 'logs-2024.05') AS SELECT 500 AS status;
CREATE TABLE audit USING opensearch OPTIONS (resource 'audit') AS SELECT 503 AS status;
