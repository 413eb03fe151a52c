CREATE TABLE logs (request_id STRING, time TIMESTAMP, status INT, sent_bytes INT, part INT)
USING json PARTITIONED BY (part) LOCATION '/data/logs';
INSERT INTO logs SELECT if(id = 7, '1cde9c50fe117e25', hex(id)), now(), 200, 512, CAST(id AS INT) FROM range(20);
