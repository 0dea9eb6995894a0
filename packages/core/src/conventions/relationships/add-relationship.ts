import type { DraftModel, DraftProperty, DraftRelationship, DraftType } from '../draft';
import { addHiddenProperty } from '../draft-types';
import { shorten } from '../naming';
import type { MemberSettings } from '../setting-types';
import { type Decision, Settings } from '../settings';

type RelationshipFacts = Omit<DraftRelationship, 'clearable' | 'dependentRequired' | 'enforcedBy'>;

export function addRelationship(model: DraftModel, facts: RelationshipFacts): DraftRelationship {
  const relationship: DraftRelationship = {
    ...facts,
    clearable: [],
    dependentRequired: false,
    enforcedBy: 'none',
  };
  const { dependent, principal, foreignKey, principalKey, toPrincipal, toDependent } = facts;
  model.relationships.push(relationship);
  dependent.foreignKeys.push(relationship);
  // A delete reaches the rows of a partial class through its whole entity.
  if (dependent.kind !== 'partial') principal.referencedBy.push(relationship);
  if (!facts.echoes) foreignKey.forEach((part, position) => part.follows.push(principalKey[position]));
  if (toPrincipal) Object.assign(toPrincipal, { relationship, kind: 'principal', inverse: toDependent });
  if (toDependent) {
    Object.assign(toDependent, {
      relationship,
      kind: toDependent.many ? 'dependents' : 'dependent',
      inverse: toPrincipal,
    });
  }
  return relationship;
}

/** Properties named `<stem>_<key>`, for a foreign key that the class does not show. */
export function addHiddenForeignKey(
  model: DraftModel,
  dependent: DraftType,
  stem: string,
  principalKey: readonly DraftProperty[],
  columns?: Decision & { readonly value: readonly string[] },
): DraftProperty[] {
  return principalKey.map((part, position) => {
    const name = `${stem}_${part.name}`;
    const settings = new Settings<MemberSettings>();
    if (columns) settings.set('name', columns.value[position], columns);
    settings.suggest('name', shorten(model.names.column(name)), 'hiddenForeignKey');
    // Along a chain of keys that hold references, names would grow without end.
    return addHiddenProperty(dependent, shorten(name), settings);
  });
}
