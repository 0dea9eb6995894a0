import { byFamily } from '../../support';

export const ODD_DEFAULT = 'it\'s `${1}` */ "a"\n// b';

/** Names that are no identifiers, that collide, or that generated code needs for itself. */
export function oddSchema(): string {
  const key = 'INTEGER NOT NULL PRIMARY KEY';
  // mysql2 refuses a result that has a column named __proto__.
  const proto = byFamily({ sqlite: '__proto__', postgres: '__proto__', mysql: '__proto' });
  return `
    CREATE TABLE "Order Details" (
      "Line No" INTEGER NOT NULL, "OrderID" INTEGER NOT NULL,
      "it's ""odd"" */ \${x}" VARCHAR(60) NOT NULL DEFAULT '${ODD_DEFAULT.replaceAll("'", "''")}',
      "2nd" INTEGER, "constructor" INTEGER, "${proto}" INTEGER, "unit price" INTEGER, "unit_price" INTEGER, "größe" INTEGER,
      "%" INTEGER, "doubled" INTEGER GENERATED ALWAYS AS ("2nd" * 2) STORED,
      PRIMARY KEY ("OrderID", "Line No"),
      CONSTRAINT "no tick" CHECK ("it's ""odd"" */ \${x}" <> '\`\${2}'));
    CREATE TABLE "../index" (id ${key}, order_ref INTEGER, line_ref INTEGER,
      FOREIGN KEY (order_ref, line_ref) REFERENCES "Order Details" ("OrderID", "Line No"));
    CREATE TABLE countries (id ${key}, code CHAR(2) NOT NULL UNIQUE);
    CREATE TABLE users (id ${key}, country CHAR(2), parent_id INTEGER, created_by INTEGER,
      FOREIGN KEY (country) REFERENCES countries (code),
      FOREIGN KEY (parent_id) REFERENCES users (id), FOREIGN KEY (created_by) REFERENCES users (id));
    CREATE TABLE "user" (user_id ${key}, FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE);
    CREATE TABLE follows (follower_id INTEGER NOT NULL, idol_id INTEGER NOT NULL, PRIMARY KEY (follower_id, idol_id),
      FOREIGN KEY (follower_id) REFERENCES users (id), FOREIGN KEY (idol_id) REFERENCES users (id));
    CREATE TABLE dates (day DATE NOT NULL PRIMARY KEY);`;
}
