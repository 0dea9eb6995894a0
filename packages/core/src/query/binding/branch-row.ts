import { type EntityType, isSubtype, type Property } from '../../model/entity-model';
import type { Fragment } from '../../model/fragment';
import type { Column, Table } from '../../model/table-model';
import * as tree from '../../sql/tree';
import type { Stored } from '../../values/value-type';
import { ensure } from '../../values/collections';
import type { Cell, Tag } from './bound';
import type { Context } from './context';
import { allEqual, type Frame } from './frame';
import { alwaysIn, type Branch, hasProperty, markingOf, placesOf, witnessOf } from './layout';

export interface SourceOptions {
  /** The user's own query, in place of the main table. */
  readonly raw?: readonly tree.RawPart[];
  /** Every lock on an entity must meet at its main row. */
  readonly locking?: boolean;
  /** The table to start from, when every row has one there. */
  readonly start?: Table;
  /** Keeps the rows whose values of these properties are in the statement's first slot. */
  readonly matching?: readonly Property[];
}

export function oneOf(operand: tree.Expression, values: readonly Stored[]): tree.Expression {
  return values.length === 1
    ? tree.compare('eq', operand, tree.literal(values[0], operand.type))
    : tree.inList(
        [operand],
        values.map((value) => [value]),
      );
}

/** The rows of one branch: the table that selects them best, and the others joined to it by key on demand. */
export class BranchRow {
  private readonly anchor: Fragment;
  private readonly joined = new Map<Table, { readonly alias: string; readonly optional: boolean }>();
  private readonly columns = new Map<Column, tree.Expression>();
  private readonly values = new Map<Property, tree.Expression>();
  private typeTag: Tag | undefined;

  constructor(
    private readonly context: Context,
    private readonly frame: Frame,
    private readonly type: EntityType,
    readonly branch: Branch,
    { raw, locking, start, matching }: SourceOptions = {},
  ) {
    const { types, residents, main } = branch;
    const witness = types.length === residents.length ? main : witnessOf(types, residents);
    const wanted = start && types.every((each) => alwaysIn(each, start)) ? start : undefined;
    this.anchor =
      types[0].fragments.find(({ table }) => table === wanted) ?? (raw || locking ? main : (witness ?? main));
    const alias = context.alias(this.anchor.table.name);
    frame.join('inner', raw ? tree.rawSource(raw, alias) : tree.table(this.anchor.table, alias));
    this.joined.set(this.anchor.table, { alias, optional: false });

    // A query of the root takes every row, so that one of an unknown type is reported and not skipped.
    const marked = type !== type.root && markingOf(types, residents);
    if (witness && !(marked && witness === main)) this.aliasOf(witness);
    else frame.conditions.push(this.among(types, residents));
    for (const fragment of types[0].fragments) {
      const { presence } = fragment;
      const shared =
        presence && types.every(({ fragments }) => fragments.some((other) => other.presence === presence));
      if (shared) frame.conditions.push(tree.isNotNull(this.column(fragment, presence)));
    }
    if (matching)
      frame.conditions.push(
        tree.inList(
          matching.map((property) => this.value(property)),
          { slot: 0 },
        ),
      );
  }

  cell(concrete: EntityType, property: Property): Cell {
    const part = concrete.key.indexOf(property);
    if (part >= 0) return { sql: this.column(this.anchor, this.anchor.keyColumns[part]) };
    const { fragment, column, jsonKey } = placesOf(concrete)[property.index];
    return { sql: this.column(fragment, column), jsonKey };
  }

  value(property: Property): tree.Expression {
    return ensure(this.values, property, () => this.locate(property));
  }

  is(type: EntityType): tree.Expression {
    const { types } = this.branch;
    const chosen = types.filter((concrete) => isSubtype(concrete, type));
    if (chosen.length === types.length) return tree.TRUE;
    return chosen.length === 0 ? tree.FALSE : this.among(chosen, types);
  }

  tag(): Tag | undefined {
    const { types, residents } = this.branch;
    const marking = markingOf(types, residents);
    if (types.length === 1 && !(marking && this.type === this.type.root)) return undefined;
    return (this.typeTag ??= marking
      ? {
          sql: this.column(marking.fragment, marking.column),
          types: new Map(types.map((type) => [marking.values.get(type) as Stored, type])),
        }
      : numberedTag(this.type, this.typeNumber()));
  }

