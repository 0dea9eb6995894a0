import {
  atom,
  Binding,
  call,
  clauses,
  listTypes,
  predicate,
  QueryCompiler,
  readsTable,
  renderAssignments,
  renderCondition,
  renderSource,
  rowsAsJson,
  SqlText,
  stageWrite,
  storedToJson,
  tree,
  tuple,
  type JsonSyntax,
  type Rendering,
  type ScalarSyntax,
  type Stored,
  type TableName,
  type WireFormat,
} from '@keyweave/core/driver';
import { fromJsonScalar, SqliteJsonSyntax } from './json-syntax';
import { SqliteScalarSyntax } from './scalar-syntax';
import { SqliteSchemaScalarSyntax } from './schema-scalar-syntax';

export class SqliteQueryCompiler extends QueryCompiler {
  readonly scalars: ScalarSyntax;
  readonly json: JsonSyntax;
  readonly maxParameters: number = 32_766;
  private readonly builtInScalars: ScalarSyntax;

  constructor(wire: WireFormat) {
    super();
    this.scalars = new SqliteScalarSyntax(wire);
    this.builtInScalars = new SqliteSchemaScalarSyntax(wire);
    this.json = new SqliteJsonSyntax(this.scalars);
  }

  override get schemaScalars(): ScalarSyntax {
    return this.builtInScalars;
  }

  /** A file has no schemas, so a table's schema is the start of its name. */
  override tableName({ name, schema }: TableName): string {
    return this.quote(schema === undefined ? name : `${schema}.${name}`);
  }

  /** One parameter, which holds the rows as JSON. */
  inList(node: tree.InList, r: Rendering): SqlText {
    const types = listTypes(node);
    const encoders = types.map(
      (type) =>
        (stored: Stored): unknown =>
          storedToJson(type, stored),
    );
    const rows = r.listPlaceholder(node, (given) => rowsAsJson(given, encoders));
    const values = types.map((type, index) =>
      fromJsonScalar(
        types.length === 1 ? atom('value') : new SqlText(`value ->> ${index}`, Binding.Other),
        type,
      ),
    );
    const operands = tuple(node.operands.map((operand) => r.sql(operand)));
    return predicate(operands, 'IN', `(SELECT ${values.join(', ')} FROM ${call('json_each', rows).text})`);
  }

  override limit(limit: string | undefined, offset: string | undefined): string {
    return super.limit(limit ?? (offset && '-1'), offset);
  }

  /** A transaction that may write holds the whole file. */
  override lock(): string {
    return '';
  }

  /** A subquery among the new values would see the rows that were already changed. */
  override update(node: tree.Update, r: Rendering): string {
    if (!readsTable(node.set, node.table)) return super.update(node, r);
    const { select, alias, targetAlias, on, set } = stageWrite(node);
    return clauses(
      `UPDATE ${renderSource(tree.table(node.table, targetAlias), r)} SET ${renderAssignments(set, r)}`,
      `FROM ${renderSource(tree.derived(select, alias), r)}`,
      renderCondition('WHERE', on, r),
    );
  }
}
