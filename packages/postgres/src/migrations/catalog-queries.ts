// Values arrive as the server's text: `t` and `f` for booleans, and JSON for lists.

export type Flag = 't' | 'f';

export interface RelationRow {
  readonly id: string;
  readonly schema: string;
  readonly name: string;
  readonly kind: string;
  readonly partition: Flag;
}

/** What an extension installed is not the application's. */
export const RELATIONS = `SELECT c.oid AS id, n.nspname AS schema, c.relname AS name, c.relkind AS kind,
    c.relispartition AS partition
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f', 'S')
    AND CASE WHEN $2::text IS NULL THEN n.nspname = current_schema() OR n.nspname = ANY ($1)
      ELSE c.oid = to_regclass($2) END
    AND NOT EXISTS (SELECT FROM pg_depend d
      WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')
  ORDER BY n.nspname, c.relname`;

export interface ColumnRow {
  readonly id: string;
  readonly name: string;
  readonly declared: string;
  readonly base: string;
  readonly list: Flag;
  readonly labels: string | null;
  readonly required: Flag;
  readonly identity: Flag;
  readonly computed: Flag;
  readonly expression: string | null;
  readonly collation: string | null;
}

/** Follows domains and arrays down to the type of the values. */
export const COLUMNS = `WITH RECURSIVE layers AS (
    SELECT a.attrelid, a.attnum, a.atttypid AS type, a.atttypmod AS size, false AS list, 0 AS depth
    FROM pg_attribute a WHERE a.attrelid = ANY ($1) AND a.attnum > 0 AND NOT a.attisdropped
    UNION ALL
    SELECT l.attrelid, l.attnum, CASE t.typtype WHEN 'd' THEN t.typbasetype ELSE t.typelem END,
      greatest(l.size, t.typtypmod), l.list OR t.typtype <> 'd', l.depth + 1
    FROM layers l JOIN pg_type t ON t.oid = l.type
    WHERE t.typtype = 'd' OR (t.typcategory = 'A' AND t.typname LIKE '\\_%')
  )
  SELECT DISTINCT ON (a.attrelid, a.attnum) a.attrelid AS id, a.attname AS name,
    format_type(a.atttypid, a.atttypmod) AS declared, format_type(l.type, l.size) AS base, l.list,
    (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = l.type) AS labels,
    a.attnotnull OR t.typnotnull AS required, a.attidentity <> '' AS identity, a.attgenerated <> '' AS computed,
    pg_get_expr(d.adbin, d.adrelid) AS expression, nullif(a.attcollation, 0)::regcollation AS "collation"
  FROM layers l JOIN pg_attribute a USING (attrelid, attnum) JOIN pg_type t ON t.oid = a.atttypid
  LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  ORDER BY a.attrelid, a.attnum, l.depth DESC`;

function columnNames(table: string, numbers: string): string {
  return `(SELECT json_agg(a.attname ORDER BY k.place) FROM unnest(${numbers}) WITH ORDINALITY AS k (number, place)
    JOIN pg_attribute a ON a.attrelid = ${table} AND a.attnum = k.number)`;
}

export interface ConstraintRow {
  readonly id: string;
  readonly name: string;
  readonly kind: string;
  readonly columns: string;
  readonly condition: string;
  readonly principal: string;
  readonly principalSchema: string;
  readonly principalColumns: string;
  readonly onDelete: string;
  readonly onUpdate: string;
  readonly deferrable: Flag;
  readonly deferred: Flag;
}

export const CONSTRAINTS = `SELECT c.conrelid AS id, c.conname AS name, c.contype AS kind,
    ${columnNames('c.conrelid', 'c.conkey')} AS columns, pg_get_expr(c.conbin, c.conrelid) AS condition,
    p.relname AS principal, n.nspname AS "principalSchema",
    ${columnNames('c.confrelid', 'c.confkey')} AS "principalColumns", c.confdeltype AS "onDelete",
    c.confupdtype AS "onUpdate", c.condeferrable AS "deferrable", c.condeferred AS deferred
  FROM pg_constraint c LEFT JOIN pg_class p ON p.oid = c.confrelid LEFT JOIN pg_namespace n ON n.oid = p.relnamespace
  WHERE c.conrelid = ANY ($1) AND c.conparentid = 0 ORDER BY c.conname`;

export interface IndexRow {
  readonly id: string;
  readonly name: string;
  readonly unique: Flag;
  readonly columns: string;
  readonly filter: string | null;
  readonly oddity: string | null;
}

export const INDEXES = `SELECT i.indrelid AS id, c.relname AS name, i.indisunique AS "unique",
    ${columnNames('i.indrelid', 'i.indkey')} AS columns, pg_get_expr(i.indpred, i.indrelid) AS filter,
    CASE WHEN i.indexprs IS NOT NULL THEN 'indexes an expression'
      WHEN m.amname <> 'btree' THEN 'is a ' || m.amname || ' index'
      WHEN NOT i.indisvalid THEN 'was left unfinished'
      WHEN i.indnatts > i.indnkeyatts THEN 'includes further columns'
      WHEN 0 <> ANY (i.indoption) THEN 'has an order of its own'
      WHEN to_jsonb(i) ->> 'indnullsnotdistinct' = 'true' THEN 'takes nulls for equal'
      WHEN EXISTS (SELECT FROM pg_opclass o WHERE o.oid = ANY (i.indclass) AND NOT o.opcdefault)
        THEN 'has an operator class' END AS oddity
  FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_am m ON m.oid = c.relam
  WHERE i.indrelid = ANY ($1) AND NOT EXISTS (SELECT FROM pg_constraint k
    WHERE k.conrelid = i.indrelid AND k.conindid = i.indexrelid AND k.contype IN ('p', 'u', 'x'))
  ORDER BY c.relname`;

export const TRIGGERS = `SELECT tgrelid AS id, tgname AS name FROM pg_trigger
  WHERE tgrelid = ANY ($1) AND NOT tgisinternal ORDER BY tgname`;