  /** The place of the row's type among the concrete types of the query, or null when it has none. */
  typeNumber(): tree.Expression {
    const branches = this.branch.types.toReversed().map((type) => ({
      when: this.matches(type),
      then: tree.literal(this.type.concreteTypes.indexOf(type), tree.INT),
    }));
    const certain = branches.findIndex(({ when }) => when === tree.TRUE);
    return certain < 0
      ? tree.caseWhen(branches)
      : tree.caseWhen(branches.slice(0, certain), branches[certain].then);
  }

  private locate(property: Property): tree.Expression {
    const owners = this.branch.types.filter((type) => hasProperty(type, property));
    if (owners.length === 0) return tree.literal(null, property.codec.type);
    const cells = owners.map((type) => this.cell(type, property));
    const read = ({ sql, jsonKey }: Cell): tree.Expression =>
      jsonKey === undefined ? sql : tree.jsonMember(sql, [jsonKey], property.codec.type);
    if (cells.every(({ sql, jsonKey }) => sql === cells[0].sql && jsonKey === cells[0].jsonKey)) {
      if (!this.contested(property, cells[0])) return read(cells[0]);
      return tree.caseWhen([{ when: this.among(owners, this.branch.residents), then: read(cells[0]) }]);
    }
    return tree.caseWhen(
      owners.map((type, i) => ({ when: this.matches(type), then: read(cells[i]) })).reverse(),
    );
  }

  /** A sibling keeps another type of value under the same JSON key, which a cast must never meet. */
  private contested(property: Property, { jsonKey }: Cell): boolean {
    if (jsonKey === undefined) return false;
    return this.branch.residents.some(({ fragments }) =>
      fragments.some(({ mappings }) =>
        mappings.some(
          (other) =>
            other.jsonKey === jsonKey && !tree.sameType(other.property.codec.type, property.codec.type),
        ),
      ),
    );
  }

  private among(types: readonly EntityType[], all: readonly EntityType[]): tree.Expression {
    const marking = markingOf(types, all);
    if (marking) {
      const values = types.map((type) => marking.values.get(type) as Stored);
      return oneOf(this.column(marking.fragment, marking.column), values);
    }
    const witness = witnessOf(types, all);
    return witness ? this.hasRowIn(witness) : tree.or(types.map((type) => this.matches(type)));
  }

  /** True for the type's rows, and perhaps for those of its subtypes. */
  private matches({ fragments }: EntityType): tree.Expression {
    const lasting = fragments.filter(({ row }) => row !== 'optional');
    const tests = lasting.flatMap((fragment) => {
      const { discriminator, presence } = fragment;
      if (discriminator) return [oneOf(this.column(fragment, discriminator.column), [discriminator.value])];
      return presence ? [tree.isNotNull(this.column(fragment, presence))] : [];
    });
    // A row in the table that the fewest types have implies rows in the others.
    const { types } = this.branch;
    const counts = lasting.map(({ table }) => types.filter((type) => alwaysIn(type, table)).length);
    const fewest = Math.min(...counts);
    const rarest = fewest < types.length ? lasting[counts.lastIndexOf(fewest)] : undefined;
    return tree.and([...tests, rarest && this.hasRowIn(rarest)]);
  }

  private hasRowIn(fragment: Fragment): tree.Expression {
    return this.aliasOf(fragment).optional
      ? tree.isNotNull(this.column(fragment, fragment.keyColumns[0]))
      : tree.TRUE;
  }

  private column(fragment: Fragment, column: Column): tree.Expression {
    return ensure(this.columns, column, () => {
      const { alias, optional } = this.aliasOf(fragment);
      return tree.column(alias, column, optional);
    });
  }

  private aliasOf({ table, keyColumns }: Fragment): { readonly alias: string; readonly optional: boolean } {
    return ensure(this.joined, table, () => {
      const alias = this.context.alias(table.name);
      const optional = !this.branch.types.every((type) => alwaysIn(type, table));
      const on = allEqual(
        keyColumns.map((column) => tree.column(alias, column)),
        this.anchor.keyColumns.map((column) => this.column(this.anchor, column)),
      );
      this.frame.join(optional ? 'left' : 'inner', tree.table(table, alias), on);
      return { alias, optional };
    });
  }
}

export function numberedTag({ concreteTypes }: EntityType, sql: tree.Expression): Tag {
  return { sql, types: new Map(concreteTypes.map((type, index) => [index, type])) };
}
