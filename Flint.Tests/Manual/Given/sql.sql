CREATE TABLE logs (time TIMESTAMP, status INT) USING json LOCATION '/data/access';
