import { checkAnnotation } from '../classes/statement';
import type { DraftModel, DraftRelationship } from '../draft';
import { isView, keyOf } from '../draft-types';
import { includesAll } from '../lists';
import { byConvention } from '../settings';

const CONFIGURABLE = ['onDelete', 'index', 'constraint'];

function owning(model: DraftModel): DraftRelationship[] {
  return model.relationships.filter(({ echoes }) => !echoes);
}

export function applyRelationshipConventions(model: DraftModel): void {
  for (const { dependent, principal, foreignKey, clearable, settings, subject } of owning(model)) {
    if (dependent.kind !== 'entity' || !dependent.entityClass || !principal.entityClass) continue;
    if (isView(dependent) || isView(principal)) continue;
    for (const convention of model.configuration.added) {
      convention.relationship?.({
        dependent: dependent.entityClass,
        principal: principal.entityClass,
        foreignKey: foreignKey.map(({ name }) => name),
        required: clearable.length === 0,
        configure(options): void {
          const annotation = {
            twin: 'reference',
            origin: 'convention',
            convention: convention.name,
          } as const;
          const said = checkAnnotation(
            dependent.name,
            { ...annotation, member: subject.name, implied: {}, options },
            model.problems,
          );
          for (const [name, value] of Object.entries(said.values) as ['index', string][]) {
            if (!CONFIGURABLE.includes(name)) {
              model.problems.report(
                'inapplicableOption',
                subject,
                `gets '${name}' too late. Set it in the entity method of '${convention.name}'.`,
              );
            } else if (!settings.isStated(name)) {
              settings.delete(name);
              settings.set(name, value, byConvention(convention.name));
            }
          }
        },
      });
    }
  }
}

/** A dependent whose key holds its principal's cannot outlive it. */
export function cascadeFromKeys(model: DraftModel): void {
  for (const { dependent, foreignKey, clearable, settings } of owning(model)) {
    if (clearable.length > 0 || isView(dependent) || !includesAll(keyOf(dependent), foreignKey)) continue;
    settings.suggest('onDelete', 'cascade', 'cascadeFromKey');
  }
}

export function settleDeleteActions(model: DraftModel): void {
  for (const { dependent, principal, clearable, settings, subject } of owning(model)) {
    const viewed = [dependent, principal].find(isView);
    const pointless = (['onDelete', 'constraint'] as const).find(
      (name) => settings.isStated(name) && settings.get(name),
    );
    if (viewed && pointless) {
      model.problems.report(
        'inapplicableOption',
        subject,
        `has '${pointless}', which cannot apply since ${viewed.name} is a view. Remove it.`,
      );
    }
    settings.suggest(
      'onDelete',
      clearable.length > 0 && !isView(dependent) ? 'setNull' : 'restrict',
      'deleteAction',
    );
    if (settings.get('onDelete') === 'setNull' && clearable.length === 0) {
      model.problems.report(
        'conflictingSettings',
        subject,
        "has onDelete: 'setNull', but is required. Make it nullable, or choose another action.",
      );
    }
  }
}
