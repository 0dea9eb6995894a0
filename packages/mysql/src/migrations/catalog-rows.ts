import { isUtf8 } from 'node:buffer';
import { selectRows, type Session } from '@keyweave/core/driver';

interface Row {
  readonly table: string;
  readonly name: string;
}

export interface ColumnRow extends Row {
  readonly type: string;
  readonly nullable: 'YES' | 'NO';
  fallback: string | null;
  readonly extra: string;
  readonly expression: string | null;
  readonly collation: string | null;
  readonly comment: string;
}

export interface IndexPart extends Row {
  /** Null for an expression. */
  readonly column: string | null;
  readonly repeats: number | string;
  readonly prefix: number | null;
  readonly direction: string | null;
  readonly method: string;
}

export interface ReferencePart extends Row {
  readonly column: string;
  readonly principalSchema: string;
  readonly principal: string;
  readonly principalColumn: string;
}

export interface CatalogRows {
  readonly tables: (Row & { readonly type: string })[];
  readonly columns: ColumnRow[];
  readonly indexes: IndexPart[][];
  readonly references: ReferencePart[][];
  readonly rules: (Row & { readonly onDelete: string; readonly onUpdate: string })[];
  readonly checks: (Row & { readonly condition: string })[];
  readonly triggers: Row[];
}

function grouped<Part extends Row>(parts: readonly Part[]): Part[][] {
  const groups = new Map<string, Part[]>();
  for (const part of parts) {
    const key = `${part.table}\0${part.name}`;
    groups.set(key, [...(groups.get(key) ?? []), part]);
  }
  return [...groups.values()];
}

/** A name or a string, which is kept, and the character set that may come before a string. */
const INTRODUCED = /(`(?:[^`]|``)*`)|(?:\b_utf8mb4)?('(?:[^'\\]|\\.)*')/gs;

/**
 * MySQL lists an expression with a character for each of its bytes, its quotes and backslashes escaped once
 * more, and the connection's character set before each string. MariaDB lists it as it is.
 */
export function expressionText(stored: string, mariadb: boolean): string {
  if (mariadb) return stored;
  const bytes = Buffer.from(stored, 'latin1');
  const text = bytes.toString('latin1') === stored && isUtf8(bytes) ? bytes.toString() : stored;
  return text.replace(/\\(['\\])/g, '$1').replace(INTRODUCED, '$1$2');
}

/** Each view is read by itself, since a join would make the server open every table that it has. */
export async function readCatalog(
  session: Session,
  mariadb: boolean,
  schema: string,
  table?: string,
): Promise<CatalogRows> {
  const read = <T>(
    view: string,
    fields: Record<string, string>,
    { of = ['table_schema', 'table_name'], where = 'TRUE', order = '2' } = {},
  ): Promise<T[]> => {
    const list = Object.entries({ table: of[1], ...fields }).map(
      ([alias, field]) => `${field} AS \`${alias}\``,
    );
    const scope = table === undefined ? `${of[0]} = ?` : `${of[0]} = ? AND ${of[1]} = ?`;
    const sql = `SELECT ${list.join(', ')} FROM information_schema.${view} WHERE ${scope} AND ${where} ORDER BY 1, ${order}`;
    return selectRows(session, sql, schema, ...(table === undefined ? [] : [table]));
  };
  const ofConstraints = { of: ['constraint_schema', 'table_name'] };
  const checks = mariadb
    ? 'check_constraints'
    : 'check_constraints JOIN information_schema.table_constraints USING (constraint_schema, constraint_name)';
  const columnFields = {
    name: 'column_name',
    type: 'column_type',
    nullable: 'is_nullable',
    fallback: 'column_default',
    extra: 'extra',
    expression: 'generation_expression',
    collation: 'collation_name',
    comment: 'column_comment',
  };
  const indexFields = {
    name: 'index_name',
    column: 'column_name',
    repeats: 'non_unique',
    prefix: 'sub_part',
    direction: 'collation',
    method: 'index_type',
  };
  const referenceFields = {
    name: 'constraint_name',
    column: 'column_name',
    principalSchema: 'referenced_table_schema',
    principal: 'referenced_table_name',
    principalColumn: 'referenced_column_name',
  };
  const ruleFields = { name: 'constraint_name', onDelete: 'delete_rule', onUpdate: 'update_rule' };
  return {
    tables: await read('tables', { name: 'table_name', type: 'table_type' }),
    columns: await read('columns', columnFields, { order: 'ordinal_position' }),
    indexes: grouped(await read<IndexPart>('statistics', indexFields, { order: '2, seq_in_index' })),
    references: grouped(
      await read<ReferencePart>('key_column_usage', referenceFields, {
        where: 'referenced_table_name IS NOT NULL',
        order: '2, ordinal_position',
      }),
    ),
    rules: await read('referential_constraints', ruleFields, ofConstraints),
    checks: await read(checks, { name: 'constraint_name', condition: 'check_clause' }, ofConstraints),
    triggers: await read(
      'triggers',
      { name: 'trigger_name' },
      { of: ['event_object_schema', 'event_object_table'] },
    ),
  };
}
