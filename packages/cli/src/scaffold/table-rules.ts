import type { Index, RowExpression } from '@keyweave/core/driver';
import { shorten } from '@keyweave/core/internal';
import { listLiteral, entriesOf, optional, stringLiteral, templateLiteral } from '../code/literals';
import { areComparable, indexedSets, sameList, sameSet, startsWith } from './column-sets';
import { NAMING, propertyNamed } from './conventions';
import type { NamePool } from './names';
import { type Decorator, decorator, type Entity, type LeaveOut, propertiesOf } from './plan';

export interface TableRules {
  readonly onClass: Decorator[];
  /** The indexes on one column, by its name. */
  readonly onColumns: Map<string, Decorator[]>;
}

export interface RuleContext {
  readonly entities: readonly Entity[];
  /** A model's names are unique in the whole schema, and some databases' only in a table. */
  readonly checkNames: NamePool;
  readonly leaveOut: LeaveOut;
}

export function tableRules(entity: Entity, context: RuleContext): TableRules {
  const { table } = entity;
  const rules: TableRules = { onClass: storage(entity), onColumns: new Map() };
  if (entity.key.length === 0) return rules;

  for (const { name, columns, unique, where } of declaredIndexes(entity, context.entities)) {
    if (!areComparable(table, columns)) {
      context.leaveOut({ kind: 'index', table, name, reason: 'is on JSON or a list' });
      continue;
    }
    const options = entriesOf({ unique: unique && 'true', where: where && lambda(where) });
    if (columns.length === 1 && !where) {
      rules.onColumns.set(columns[0], [
        ...(rules.onColumns.get(columns[0]) ?? []),
        decorator('Index', options),
      ]);
    } else {
      rules.onClass.push(decorator('Index', listLiteral(propertiesOf(entity, columns)), options));
    }
  }
  for (const { name, predicate } of table.checks) {
    const unique = context.checkNames.take(name, shorten(`${name}_${table.name}`));
    rules.onClass.push(decorator('Check', stringLiteral(unique), lambda(predicate)));
  }
  return rules;
}

function storage(entity: Entity): Decorator[] {
  const { table, name, key } = entity;
  const schema = optional(table.schema);
  if (key.length === 0) {
    const keyless = propertyNamed(entity, ['id', `${name}Id`]) !== undefined && 'true';
    return [decorator('View', stringLiteral(table.name), entriesOf({ schema, keyless }))];
  }
  // The model takes a very short name for a minifier's.
  const isUsual = !schema && /^\p{Lu}../u.test(name) && shorten(NAMING.table(name)) === table.name;
  return isUsual ? [] : [decorator('Table', stringLiteral(table.name), entriesOf({ schema }))];
}

/** An inspector gives conditions as SQL text alone. */
function lambda(condition: RowExpression): string {
  const text =
    condition.kind === 'sql' ? condition.parts.filter((part) => typeof part === 'string').join('') : '';
  return `() => sql${templateLiteral(text)}`;
}

/** The indexes and unique constraints that no relationship brings with it. */
function declaredIndexes(entity: Entity, entities: readonly Entity[]): Index[] {
  const { table, key, links } = entity;
  const referenced = entities.flatMap((each) => each.links).filter(({ principal }) => principal === entity);
  const comesByItself = ({ columns, unique, where }: Index): boolean => {
    if (where) return false;
    const isForeignKey = links.some((link) => sameList(link.key.columns, columns));
    if (!unique)
      return isForeignKey && indexedSets(table).filter((set) => startsWith(set, columns)).length === 1;
    return (
      (isForeignKey && !key.every((name) => columns.includes(name))) ||
      (!sameSet(columns, key) && referenced.some((link) => sameList(link.key.principalColumns, columns)))
    );
  };
  const all: Index[] = [...table.alternateKeys.map((each) => ({ ...each, unique: true })), ...table.indexes];
  const repeats = (index: Index, at: number): boolean =>
    !index.where &&
    all
      .slice(0, at)
      .some(
        ({ columns, unique, where }) => !where && unique === index.unique && sameList(columns, index.columns),
      );
  return all.filter((index, at) => !repeats(index, at) && !comesByItself(index));
}
