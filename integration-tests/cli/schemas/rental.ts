import { byFamily } from '../../support';

// A film rental schema in the style of Sakila's, as a person would write it for each database.
export function rentalSchema(): string {
  const id = byFamily({
    sqlite: 'INTEGER PRIMARY KEY AUTOINCREMENT',
    postgres: 'serial PRIMARY KEY',
    mysql: 'SMALLINT UNSIGNED AUTO_INCREMENT PRIMARY KEY',
  });
  // Narrower than the key that it references, where the database allows that.
  const ref = byFamily({ sqlite: 'SMALLINT', postgres: 'smallint', mysql: 'SMALLINT UNSIGNED' });
  const stamp = `last_update TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP${byFamily({ sqlite: '', postgres: '', mysql: ' ON UPDATE CURRENT_TIMESTAMP' })}`;
  const to = (table: string, column = `${table}_id`, rest = '') =>
    `FOREIGN KEY (${column}) REFERENCES ${table} (${table}_id) ${rest}`;
  const manager = to('staff', 'manager_staff_id');
  const vendor = byFamily({
    sqlite: {
      before: '',
      columns: `release_year VARCHAR(4), rating VARCHAR(10) DEFAULT 'G' CHECK (rating IN ('G', 'PG-13')),
        special_features VARCHAR(100), poster BLOB`,
      after: `CREATE TRIGGER touch AFTER UPDATE OF name ON language BEGIN SELECT 1; END;
        CREATE INDEX by_lower_title ON film (lower(title));
        CREATE INDEX long_films ON film (title) WHERE length > 120;`,
    },
    postgres: {
      before: `CREATE TYPE mpaa_rating AS ENUM ('G', 'PG-13');
        CREATE DOMAIN year AS integer CHECK (VALUE >= 1901);`,
      columns: `release_year year, rating mpaa_rating DEFAULT 'G', special_features text[], poster bytea,
        fulltext tsvector, score numeric`,
      after: `ALTER TABLE store ADD ${manager};
        CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
        CREATE TRIGGER touch BEFORE UPDATE ON language FOR EACH ROW EXECUTE FUNCTION touch();
        CREATE INDEX by_text ON film USING gist (fulltext);
        CREATE INDEX long_films ON film (title) WHERE length > 120;`,
    },
    mysql: {
      before: '',
      columns: `release_year YEAR, rating ENUM('G', 'PG-13') DEFAULT 'G',
        special_features SET('Trailers', 'Deleted Scenes'), poster MEDIUMBLOB, FULLTEXT KEY by_text (title)`,
      after: `ALTER TABLE store ADD ${manager};
        CREATE TRIGGER touch BEFORE UPDATE ON language FOR EACH ROW SET NEW.name = NEW.name;`,
    },
  });
  return `${vendor.before}
    CREATE TABLE language (language_id ${id}, name CHAR(20) NOT NULL, ${stamp});
    CREATE TABLE actor (actor_id ${id}, first_name VARCHAR(45) NOT NULL, last_name VARCHAR(45) NOT NULL);
    CREATE INDEX idx_actor_last_name ON actor (last_name);
    CREATE TABLE category (category_id ${id}, name VARCHAR(25) NOT NULL UNIQUE);
    CREATE TABLE film (
      film_id ${id}, title VARCHAR(128) NOT NULL, description TEXT,
      language_id ${ref} NOT NULL, original_language_id ${ref},
      rental_rate DECIMAL(4,2) NOT NULL DEFAULT 4.99, length SMALLINT, ${vendor.columns},
      CONSTRAINT positive_length CHECK (length > 0),
      ${to('language', 'language_id', 'ON UPDATE CASCADE')}, ${to('language', 'original_language_id')});
    CREATE TABLE film_actor (
      actor_id ${ref} NOT NULL, film_id ${ref} NOT NULL, ${stamp},
      PRIMARY KEY (actor_id, film_id), ${to('actor')}, ${to('film')});
    CREATE TABLE film_category (
      film_id ${byFamily({ sqlite: 'INTEGER', postgres: 'integer', mysql: ref })} NOT NULL,
      category_id ${byFamily({ sqlite: 'INTEGER', postgres: 'integer', mysql: ref })} NOT NULL,
      PRIMARY KEY (film_id, category_id), ${to('film', 'film_id', 'ON DELETE CASCADE')}, ${to('category')});
    CREATE TABLE store (
      store_id ${id}, manager_staff_id ${ref} NOT NULL UNIQUE${byFamily({ sqlite: `, ${manager}`, postgres: '', mysql: '' })});
    CREATE TABLE staff (
      staff_id ${id}, store_id ${ref} NOT NULL, active BOOLEAN NOT NULL DEFAULT TRUE, ${to('store')});
    CREATE TABLE rental (
      rental_id ${id}, rental_date DATE NOT NULL, film_id ${ref} NOT NULL, staff_id ${ref},
      UNIQUE (rental_date, film_id), ${to('film')}, ${to('staff', 'staff_id', 'ON DELETE SET NULL')});
    CREATE INDEX idx_fk_staff_id ON rental (staff_id);
    CREATE TABLE audit_log (id INTEGER, film_id ${ref}, note VARCHAR(80), ${to('film')});
    CREATE VIEW film_list AS SELECT film_id, title FROM film;
    ${vendor.after}`;
}
