import { QueryError } from '../../errors/errors';
import type { EntityType, Navigation, Property } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { cached, ensure } from '../../values/collections';
import { type Cell, entity, type EntityRow, type Tag, valuesOf } from './bound';
import { BranchRow, type SourceOptions } from './branch-row';
import type { Context } from './context';
import { visibility } from './filters';
import { allEqual, Frame } from './frame';
import { hopOf, openHop } from './hop';
import { type Branch, branchesOf, placesOf } from './layout';
import { Lift } from './lift';
import { Relation } from './relation';
import { UnionRow } from './union-row';

type Storage = Pick<EntityRow, 'value' | 'cell' | 'tag' | 'is'>;

export interface OpenOptions extends SourceOptions {
  readonly joinless?: boolean;
  /** The entities passed their filters in an earlier statement. What they lead to has not. */
  readonly unfiltered?: boolean;
  /** Only the rows of this branch. */
  readonly branch?: Branch;
}

/** The entities of a type that the context's filters let through. */
export function openEntity(context: Context, type: EntityType, options: OpenOptions = {}): Relation {
  const frame = new Frame();
  frame.joinless = options.joinless ?? false;
  const stored = type.partialOf ?? type;
  let row = rowOver(context, frame, stored, storageOf(context, frame, stored, options));
  if (!options.unfiltered) frame.conditions.push(visibility(row));
  if (type.partialOf) {
    row = rowOver(context, frame, type, partialStorage(type, row));
    if (!options.unfiltered) frame.conditions.push(visibility(row));
  }
  const relation = new Relation(context, frame, entity(row));
  relation.identity = type.key.length > 0 ? valuesOf(row, type.key) : undefined;
  return relation;
}

function storageOf(context: Context, frame: Frame, type: EntityType, options: OpenOptions): Storage {
  const branches = options.branch ? [options.branch] : branchesOf(type);
  if (branches.length === 1) return new BranchRow(context, frame, type, branches[0], options);
  if (branches.length === 0) {
    throw new QueryError(
      'invalidQuery',
      `${type.name} is abstract and has no mapped subclass. List one among the entities.`,
    );
  }
  if (options.raw) {
    throw new QueryError(
      'invalidQuery',
      `fromSql() stands in for one table, and ${type.name} is spread over ${branches.length}. Query one of its subclasses.`,
    );
  }
  return new UnionRow(context, frame, type, branches, options);
}

function rowOver(context: Context, frame: Frame, type: EntityType, storage: Storage): EntityRow {
  const references = new Map<Navigation, Map<string, EntityRow>>();
  const row: EntityRow = {
    type,
    context,
    presence: () => undefined,
    value: (property) => storage.value(property),
    cell: (concrete, property) => storage.cell(concrete, property),
    tag: () => storage.tag(),
    is: (other) => storage.is(other),
    reference(navigation: Navigation): EntityRow {
      // A join made inside a filter is exempt from that filter, so it cannot serve anything else.
      const exemptions = JSON.stringify(context.planning.activeFilters.map(({ name }) => name));
      const joins = ensure(references, navigation, () => new Map<string, EntityRow>());
      return ensure(joins, exemptions, () => joinReference(frame, row, navigation));
    },
  };
  return row;
}

function joinReference(frame: Frame, owner: EntityRow, navigation: Navigation): EntityRow {
  const hop = hopOf(navigation);
  const link = valuesOf(owner, hop.from);
  const target = openHop(owner.context, hop);
  if (!frame.joinless) {
    target.joinTo(frame, 'left', () => allEqual(target.partition, link));
    return target.row('A navigation');
  }
  target.filter(allEqual(target.partition, link));
  const lookUp = (value: tree.Expression): tree.Expression =>
    tree.subquery(target.select([tree.output(value)]));
  return new Lift(lookUp, true).row(target.row('A navigation'));
}

/** For each property of a partial class, that of the full class in the same column. */
const counterpartsOf = cached((partial: EntityType): readonly (Property | undefined)[] => {
  const full = partial.partialOf as EntityType;
  return partial.properties.map((property) => {
    if (partial.key.includes(property)) return full.key[partial.key.indexOf(property)];
    const { column, jsonKey } = placesOf(partial)[property.index];
    for (const concrete of full.concreteTypes) {
      const index = placesOf(concrete).findIndex(
        (place) => place.column === column && place.jsonKey === jsonKey,
      );
      if (index >= 0) return concrete.properties[index];
    }
    return undefined;
  });
});

function partialStorage(partial: EntityType, full: EntityRow): Storage {
  const value = (property: Property): tree.Expression => {
    const counterpart = counterpartsOf(partial)[property.index];
    if (counterpart) return full.value(counterpart);
    throw new QueryError(
      'unknownMember',
      `${partial.name}.${property.name} matches no property of ${full.type.name}. Map its column there too.`,
    );
  };
  return {
    value,
    cell: (_concrete, property): Cell => ({ sql: value(property) }),
    tag: (): Tag | undefined => undefined,
    is: () => tree.TRUE,
  };
}
