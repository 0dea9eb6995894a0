import { MigrationError } from '@keyweave/core';
import { selectRows, type Session, type SqlSpelling } from '@keyweave/core/driver';
import { compiles } from './inspector';

/** What SQLite does not watch while tables are rebuilt. An old file may have such faults already. */
export interface Health {
  /** The number of dangling references in each table. */
  readonly dangling: ReadonlyMap<string, number>;
  /** The views, and the tables' triggers, that no longer compile. */
  readonly broken: ReadonlySet<string>;
}

async function danglingIn(session: Session, table: string): Promise<number> {
  const sql = 'SELECT count(*) AS total FROM pragma_foreign_key_check(?)';
  try {
    return (await selectRows<{ total: number }>(session, sql, table))[0].total;
  } catch (error) {
    // A foreign key with no unique key at its other end makes every write fail.
    if (/foreign key mismatch/.test(String(error))) return Infinity;
    throw error;
  }
}

/** A trigger is compiled only as part of a statement that would fire it. */
async function triggersCompile(session: Session, table: string, spelling: SqlSpelling): Promise<boolean> {
  const columns = await selectRows<{ name: string }>(session, 'SELECT name FROM pragma_table_info(?)', table);
  const name = spelling.quote(table);
  const set = columns.map((column) => `${spelling.quote(column.name)} = NULL`).join(', ');
  for (const sql of [
    `INSERT INTO ${name} DEFAULT VALUES`,
    `UPDATE ${name} SET ${set}`,
    `DELETE FROM ${name}`,
  ]) {
    if (!(await compiles(session, sql))) return false;
  }
  return true;
}

export async function examine(session: Session, spelling: SqlSpelling): Promise<Health> {
  const sql = "SELECT DISTINCT type, tbl_name AS name FROM sqlite_schema WHERE type <> 'index'";
  const dangling = new Map<string, number>();
  const broken = new Set<string>();
  for (const { type, name } of await selectRows<{ type: string; name: string }>(session, sql)) {
    if (type === 'table') dangling.set(name, await danglingIn(session, name));
    else if (type === 'view') {
      if (!(await compiles(session, `SELECT * FROM ${spelling.quote(name)}`))) broken.add(`the view ${name}`);
    } else if (!(await triggersCompile(session, name, spelling))) broken.add(`a trigger on ${name}`);
  }
  return { dangling, broken };
}

export function refuseNewFaults(before: Health, after: Health): void {
  const broken = [...after.broken].filter((subject) => !before.broken.has(subject));
  if (broken.length > 0) {
    const message = `It would break ${broken.join(' and ')}. Drop or replace that with an SQL step in the same migration.`;
    throw new MigrationError('brokenDependent', message);
  }
  // A renamed table brings its old faults along.
  const renamed = Math.max(
    0,
    ...[...before.dangling].map(([name, count]) => (after.dangling.has(name) ? 0 : count)),
  );
  const worse = [...after.dangling].filter(([name, count]) => count > (before.dangling.get(name) ?? renamed));
  if (worse.length === 0) return;
  throw new MigrationError(
    'danglingReferences',
    `Rows of ${worse.map(([name]) => name).join(' and ')} would reference rows that do not exist. Mend them, or the foreign key.`,
  );
}
