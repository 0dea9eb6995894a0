import type { DraftModel, DraftProperty, DraftRelationship } from '../draft';
import { areRelated, isKeyPart, isNullable } from '../draft-types';
import { append } from '../../values/collections';
import { sameSet } from '../lists';
import { listNames } from '../problems';
import { isReflected } from '../reflection/declared-types';

/** Decides which foreign-key properties are nullable, and which of them clearing a relationship sets to null. */
export function settleOptionality(model: DraftModel): void {
  const owning = model.relationships.filter(({ echoes }) => !echoes);
  const uses = new Map<DraftProperty, DraftRelationship[]>();
  for (const relationship of owning)
    for (const part of relationship.foreignKey) append(uses, part, relationship);
  const required = new Set(
    owning.filter(({ settings, foreignKey }) => !(settings.get('nullable') ?? foreignKey.some(isNullable))),
  );

  for (const relationship of owning) {
    const wanted = relationship.settings.setting('nullable');
    if (!wanted) continue;
    const { foreignKey } = relationship;
    const free = foreignKey.filter(
      (part) => !isKeyPart(part) && !uses.get(part)?.some((use) => required.has(use)),
    );
    const stated = foreignKey.some(
      (part) =>
        isNullable(part) && (part.settings.isStated('nullable') || isReflected(part.settings, 'nullable')),
    );
    for (const part of wanted.value ? (stated ? [] : free) : foreignKey) {
      const own = part.settings.setting('nullable');
      if (!own || own.source.origin !== wanted.source.origin)
        part.settings.set('nullable', wanted.value, wanted);
    }
  }
  for (const relationship of owning) {
    const { foreignKey, settings, subject } = relationship;
    const nullable = foreignKey.filter(isNullable);
    const exclusive = nullable.filter((part) => uses.get(part)?.every((use) => !competes(use, relationship)));
    relationship.clearable = exclusive.length > 0 ? exclusive : nullable;
    if (settings.get('nullable') === true && nullable.length === 0) {
      model.problems.report(
        'conflictingSettings',
        subject,
        `is nullable, but no part of its foreign key ${listNames(foreignKey)} can be null: each is in the key, ` +
          'is declared required, or serves a required relationship. Give it a nullable property of its own.',
      );
    } else if (settings.get('nullable') === false && nullable.length > 0) {
      model.problems.report(
        'conflictingSettings',
        subject,
        `is required, but ${listNames(nullable)} is declared nullable. Change one.`,
      );
    }
  }
  for (const relationship of model.relationships) {
    if (relationship.echoes) relationship.clearable = relationship.echoes.clearable;
  }
}

/** Whether clearing a shared part for one relationship would clear the other too. */
function competes(other: DraftRelationship, relationship: DraftRelationship): boolean {
  return (
    !sameSet(other.foreignKey, relationship.foreignKey) && areRelated(other.dependent, relationship.dependent)
  );
}
