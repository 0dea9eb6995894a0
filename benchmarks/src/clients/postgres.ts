import pg from 'pg';
import { compileRow, type Layout, type Part, withoutGenerated } from '../models/graph';
import type { Column, Kind, Row, Table } from '../models/tables';
import { type Client, names, setKeys } from './client';
import { sqlText } from './instants';
import { insertSql } from './statements';

const TYPES: Record<Kind, string> = {
  smallint: 'smallint',
  int: 'int',
  string: 'text',
  decimal: 'numeric',
  boolean: 'boolean',
  datetime: 'timestamptz',
  date: 'date',
  list: 'text',
};

const quoted = (text: string): string => `"${/["\\]/.test(text) ? text.replace(/["\\]/g, '\\$&') : text}"`;
const arrayText = (elements: unknown[]): string => `{${elements.join()}}`;

/** Values as elements of an array's text. */
const AS_ELEMENT = {
  string: quoted,
  datetime: (date: Date) => `${sqlText(date)}Z`,
  boolean: (value: boolean) => (value ? 't' : 'f'),
  list: (list: string[]) => quoted(arrayText(list.map(quoted))),
};

const asText = (text: string): string => text;

function parseInteger(text: string): number {
  let value = 0;
  for (let at = 0; at < text.length; at++) value = value * 10 + text.charCodeAt(at) - 48;
  return text.charCodeAt(0) < 48 ? Number(text) : value;
}

const PARSERS: Record<number, (text: string) => unknown> = {
  16: (text) => text === 't',
  21: parseInteger,
  23: parseInteger,
};
const types = { getTypeParser: (id: number) => PARSERS[id] ?? asText } as pg.CustomTypesConfig;

interface Named {
  readonly name: string;
  readonly text: string;
  /** Known once it has run. A column that stays text has none. */
  parsers?: (((text: string) => unknown) | undefined)[];
}

/** A statement that has run before needs no describing, and its rows no copying. */
function repeated(
  { name, parsers }: Named,
  values: unknown[],
  resolve: (rows: unknown[][]) => void,
  handleError: (error: Error) => void,
): pg.Submittable {
  const rows: unknown[][] = [];
  const query = {
    submit(connection: pg.Connection): void {
      connection.stream.cork();
      connection.bind(
        { statement: name, values: values.map((value) => (value === null ? null : String(value))) },
        true,
      );
      connection.execute(null, true);
      connection.sync();
      connection.stream.uncork();
    },
    handleDataRow({ fields }: { fields: unknown[] }): void {
      for (let at = 0; at < fields.length; at++) {
        const parse = parsers![at];
        if (parse && fields[at] !== null) fields[at] = parse(fields[at] as string);
      }
      rows.push(fields);
    },
    handleCommandComplete(): void {},
    handleReadyForQuery: (): void => resolve(rows),
    handleError,
  };
  return query;
}

/** Adds one array a column to `parameters`. */
function unnestInsert(table: Table, layout: Layout, objects: readonly Row[], parameters: unknown[]): string {
  const { columns } = layout;
  const arrays = columns.map((): unknown[] => []);
  const push = compileRow<(object: Row, arrays: unknown[][]) => void>(
    layout,
    (values) =>
      `(o, arrays) => { ${values.map((value, at) => `arrays[${at}].push(${value} ?? 'NULL');`).join(' ')} }`,
  );
  for (const object of objects) push(object, arrays);
  for (const array of arrays) parameters.push(arrayText(array));
  const selected = columns.map(({ name, kind }) => (kind === 'list' ? `${name}::text[]` : name));
  const sources = columns.map(({ kind }) => `unnest(?::${TYPES[kind]}[])`);
  // In a select list the arrays are read in step. In FROM each would first be copied to a store.
  const rows = `SELECT ${sources.map((source, at) => `${source} AS ${columns[at].name}`).join(', ')}`;
  return `INSERT INTO ${table.name} (${names(columns)}) SELECT ${selected.join(', ')} FROM (${rows}) AS u`;
}

class PostgresClient implements Client {
  readonly convert = { datetime: AS_ELEMENT.datetime, list: (list: string[]) => arrayText(list.map(quoted)) };
  private readonly statements = new Map<string, Named>();

  constructor(private readonly client: pg.Client) {}

