CREATE MATERIALIZED VIEW shop.sales_by_city AS
SELECT city, count(*) AS orders, sum(total) AS revenue
FROM shop.orders
GROUP BY city
WITH (incremental_refresh = true, output_mode = 'complete');
