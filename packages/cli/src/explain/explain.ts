import type { Invocation } from '../commands/command';
import { UsageError } from '../errors';
import type { EntityType, Model } from '../model-types';
import { withProject } from '../project/config';
import type { Outcome } from '../terminal/output';
import { explainClass } from './explanation';
import { printExplanations } from './print';

export function explain(invocation: Invocation): Promise<Outcome> {
  const [name] = invocation.args;
  return withProject(invocation, ({ model }) => {
    const classes = (name === undefined ? model.entityTypes : typesNamed(model, name)).map(explainClass);
    return { text: printExplanations(classes) || 'The model has no classes.', json: { classes } };
  });
}

/** The types with this class name or, failing that, with this set or table, in any letter case. */
export function typesNamed({ entityTypes }: Model, wanted: string): EntityType[] {
  const matches = (name?: string): boolean => name?.toLowerCase() === wanted.toLowerCase();
  const searches = [
    (type: EntityType): boolean => type.name === wanted,
    (type: EntityType): boolean => matches(type.name) || matches(type.setName),
    (type: EntityType): boolean => type.fragments.some(({ table }) => matches(table.name)),
  ];
  const found = searches.map((search) => entityTypes.filter(search)).find((types) => types.length > 0);
  if (found) return found;
  const known = [...new Set(entityTypes.map(({ name }) => name))].sort();
  throw new UsageError(`The model has no class or table ${wanted}. Its classes are: ${known.join(', ')}.`);
}
