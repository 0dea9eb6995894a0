import { QueryError } from '../../errors/errors';
import { type EntityType, isSubtype } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { ensure } from '../../values/collections';
import type { Bound, Cell, Collection, EntityRow, Tag, Variables } from './bound';
import { untypedFragment } from './operands';

/**
 * Carries values across a boundary, such as out of a derived table or through a left join. An entity's
 * columns cross one at a time, when they are asked for.
 */
export class Lift {
  private readonly expressions = new Map<tree.Expression, tree.Expression>();
  private readonly rows = new Map<EntityRow, EntityRow>();

  constructor(
    private readonly carry: (expression: tree.Expression) => tree.Expression,
    /** On the far side there may be no row, and then all that crosses is null. */
    private readonly optional: boolean = false,
  ) {}

  expression(expression: tree.Expression): tree.Expression {
    return ensure(this.expressions, expression, this.carry);
  }

  row(inner: EntityRow): EntityRow {
    return ensure(this.rows, inner, () => this.liftRow(inner));
  }

  bound(bound: Bound): Bound {
    switch (bound.kind) {
      case 'constant':
        return bound;
      case 'scalar':
        return bound.condition
          ? { ...bound, sql: this.expression(tree.isTrue(bound.sql)), condition: false }
          : { ...bound, sql: this.expression(bound.sql) };
      case 'entity':
      case 'owned':
        return { ...bound, row: this.row(bound.row) };
      case 'shape':
        return {
          ...bound,
          fields: new Map([...bound.fields].map(([name, field]) => [name, this.bound(field)])),
          presence: bound.presence && this.expression(bound.presence),
        };
      case 'collection':
        return this.liftCollection(bound);
      case 'untyped':
        throw untypedFragment();
      case 'group':
        throw unselectedGroup();
    }
  }

  private liftRow(inner: EntityRow): EntityRow {
    const presence = (): tree.Expression | undefined => {
      const { key } = inner.type;
      const always = (): tree.Expression => (key.length > 0 ? inner.value(key[0]) : tree.TRUE);
      const witness = inner.presence() ?? (this.optional ? always() : undefined);
      return witness && this.expression(witness);
    };
    return {
      type: inner.type,
      context: inner.context,
      presence,
      value: (property) => this.expression(inner.value(property)),
      cell: (concrete, property): Cell => {
        const cell = inner.cell(concrete, property);
        return { ...cell, sql: this.expression(cell.sql) };
      },
      tag: (): Tag | undefined => {
        const tag = inner.tag();
        return tag && { ...tag, sql: this.expression(tag.sql) };
      },
      is: (type): tree.Expression => {
        const witness = presence();
        const test = inner.is(type);
        return tree.and([
          witness && tree.isNotNull(witness),
          test.kind === 'literal' ? test : this.expression(test),
        ]);
      },
      reference: (navigation) => this.row(inner.reference(navigation)),
    };
  }

  private liftCollection(collection: Collection): Collection {
    const lifted =
      (variables: Variables): Variables =>
      (parameter) => {
        const bound = variables(parameter);
        return bound && this.bound(bound);
      };
    let { origin } = collection;
    if (origin.kind === 'elements') origin = { ...origin, variables: lifted(origin.variables) };
    if (origin.kind === 'navigation') origin = { ...origin, owner: origin.owner && this.row(origin.owner) };
    const steps = collection.steps.map(({ step, variables }) => ({ step, variables: lifted(variables) }));
    return { ...collection, origin, steps };
  }
}

export function throughLeftJoin(): Lift {
  return new Lift(
    (expression) => (expression.nullable ? expression : { ...expression, nullable: true }),
    true,
  );
}

/** The row as a subtype, absent when it is of another. */
export function narrowed(row: EntityRow, type: EntityType): EntityRow {
  if (isSubtype(row.type, type)) return row;
  const when = row.is(type);
  return new Lift((then) => tree.caseWhen([{ when, then }]), true).row({ ...row, type });
}

export function unselectedGroup(): QueryError {
  return new QueryError(
    'invalidQuery',
    'A group is not a value. After groupBy(), select() its key and aggregates.',
  );
}
