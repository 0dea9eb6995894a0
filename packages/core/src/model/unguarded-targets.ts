import { type EntityType, isSubtype, type Relationship } from './entity-model';
import { sameTable, type TableName } from './table-model';

const known = new WeakMap<EntityType, ReadonlyMap<Relationship, EntityType>>();

/**
 * The foreign keys of a concrete type that must lead to a certain subclass, although their constraint accepts
 * any row of a table that holds other classes too. Each is given with that subclass.
 */
export function unguardedTargets(type: EntityType): ReadonlyMap<Relationship, EntityType> {
  let targets = known.get(type);
  if (!targets) {
    const entries = type.foreignKeys.flatMap((relationship) => {
      const { toPrincipal, principal } = relationship;
      const target = (toPrincipal && type.navigations[toPrincipal.index]?.target) ?? principal;
      return isUnguarded(type, relationship, target) ? [[relationship, target] as const] : [];
    });
    known.set(type, (targets = new Map(entries)));
  }
  return targets;
}

function isUnguarded(type: EntityType, relationship: Relationship, target: EntityType): boolean {
  if (relationship.enforcedBy === 'save') return target !== relationship.principal;
  const table = relationship.enforcedBy === 'database' && referencedTable(type, relationship);
  if (!table) return false;
  return target.root.concreteTypes.some(
    (other) => !isSubtype(other, target) && other.fragments.some((part) => sameTable(part.table, table)),
  );
}

function referencedTable(
  { key, fragments }: EntityType,
  { foreignKey, principal }: Relationship,
): TableName | undefined {
  const holds = (table: TableName): boolean =>
    principal.concreteTypes[0].fragments.some((part) => sameTable(part.table, table));
  for (const { table, row, keyColumns, mappings } of fragments) {
    const columns = foreignKey.map(
      (part) =>
        (keyColumns[key.indexOf(part)] ?? mappings.find(({ property }) => property === part)?.column)?.name,
    );
    const constraint = table.foreignKeys.find(
      (each) =>
        each.columns.length === columns.length &&
        each.columns.every((name) => columns.includes(name)) &&
        holds(each.principal),
    );
    // A dependent that shares its principal's row has no constraint.
    if (row === 'guest' && foreignKey.every((part) => key.includes(part)) && holds(table)) return table;
    if (constraint) return constraint.principal;
  }
  return undefined;
}
