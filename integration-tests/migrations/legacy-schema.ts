import { byFamily } from '../support';

/** What years of other tools and hands leave behind. */
export const LEGACY_SCHEMA = byFamily({
  sqlite: `
    CREATE TABLE [Order Head] ( -- a comment, with a comma and a (
      "OrderID" INTEGER PRIMARY KEY, Code VARCHAR(12) COLLATE NOCASE NOT NULL UNIQUE,
      note VARCHAR(40) DEFAULT 'it''s, (odd)', total DECIMAL(8,2) NOT NULL DEFAULT 1.5 CHECK (total >= 0),
      placed TIMESTAMP DEFAULT CURRENT_TIMESTAMP, doubled INT AS ("OrderID" * 2), anything);
    CREATE TABLE lines (order_id INT NOT NULL REFERENCES "order head" ON DELETE CASCADE ON UPDATE CASCADE,
      place SMALLINT NOT NULL, other INT DEFAULT NULL REFERENCES "Order Head" (orderid) ON DELETE SET DEFAULT,
      PRIMARY KEY (place, order_id) CONSTRAINT "positive place" CHECK (place > 0));
    CREATE INDEX by_order ON lines (order_id);
    CREATE INDEX by_lower ON "Order Head" (lower(note));
    CREATE UNIQUE INDEX big_notes ON "Order Head" (note) WHERE total > 100;
    CREATE TABLE log (message TEXT);
    CREATE VIRTUAL TABLE search USING fts5(body);
    CREATE VIEW codes AS SELECT Code FROM "Order Head";
    CREATE TRIGGER logged AFTER INSERT ON "Order Head" BEGIN INSERT INTO log VALUES (new.Code); END`,
  postgres: `
    CREATE TYPE mood AS ENUM ('sad', 'it''s ok');
    CREATE DOMAIN short AS varchar(5) NOT NULL DEFAULT 'x';
    CREATE TABLE "Order Head" (
      "OrderID" serial PRIMARY KEY, "Code" varchar(12) NOT NULL UNIQUE,
      note varchar(40) DEFAULT 'it''s, (odd)', total numeric(8,2) NOT NULL DEFAULT 1.5 CHECK (total >= 0),
      placed timestamp DEFAULT now(), doubled int GENERATED ALWAYS AS ("OrderID" * 2) STORED,
      mood mood, moods mood[], tag short, host inet, tags text[] DEFAULT '{a,b}');
    CREATE TABLE lines (order_id int NOT NULL REFERENCES "Order Head" ON DELETE CASCADE ON UPDATE CASCADE,
      place smallint NOT NULL, other int REFERENCES "Order Head" ON DELETE SET DEFAULT,
      PRIMARY KEY (place, order_id), CONSTRAINT "positive place" CHECK (place > 0));
    CREATE INDEX by_order ON lines (order_id);
    CREATE INDEX by_lower ON "Order Head" (lower(note));
    CREATE UNIQUE INDEX big_notes ON "Order Head" (note) WHERE total > 100;
    CREATE TABLE log (message text) PARTITION BY LIST (message);
    CREATE TABLE log_rest PARTITION OF log DEFAULT;
    CREATE VIEW codes AS SELECT "Code" FROM "Order Head";
    CREATE FUNCTION logged() RETURNS trigger LANGUAGE plpgsql
      AS 'BEGIN INSERT INTO log VALUES (new."Code"); RETURN new; END';
    CREATE TRIGGER logged AFTER INSERT ON "Order Head" FOR EACH ROW EXECUTE FUNCTION logged()`,
  mysql: `
    CREATE TABLE "Order Head" (
      "OrderID" int(11) AUTO_INCREMENT PRIMARY KEY, "Code" varchar(12) NOT NULL UNIQUE,
      note varchar(40) CHARACTER SET latin1 DEFAULT 'it''s, (odd)' COMMENT 'Kept',
      total decimal(8,2) NOT NULL DEFAULT 1.5 CHECK (total >= 0),
      placed timestamp NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, doubled int AS (total * 2),
      mood enum('sad', 'it''s ok'), hits int unsigned, flag bit(1) DEFAULT b'1', spot point, extra json,
      INDEX by_lower (note(5)));
    CREATE TABLE "lines" (order_id int NOT NULL, place smallint NOT NULL, other int,
      PRIMARY KEY (place, order_id), CONSTRAINT "positive place" CHECK (place > 0), INDEX by_order (order_id),
      FOREIGN KEY (order_id) REFERENCES "Order Head" ("OrderID") ON DELETE CASCADE ON UPDATE CASCADE);
    CREATE TABLE log (message text);
    CREATE VIEW codes AS SELECT "Code" FROM "Order Head";
    CREATE TRIGGER logged AFTER INSERT ON "Order Head" FOR EACH ROW INSERT INTO log VALUES (new."Code")`,
});
