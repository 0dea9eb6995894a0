// What the model's conventions would decide, so that the classes need not say it.
import type { DeleteAction } from '@keyweave/core/driver';
import { looseName, namesFor } from '@keyweave/core/internal';
import { isUnique, sameList, sameSet } from './column-sets';
import { columnOf, type Entity, type Link, propertiesOf } from './plan';

export const NAMING = namesFor() as NonNullable<ReturnType<typeof namesFor>>;

/** The first of these names that a scalar property has. */
export function propertyNamed({ properties }: Entity, names: readonly string[]): string | undefined {
  const all = [...properties.values()];
  return names.flatMap((name) => all.filter((each) => looseName(each) === looseName(name))).at(0);
}

export function isKeyFoundByName(entity: Entity): boolean {
  return sameList(propertiesOf(entity, entity.key), [
    propertyNamed(entity, ['id', `${entity.name}Id`]) ?? '',
  ]);
}

export function isForeignKeyFoundByName(entity: Entity, link: Link, navigation: string): boolean {
  const { principal, key } = link;
  const wanted = propertiesOf(entity, key.columns);
  const parts = propertiesOf(principal, key.principalColumns);
  const finds = (namesOf: (part: string) => string[]): boolean =>
    parts.every((part, at) => propertyNamed(entity, namesOf(part)) === wanted[at]);
  const after = (stem: string, part: string): string[] =>
    parts.length === 1 ? [stem + part, `${stem}Id`] : [stem + part];
  if (finds((part) => after(navigation, part))) return true;

  // The far end of a one-to-one is a reference to the principal too.
  const isSole =
    principal !== entity &&
    entity.links.every((other) => other === link || other.principal !== principal) &&
    !principal.links.some((back) => back.principal === entity && isUnique(principal.table, back.key.columns));
  return (
    isSole &&
    !sameSet(key.columns, entity.key) &&
    finds((part) => [
      ...after(navigation, part),
      ...after(principal.name, part),
      ...(part === 'id' ? [] : [part]),
    ])
  );
}

/** Whether a reference with this name could be taken to have a foreign key of its own. */
export function seemsToHoldForeignKey(entity: Entity, navigation: string, target: Entity): boolean {
  const parts = propertiesOf(target, target.key);
  const names = [navigation, target.name].flatMap((stem) => ['Id', ...parts].map((part) => stem + part));
  const others = parts.filter((part) => part !== 'id' && !sameList([part], propertiesOf(entity, entity.key)));
  return propertyNamed(entity, [...names, ...others]) !== undefined;
}

export function isOptional({ dependent, key }: Link): boolean {
  return key.columns.some((name) => columnOf(dependent, name).nullable);
}

export function usualDeleteAction(entity: Entity, link: Link): DeleteAction {
  if (isOptional(link)) return 'setNull';
  return link.key.columns.every((name) => entity.key.includes(name)) ? 'cascade' : 'restrict';
}
