import { QueryError } from '../../errors/errors';
import * as tree from '../../sql/tree';
import { MAX_NESTED_QUERIES, nestedTooDeep } from '../limits';
import { type Bound, type EntityRow, labelOf, valuesOf } from './bound';
import type { Context } from './context';
import { columnNamer, Frame } from './frame';
import { Lift, throughLeftJoin } from './lift';

/** A select in the making. A step that SQL cannot add to it as it stands first wraps it as a derived table. */
export class Relation {
  order: tree.Ordering[] = [];
  /** The model's order, for when the caller gives none. */
  naturalOrder: tree.Ordering[] = [];
  /** Tells any two rows apart, and so breaks ties. Absent when nothing but all their values does. */
  identity: tree.Expression[] | undefined = undefined;
  /** What links a row to its parent. Limits and `distinct` apply to each parent's rows alone. */
  partition: tree.Expression[] = [];
  offset = 0;
  limit: number | undefined = undefined;
  groupBy: tree.Expression[] | undefined = undefined;
  having: tree.Expression[] = [];
  /** It refers to a row of an outer query, which a derived table may not. */
  correlated = false;
  /** Its rows are no longer rows of tables, so they cannot be locked or written. */
  summarized = false;
  /** The entities of an earlier statement that are joined again in this one. */
  outer = new Map<EntityRow, EntityRow>();
  /** Not every database passes a lock on to a derived table, so that takes its own. */
  lock: tree.Lock | undefined = undefined;
  private depth = 0;

  constructor(
    readonly context: Context,
    public frame: Frame,
    public element: Bound,
  ) {}

  get limited(): boolean {
    return this.offset > 0 || this.limit !== undefined;
  }

  row(subject: string): EntityRow {
    if (this.element.kind === 'entity') return this.element.row;
    throw new QueryError(
      'invalidQuery',
      `${subject} needs entities, and this query gives ${labelOf(this.element)}. Call it before select().`,
    );
  }

  filter(condition: tree.Expression): void {
    (this.groupBy ? this.having : this.frame.conditions).push(condition);
  }

  skip(count: number): void {
    this.offset = Math.min(this.offset + count, Number.MAX_SAFE_INTEGER);
    if (this.limit !== undefined) this.limit = Math.max(0, this.limit - count);
  }

  take(count: number): void {
    this.limit = Math.min(this.limit ?? count, count);
  }

  /** A total order, so that every database gives the same rows in the same sequence. */
  ordering(): tree.Ordering[] {
    const keys = this.order.length > 0 ? this.order : this.naturalOrder;
    const ties = (this.identity ?? scalarsIn(this.element)).filter(
      (value) =>
        !value.type.array &&
        value.type.kind !== 'json' &&
        !keys.some(({ expression }) => expression === value),
    );
    // Ties follow the last key's direction, so that one index can serve the whole order.
    return [...keys, ...[...new Set(ties)].map((value) => tree.ordering(value, keys.at(-1)?.descending))];
  }

  /** Ordered only where it has a limit, unless the clauses say otherwise. */
  select(columns: readonly tree.Output[], clauses: Partial<Omit<tree.Select, 'kind'>> = {}): tree.Select {
    return this.frame.select({
      columns,
      groupBy: this.groupBy,
      having: this.having.length > 0 ? tree.and(this.having) : undefined,
      orderBy: this.limited ? this.ordering() : undefined,
      limit: this.limit === undefined ? undefined : tree.parameter(this.limit, tree.LONG),
      offset: this.offset === 0 ? undefined : tree.parameter(this.offset, tree.LONG),
      ...clauses,
    });
  }

  /** Makes ready for a condition or an order. */
  settle(): void {
    if (this.limited) this.wrap();
  }

  /** Makes ready for a join, a grouping or an aggregate. */
  flatten(): void {
    if (this.limited || this.groupBy) this.wrap();
  }

  wrap(distinct: boolean = false): Lift {
    if (this.correlated) {
      throw new QueryError(
        'invalidQuery',
        'A collection or subquery that refers to an outer row in a lambda cannot also use skip(), take(), ' +
          'distinct() or a walk inside a condition or an aggregate. Select it as a list, or use a join.',
      );
    }
    if (++this.depth > MAX_NESTED_QUERIES) throw nestedTooDeep();
    const { offset, limit, partition } = this;
    const rank =
      this.limited && partition.length > 0 ? tree.rowNumber(partition, this.ordering()) : undefined;
    if (rank) [this.offset, this.limit] = [0, undefined];

    const alias = this.context.alias('q');
    const columns: tree.Output[] = [];
    const nameOf = columnNamer();
    const lift = new Lift((expression) => {
      const name = nameOf(expression);
      columns.push(tree.output(expression, name));
      return tree.column(alias, { name, type: expression.type, nullable: expression.nullable });
    });
    const select = this.select(columns, { distinct, lock: this.lock });
    this.frame = new Frame();
    this.frame.join('inner', tree.derived(select, alias));
    [this.offset, this.limit, this.groupBy, this.having] = [0, undefined, undefined, []];
    this.cross(lift);

    if (rank) {
      const place = lift.expression(rank);
      const last = Math.min(offset + (limit ?? 0), Number.MAX_SAFE_INTEGER);
      if (offset > 0) this.filter(tree.compare('gt', place, tree.parameter(offset, tree.LONG)));
      if (limit !== undefined) this.filter(tree.compare('lte', place, tree.parameter(last, tree.LONG)));
    }
    return lift;
  }

  /** Joins it to another select, in which its element is then valid. `on` may be called twice. */
  joinTo(frame: Frame, kind: tree.Join['kind'], on: () => tree.Expression): void {
    this.flatten();
    let condition = on();
    let witness: tree.Expression | undefined;
    const bare = this.element.kind === 'entity' && this.element.row.type.key.length > 0;
    if (kind === 'left' && (this.frame.joins.length > 0 || !bare)) {
      const lift = this.wrap();
      if (!bare) witness = lift.expression(tree.TRUE);
      condition = on();
    }
    this.frame.mergeInto(frame, kind, condition);
    if (kind === 'inner') return;
    const { element } = this;
    if (witness && element.kind === 'shape')
      this.element = { ...element, presence: element.presence ?? witness };
    if (witness && element.kind === 'entity')
      this.element = {
        ...element,
        row: { ...element.row, presence: (): tree.Expression | undefined => witness },
      };
    this.cross(throughLeftJoin());
  }

  cross(lift: Lift): void {
    const order = (keys: readonly tree.Ordering[]): tree.Ordering[] =>
      keys.map(({ expression, descending }) => tree.ordering(lift.expression(expression), descending));
    this.element = lift.bound(this.element);
    this.outer = new Map([...this.outer].map(([outer, row]) => [outer, lift.row(row)]));
    this.order = order(this.order);
    this.naturalOrder = order(this.naturalOrder);
    this.identity = this.identity?.map((value) => lift.expression(value));
    this.partition = this.partition.map((value) => lift.expression(value));
  }
}

/** The values that make one element differ from another. */
export function scalarsIn(bound: Bound): tree.Expression[] {
  switch (bound.kind) {
    case 'scalar':
      return [bound.condition ? tree.isTrue(bound.sql) : bound.sql];
    case 'entity': {
      const { key, properties } = bound.row.type;
      return valuesOf(bound.row, key.length > 0 ? key : properties);
    }
    case 'owned':
      return valuesOf(bound.row, bound.owned.properties);
    case 'shape':
      return [...bound.fields.values()].flatMap(scalarsIn);
    default:
      return [];
  }
}
