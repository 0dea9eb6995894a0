import { checkAnnotation } from '../classes/statement';
import type { DraftModel, DraftProperty, DraftRelationship } from '../draft';
import { isKeyPart, keyOf, wholeTypes } from '../draft-types';
import { append } from '../../values/collections';
import { byConvention } from '../settings';
import { canHold, codecFor, hintedKind, inferType, kindOf } from './value-types';

const FOLLOWED = ['type', 'length', 'precision', 'scale', 'enum', 'dbType', 'converter'] as const;

/** Gives each property its type and codec. Types flow from principal keys to the foreign keys that hold them. */
export function settleTypes(model: DraftModel): void {
  const properties = wholeTypes(model)
    .flatMap((type) => [...type.properties.values()])
    .filter((property) => property.settings.get('role') !== 'owned');
  const followers = new Map<DraftProperty, DraftProperty[]>();
  for (const property of properties)
    for (const followed of property.follows) append(followers, followed, property);

  const settled = new Set<DraftProperty>();
  const spreadFrom = (origin: DraftProperty): void => {
    if (settled.has(origin)) return;
    settled.add(origin);
    inferType(origin);
    applyUserConventions(model, origin);
    origin.codec = codecFor(origin, model.problems);
    const reached = [origin];
    for (const principal of reached) {
      for (const follower of followers.get(principal) ?? []) {
        if (settled.has(follower)) continue;
        settled.add(follower);
        follow(model, follower, principal);
        reached.push(follower);
      }
    }
  };

  properties.filter((property) => property.follows.length === 0).forEach(spreadFrom);
  // What is left follows a ring of keys, which starts at the one that says most of itself.
  const inRings = properties.filter((property) => !settled.has(property) && followers.has(property));
  inRings.sort((left, right) => claimToLead(right) - claimToLead(left)).forEach(spreadFrom);

  for (const relationship of model.relationships)
    if (!relationship.echoes) checkTypesMatch(model, relationship);
}

function claimToLead(property: DraftProperty): number {
  const stated = FOLLOWED.some((name) => property.settings.isStated(name));
  const wholeKey = isKeyPart(property) && keyOf(property.declaringType).length === 1;
  return (stated ? 4 : 0) + (hintedKind(property.hints) ? 2 : 0) + (wholeKey ? 1 : 0);
}

function follow({ problems }: DraftModel, property: DraftProperty, principal: DraftProperty): void {
  const { settings, hints } = property;
  const kind = principal.codec?.type.kind;
  if (!kind) return;
  const converted = settings.get('converter') ?? principal.settings.get('converter');
  const agrees = settings.isStated('type') ? kindOf(property) === kind : converted || canHold(hints, kind);
  if (agrees) {
    for (const name of FOLLOWED) {
      const value = principal.settings.get(name);
      if (value !== undefined && !settings.isStated(name))
        settings.set(name, value, byConvention('typeFromPrincipal'));
    }
  } else {
    inferType(property);
  }
  property.codec = codecFor(property, problems);
}

function applyUserConventions({ configuration, problems }: DraftModel, property: DraftProperty): void {
  const { name, declaringType, settings } = property;
  const { entityClass } = declaringType;
  if (!entityClass || property.hidden) return;
  for (const convention of configuration.added) {
    const type = kindOf(property);
    if (!type) return;
    convention.property?.({
      entityClass,
      name,
      type,
      configure(options): void {
        const annotation = { twin: 'column', origin: 'convention', convention: convention.name } as const;
        const said = checkAnnotation(
          declaringType.name,
          { ...annotation, member: name, implied: {}, options },
          problems,
        );
        for (const [setting, value] of Object.entries(said.values)) {
          if (setting === 'nullable' || setting === 'order') {
            problems.report(
              'inapplicableOption',
              property,
              `gets '${setting}' too late. Set it in the entity method of '${convention.name}'.`,
            );
          } else if (!settings.isStated(setting as 'default')) {
            settings.delete(setting as 'default');
            settings.set(setting as 'default', value, byConvention(convention.name));
          }
        }
      },
    });
  }
}

function checkTypesMatch({ problems }: DraftModel, relationship: DraftRelationship): void {
  const { foreignKey, principalKey, principal, subject } = relationship;
  if ([...foreignKey, ...principalKey].some((property) => !property.codec)) return;
  if (foreignKey.every((part, position) => describeType(part) === describeType(principalKey[position])))
    return;
  const describe = (parts: readonly DraftProperty[]): string =>
    `(${parts.map((part) => `${part.name}: ${describeType(part)}`).join(', ')})`;
  problems.report(
    'foreignKeyMismatch',
    subject,
    `has the foreign key ${describe(foreignKey)}, which does not match ${principal.name}'s key ` +
      `${describe(principalKey)}. Give each part its principal's type, or name the parts in order with @ForeignKey().`,
  );
}

function describeType({ codec }: DraftProperty): string {
  const { kind, precision, scale, array } = codec?.type ?? {};
  return `${kind}${precision === undefined ? '' : `(${precision}, ${scale})`}${array ? '[]' : ''}`;
}
