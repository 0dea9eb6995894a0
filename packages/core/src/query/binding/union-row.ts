import { type EntityType, isSubtype, type Property } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import type { ValueType } from '../../values/value-type';
import { ensure } from '../../values/collections';
import type { Cell, Tag } from './bound';
import { BranchRow, numberedTag, oneOf, type SourceOptions } from './branch-row';
import type { Context } from './context';
import { columnNamer, Frame } from './frame';
import { type Branch, hasProperty } from './layout';

interface Arm {
  readonly row: BranchRow;
  readonly columns: tree.Output[];
}

interface Slot {
  readonly column: tree.ColumnReference;
  readonly index: number;
  readonly used: Set<Arm>;
}

/**
 * The rows of several branches, as one UNION ALL. Properties of different branches share a column when their
 * types agree: with a column each, the SQL would grow with the square of the number of subtypes.
 */
export class UnionRow {
  private readonly alias: string;
  private readonly arms: Arm[] = [];
  private readonly slots: Slot[] = [];
  private readonly values = new Map<Property, tree.Expression>();
  private readonly nameOf = columnNamer();
  private typeTag: Tag | undefined;

  constructor(
    context: Context,
    frame: Frame,
    private readonly type: EntityType,
    branches: readonly Branch[],
    options: SourceOptions,
  ) {
    this.alias = context.alias(type.name);
    const selects = branches.map((branch) => {
      const inner = new Frame();
      const arm: Arm = { row: new BranchRow(context, inner, type, branch, options), columns: [] };
      this.arms.push(arm);
      return inner.select({ columns: arm.columns });
    });
    frame.join('inner', tree.derived(tree.unionAll(selects), this.alias));
    for (const property of type.key) this.value(property);
  }

  cell(_concrete: EntityType, property: Property): Cell {
    return { sql: this.value(property) };
  }

  value(property: Property): tree.Expression {
    return ensure(this.values, property, () => {
      const arms = this.arms.filter(({ row }) =>
        row.branch.types.some((type) => hasProperty(type, property)),
      );
      if (arms.length === 0) return tree.literal(null, property.codec.type);
      return this.place(
        arms,
        arms.map(({ row }) => row.value(property)),
        property.codec.type,
      );
    });
  }

  tag(): Tag {
    return (this.typeTag ??= numberedTag(
      this.type,
      this.place(
        this.arms,
        this.arms.map(({ row }) => row.typeNumber()),
        tree.INT,
      ),
    ));
  }

  is(type: EntityType): tree.Expression {
    const numbers = this.type.concreteTypes.flatMap((concrete, index) =>
      isSubtype(concrete, type) ? [index] : [],
    );
    return numbers.length === this.type.concreteTypes.length ? tree.TRUE : oneOf(this.tag().sql, numbers);
  }

  private place(arms: readonly Arm[], values: readonly tree.Expression[], type: ValueType): tree.Expression {
    const slot =
      this.slots.find(({ column, used }) => alike(column.type, type) && !arms.some((arm) => used.has(arm))) ??
      this.addSlot(values[0], type, arms.length < this.arms.length || values.some((value) => value.nullable));
    arms.forEach((arm, index) => {
      // A lock can make each arm a derived table, whose columns must all have different names.
      arm.columns[slot.index] = tree.output(values[index], slot.column.name);
      slot.used.add(arm);
    });
    return slot.column;
  }

  private addSlot(first: tree.Expression, type: ValueType, nullable: boolean): Slot {
    const name = this.nameOf(first);
    for (const { columns } of this.arms) columns.push(tree.output(tree.literal(null, type), name));
    const slot = {
      column: tree.column(this.alias, { name, type, nullable }),
      index: this.slots.length,
      used: new Set<Arm>(),
    };
    this.slots.push(slot);
    return slot;
  }
}

function alike(left: ValueType, right: ValueType): boolean {
  return tree.sameType(
    { ...left, length: undefined, precision: undefined },
    { ...right, length: undefined, precision: undefined },
  );
}