  query(sql: string, values: unknown[] = []): Promise<unknown[][]> {
    let statement = this.statements.get(sql);
    if (!statement) {
      let count = 0;
      statement = { name: `s${this.statements.size}`, text: sql.replace(/\?/g, () => `$${++count}`) };
      this.statements.set(sql, statement);
    }
    const named = statement;
    return new Promise((resolve, reject) => {
      if (named.parsers) return void this.client.query(repeated(named, values, resolve, reject));
      this.client.query({ name: named.name, text: named.text, values, rowMode: 'array' }, (error, result) => {
        if (error) return reject(error);
        named.parsers = result.fields.map((field) => PARSERS[field.dataTypeID]);
        resolve(result.rows);
      });
    });
  }

  command(sql: string): Promise<unknown> {
    return this.client.query(sql);
  }

  /** Draws every key, then writes all the tables in one statement, at whose end foreign keys are checked. */
  async insertGraph(parts: readonly Part[]): Promise<void> {
    const numbered = parts.filter(({ table }) => table.generated);
    const draws = numbered.map(({ table: { name, generated, sequence } }) => {
      const source = sequence
        ? `'${sequence}'`
        : `(SELECT pg_get_serial_sequence('${name}', '${generated!.name}')::regclass)`;
      return `ARRAY(SELECT nextval(${source}) FROM generate_series(1, ?))`;
    });
    const counts = numbered.map(({ objects }) => objects.length);
    const [drawn] = await this.query(`SELECT ${draws.join(', ')}`, counts);
    numbered.forEach((part, at) => {
      const keys = JSON.parse(`[${(drawn[at] as string).slice(1, -1)}]`) as number[];
      setKeys(part, (place) => keys[place]);
    });
    const parameters: unknown[] = [];
    const inserts = parts.map(({ table, objects }) =>
      unnestInsert(table, { columns: table.columns, convert: AS_ELEMENT }, objects, parameters),
    );
    const last = inserts.pop()!;
    const others = inserts.map((insert, at) => `i${at} AS (${insert})`).join(', ');
    await this.query(others ? `WITH ${others} ${last}` : last, parameters);
  }

  async insertWithheld(part: Part): Promise<void> {
    const { table, objects, cuts } = part;
    const parameters: unknown[] = [];
    const layout = { columns: withoutGenerated(table), withheld: cuts, convert: AS_ELEMENT };
    const sql = unnestInsert(table, layout, objects, parameters);
    const rows = await this.query(
      table.generated ? `${sql} RETURNING ${table.generated.name}` : sql,
      parameters,
    );
    if (table.generated) setKeys(part, (place) => rows[place][0] as number);
  }

  async insertRow(table: Table, columns: readonly Column[], values: unknown[]): Promise<number> {
    const rows = await this.query(`${insertSql(table, columns, 1)} RETURNING ${table.keys[0].name}`, values);
    return rows[0][0] as number;
  }

  async updateRows(table: Table, columns: readonly Column[], rows: unknown[][]): Promise<void> {
    const all = [table.keys[0], ...columns];
    await this.query(
      `UPDATE ${table.name} AS t SET ${columns.map(({ name }) => `${name} = u.${name}`).join(', ')} ` +
        `FROM unnest(${all.map(() => '?::int[]').join(', ')}) AS u (${names(all)}) WHERE t.${all[0].name} = u.${all[0].name}`,
      all.map((_, at) => arrayText(rows.map((row) => row[at] ?? 'NULL'))),
    );
  }

  async deleteRows({ name, keys }: Table, objects: readonly Row[]): Promise<void> {
    await this.query(
      `DELETE FROM ${name} WHERE (${names(keys)}) IN (SELECT * FROM unnest(${keys.map(() => '?::int[]').join(', ')}))`,
      keys.map(({ property }) => arrayText(objects.map((object) => object[property]))),
    );
  }

  async empty(tables: readonly string[]): Promise<void> {
    await this.command(`TRUNCATE ${tables.join(', ')} CASCADE`);
  }

  async analyze(tables: readonly string[]): Promise<void> {
    await this.command(`VACUUM ANALYZE ${tables.join(', ')}`);
  }

  close(): Promise<void> {
    return this.client.end();
  }
}

export async function connect(connectionString: string): Promise<Client> {
  const client = new pg.Client({ connectionString, types, options: '-c TimeZone=UTC' });
  await client.connect();
  return new PostgresClient(client);
}
