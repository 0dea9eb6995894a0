import {
  atom,
  call,
  clauses,
  listTypes,
  predicate,
  QueryCompiler,
  tree,
  tuple,
  type JsonSyntax,
  type Rendering,
  type ScalarSyntax,
  type SqlText,
  type WireFormat,
} from '@keyweave/core/driver';
import { formatArray } from './array-text';
import { PostgresJsonSyntax } from './json-syntax';
import { PostgresScalarSyntax } from './scalar-syntax';
import { castTo, sqlType } from './sql-types';

export class PostgresQueryCompiler extends QueryCompiler {
  readonly scalars: ScalarSyntax;
  readonly json: JsonSyntax;
  readonly maxParameters: number = 65_535;
  override readonly numberedParameters: boolean = true;

  constructor(wire: WireFormat) {
    super();
    this.scalars = new PostgresScalarSyntax(wire);
    this.json = new PostgresJsonSyntax(this.scalars);
  }

  /** One array for each operand. */
  inList(node: tree.InList, r: Rendering, negated?: boolean): SqlText {
    const { scalars } = this;
    const types = listTypes(node);
    const operands = node.operands.map((operand) => r.sql(operand));
    const arrays = types.map((type, index) => {
      const encode = scalars.encoder(type);
      const array = r.listPlaceholder(node, (rows) => formatArray(rows.map((row) => encode(row[index]))));
      const operand = node.operands[index].type;
      if (types.length === 1 && scalars.infers(tree.slot(0, type), operand)) return array;
      const narrower = tree.isInteger(type) || type.kind !== operand.kind;
      return castTo(array, `${sqlType(narrower ? { kind: type.kind } : operand)}[]`);
    });
    if (types.length === 1) return predicate(operands[0], '=', call('ANY', arrays[0]));
    // Knowing that a negated list passes work_mem, the planner would scan it for each row, and not hash it.
    const columns = negated ? arrays.map((array) => `(SELECT ${array.text})`) : arrays;
    return predicate(tuple(operands), 'IN', atom(`(SELECT * FROM ${call('unnest', ...columns).text})`));
  }

  /** Said only where a null can occur, since it keeps an ordinary index from giving the order. */
  override ordering(key: SqlText, ordering: tree.Ordering): string {
    const { expression, descending } = ordering;
    return clauses(
      super.ordering(key, ordering),
      expression.nullable && (descending ? 'NULLS LAST' : 'NULLS FIRST'),
    );
  }

  override insertOrUpdate(upsert: tree.Upsert, values: string, r: Rendering): string {
    const overriding = upsert.columns.some((column) => column.identity) && 'OVERRIDING SYSTEM VALUE';
    return super.insertOrUpdate(upsert, clauses(overriding, values), r);
  }
}
