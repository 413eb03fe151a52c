-- Two indices to look at. A cluster of your own has its own: leave these out.
CREATE TABLE IF NOT EXISTS search.default.`weblogs-checkout` AS SELECT * FROM reports.sample WHERE path = '/checkout';
CREATE TABLE IF NOT EXISTS search.default.`weblogs-browse` AS SELECT * FROM reports.sample WHERE path <> '/checkout';

-- An index has no feed of changes, so this view is rebuilt by each REFRESH. Readers see the old rows until the new are whole.
CREATE MATERIALIZED VIEW IF NOT EXISTS reports.slowest_paths AS
SELECT path, count(*) AS requests, max(ms) AS slowest_ms
FROM search.default.`weblogs-*`
GROUP BY path;

REFRESH MATERIALIZED VIEW reports.slowest_paths;
SELECT * FROM reports.slowest_paths ORDER BY slowest_ms DESC;
