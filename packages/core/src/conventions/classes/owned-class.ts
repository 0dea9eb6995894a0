import type { Class } from '../../annotations/options';
import type { DraftModel } from '../draft';
import type { Subject } from '../problems';
import { hintsAtList } from '../properties/value-types';
import { chainOf } from './catalog';
import { type Declaration, type DeclaredMember, declare } from './declaration';

/** A fresh declaration of an owned member's class. `within` lists the owned classes around the member. */
export function declareOwned(
  model: DraftModel,
  subject: Subject,
  declared: Class,
  within: readonly Class[],
): Declaration | undefined {
  const { catalog, problems } = model;
  const name = catalog.nameOf(declared);
  const refuse = (reason: string): undefined =>
    problems.report('invalidOwnedValue', subject, `owns ${name}, ${reason}`);
  if (within.includes(declared))
    return refuse("which holds itself. Store the tree as type: 'json', or make it an entity.");

  const layers = chainOf(declared).map((link) => catalog.layerOf(link));
  const declaration = declare(catalog, layers.slice(0, -1), layers.slice(-1));
  const { settings, rules, members } = declaration;

  const navigation = members.find((member) =>
    ['reference', 'collection'].includes(member.settings.get('role') ?? ''),
  );
  if (navigation || rules.foreignKeys.length > 0) {
    return refuse(
      'which has a relationship. An owned value cannot: move it to the owner, or make the class an entity.',
    );
  }
  if (settings.get('keyParts') || members.some((member) => member.settings.get('key'))) {
    return refuse('which has a key. An owned value has none: remove the key, or use @Reference().');
  }
  if (members.length === 0)
    return refuse('which has no property to store. Decorate its fields with @Column().');
  const storage = settings
    .entries()
    .some(([setting]) => !['factory', 'abstract', 'inheritance'].includes(setting));
  if ((storage || rules.splits.length + rules.filters.length > 0) && !model.typeByClass.has(declared)) {
    refuse(
      "which is annotated like an entity. An owned value's storage is chosen by the options of @Owned().",
    );
  }
  return declaration;
}

export function isList({ settings, hints }: DeclaredMember): boolean {
  const emittedArray = typeof hints.emitted === 'function' && hints.emitted.name === 'Array';
  return settings.get('array') ?? (hintsAtList(hints) || emittedArray);
}
