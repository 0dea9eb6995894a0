import { capitalized, memberName, pluralName } from './names';
import { type Entity, type Join, type Link, propertiesOf } from './plan';

/** What the foreign key's own name says of the principal's role: `managerId` gives `manager`. */
function roleOf(entity: Entity, { principal, key }: Link): string | undefined {
  const parts = propertiesOf(principal, key.principalColumns);
  const roles = propertiesOf(entity, key.columns).flatMap((property, at) => {
    // In a composite key, a part that has its principal's name is a shared one, such as a tenant.
    if (parts.length > 1 && property === parts[at]) return [];
    const ending = ['Id', capitalized(parts[at])].find((each) => property.endsWith(each));
    if (ending) return [property.slice(0, -ending.length)];
    return /^id\p{Lu}/u.test(property) ? [memberName(property.slice(2))] : [];
  });
  return roles.at(-1);
}

/**
 * Names a link's reference. A column such as `created_by` gives its name to the reference, and its own
 * property becomes `createdById`.
 */
export function nameReference(entity: Entity, link: Link): string {
  const { principal, key } = link;
  const fallback = memberName(principal.name);
  const role = roleOf(entity, link);
  if (role)
    return entity.members.take(role, role.endsWith(principal.name) ? fallback : role + principal.name);

  const [property] = propertiesOf(entity, key.columns);
  const [part] = propertiesOf(principal, key.principalColumns);
  const renamed = property + (part.endsWith('Id') ? 'Id' : capitalized(part));
  const isOwn = entity.links.filter((other) => other.key.columns.includes(key.columns[0])).length === 1;
  if (
    key.columns.length === 1 &&
    isOwn &&
    property !== part &&
    property !== 'id' &&
    !entity.members.has(renamed)
  ) {
    entity.properties.set(key.columns[0], entity.members.take(renamed));
    return property;
  }
  return entity.members.take(fallback, `${fallback}Reference`);
}

/** Names the principal's end: `orders`, or `buyerOrders` where orders have a seller too. */
export function nameInverse(entity: Entity, { principal }: Link, reference: string, many: boolean): string {
  const plain = many ? pluralName(entity.name) : memberName(entity.name);
  const qualified = reference + capitalized(plain);
  const fallback = `related${capitalized(plain)}`;
  if (principal === entity)
    return principal.members.take(many && reference === 'parent' ? 'children' : qualified);
  // Conventions would take such a property for the start of this end's own composite foreign key.
  const misleads = (property: string): boolean => property.toLowerCase().startsWith(plain.toLowerCase());
  if (!many && entity.key.length > 1 && [...principal.properties.values()].some(misleads)) {
    return principal.members.take(fallback);
  }
  const hasRivals = entity.links.filter((link) => link.principal === principal).length > 1;
  if (reference === memberName(principal.name)) return principal.members.take(plain, fallback);
  return hasRivals ? principal.members.take(qualified) : principal.members.take(plain, qualified);
}

/** Names the collection of one side's class that holds the other side's. */
export function nameAcross(join: Join, own: Link, other: Link): string {
  const plain = pluralName(other.principal.name);
  const role = pluralName(other.key.columns[other.key.columns.length - 1].replace(/(?<=.)[_ ]?id$/i, ''));
  const { members } = own.principal;
  const last = memberName(join.table.name) + capitalized(plain);
  return own.principal === other.principal ? members.take(role, last) : members.take(plain, role, last);
}
