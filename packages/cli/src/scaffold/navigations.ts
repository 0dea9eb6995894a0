import { shorten } from '@keyweave/core/internal';
import { listLiteral, entriesOf, optional, stringLiteral } from '../code/literals';
import { isIndexed, isUnique, sameList, sameSet } from './column-sets';
import {
  isForeignKeyFoundByName,
  isOptional,
  NAMING,
  seemsToHoldForeignKey,
  usualDeleteAction,
} from './conventions';
import { nameAcross, nameInverse, nameReference } from './navigation-names';
import { type Decorator, decorator, type Entity, type Join, type Link, propertiesOf } from './plan';

/** Gives every relationship a navigation at each end. */
export function addNavigations(entities: readonly Entity[], joins: readonly Join[]): void {
  const held = entities.flatMap((entity) => entity.links.map((link) => ({ entity, link })));
  const references = new Map(held.map(({ entity, link }) => [link, nameReference(entity, link)]));
  const pairs = [
    ...held.map(({ entity, link }) => [entity, link.principal]),
    ...joins.map(({ sides }) => sides.map(({ principal }) => principal)),
  ];
  const isOnlyTie = (left: Entity, right: Entity): boolean =>
    pairs.filter(([a, b]) => (a === left && b === right) || (a === right && b === left)).length === 1;

  const ties = held.map(({ entity, link }): Tie => {
    const reference = references.get(link) as string;
    const many = !isUnique(entity.table, link.key.columns);
    // Rows with no key cannot be told apart, so no collection can hold them.
    const inverse = entity.key.length === 0 ? undefined : nameInverse(entity, link, reference, many);
    return { entity, link, reference, inverse, many, only: isOnlyTie(entity, link.principal) };
  });
  ties.forEach(addReference);
  ties.forEach(addInverse);
  for (const join of joins)
    addAcross(join, references, isOnlyTie(join.sides[0].principal, join.sides[1].principal));
}

interface Tie {
  readonly entity: Entity;
  readonly link: Link;
  readonly reference: string;
  readonly inverse?: string;
  readonly many: boolean;
  /** No other relationship joins the two classes, so that conventions can pair its ends. */
  readonly only: boolean;
}

function thunk({ name }: Entity): string {
  return `() => ${name}`;
}

function oneOrList(names: readonly string[]): string {
  return names.length === 1 ? stringLiteral(names[0]) : listLiteral(names);
}

function inverseOf(name: string, unless: boolean): Decorator[] {
  return unless ? [] : [decorator('InverseProperty', stringLiteral(name))];
}

function addReference({ entity, link, reference, inverse, many }: Tie): void {
  const { principal, key } = link;
  const constrained = entity.key.length > 0;
  const options = entriesOf({
    principalKey:
      !sameList(key.principalColumns, principal.key) &&
      oneOrList(propertiesOf(principal, key.principalColumns)),
    onDelete: constrained && key.onDelete !== usualDeleteAction(entity, link) && stringLiteral(key.onDelete),
    index: constrained && !isIndexed(entity.table, key.columns) && 'false',
  });
  const contested = !many && inverse !== undefined && seemsToHoldForeignKey(principal, inverse, entity);
  const foreignKey =
    isForeignKeyFoundByName(entity, link, reference) && !contested
      ? []
      : [decorator('ForeignKey', ...propertiesOf(entity, key.columns).map(stringLiteral))];
  entity.navigations.push({
    decorators: [decorator('Reference', thunk(principal), options), ...foreignKey],
    declaration: `${reference}?: Related<${principal.name}>${isOptional(link) ? ' | null' : ''}`,
    uses: [principal],
  });
}

function addInverse({ entity, link: { principal, key }, reference, inverse, many, only }: Tie): void {
  if (inverse === undefined) return;
  const sharesKey = sameSet(key.columns, entity.key) && !seemsToHoldForeignKey(principal, inverse, entity);
  principal.navigations.push({
    decorators: [
      decorator(many ? 'Collection' : 'Reference', thunk(entity)),
      ...inverseOf(reference, only && (many || sharesKey)),
    ],
    declaration: `${inverse}?: ${many ? `${entity.name}[]` : `Related<${entity.name}> | null`}`,
    uses: [entity],
  });
}

function addAcross(join: Join, references: ReadonlyMap<Link, string>, only: boolean): void {
  const { sides, entity } = join;
  const names = sides.map((side, at) => nameAcross(join, side, sides[1 - at]));
  const ambiguous = entity?.links.filter((link) => sides.some((side) => side.principal === link.principal));
  const needsVia = sides[0].principal === sides[1].principal || ambiguous?.length !== 2;
  sides.forEach((side, at) => {
    const target = sides[1 - at].principal;
    const options = entity
      ? entriesOf({
          through: at === 0 && thunk(entity),
          via: at === 0 && needsVia && listLiteral(sides.map((each) => references.get(each) as string)),
        })
      : entriesOf({
          joinTable: at === 0 && joinTable(join),
          onDelete: side.key.onDelete !== 'cascade' && stringLiteral(side.key.onDelete),
          index: !isIndexed(join.table, side.key.columns) && 'false',
        });
    side.principal.navigations.push({
      decorators: [decorator('Collection', thunk(target), options), ...inverseOf(names[0], only || at === 0)],
      declaration: `${names[at]}?: ${target.name}[]`,
      uses: entity && at === 0 ? [target, entity] : [target],
    });
  });
}

function joinTable({ table, sides }: Join): string | undefined {
  const [left, right] = sides.map(({ principal }) => principal);
  const [columns, inverseColumns] = sides.map(({ principal, key }) => {
    const usual = propertiesOf(principal, principal.key).map((part) =>
      NAMING.column(`${principal.name}_${part}`),
    );
    return (left === right || !sameList(usual.map(shorten), key.columns)) && oneOrList(key.columns);
  });
  const details = entriesOf({ schema: optional(table.schema), columns, inverseColumns });
  if (details) return `{ name: ${stringLiteral(table.name)}, ${details.join(', ')} }`;
  const isUsual = left.name < right.name && shorten(NAMING.table(left.name + right.name)) === table.name;
  return isUsual ? undefined : stringLiteral(table.name);
}
