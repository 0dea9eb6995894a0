import type { Source, Sources } from '../model-types';

/** Settings whose inner names would mean little to a reader. An empty one is not shown. */
const SETTING_NAMES: Readonly<Record<string, string>> = {
  keyParts: 'key',
  foreignKey: 'foreign key',
  principalKey: 'principal key',
  discriminatorValue: 'discriminator value',
  role: '',
  view: '',
};

const CONVENTIONS: Readonly<Record<string, string>> = {
  cascadeFromKey: "A required foreign key within the dependent's key cascades.",
  cascadeRequired: 'Every required relationship cascades.',
  computedSql: 'A column with computedSql is never written, and is read back.',
  deleteAction: 'A required relationship restricts, and an optional one sets null.',
  discriminator: "The discriminator holds the class's name.",
  foreignKeyByName: 'The foreign key is the property named after the navigation or the principal.',
  foreignKeyIndex: 'A foreign key is indexed, unless another index starts with its columns.',
  hiddenForeignKey: 'No property is named like the foreign key, so it is a hidden column.',
  inverseByType: 'Two navigations are paired when there is only one way to pair them.',
  joinTable: 'Two collections that face each other get a join table, whose rows go with either end.',
  keyByName: 'The key is the property id, or <class>Id.',
  keyGeneration: 'A single integer or uuid key is generated.',
  naming: 'Names come from the naming strategy: plural snake_case by default.',
  ownedList: 'The elements of an owned list have a table of their own, and go with their owner.',
  tableSplitting: 'Entities that share a row are deleted together.',
  typeFromInitialValue: "The type is that of the field's initial value.",
  typeFromMetadata: "The type is from the compiler's emitted metadata.",
  typeFromOptions: 'The type follows from enum, precision or scale.',
  typeFromPrincipal: 'A foreign key has the type of the key that it references.',
};

export function sourceName({ origin, name }: Source): string {
  return origin === 'fluent' ? `.${name}()` : name;
}

/** As in `@Column (length, nullable), naming (name)`: what the user said first, then the conventions. */
export function describeSources(sources: Sources): string {
  const stated = (source: Source): number => Number(source.origin !== 'convention');
  const settings = new Map<string, string[]>();
  for (const [setting, source] of Object.entries(sources).sort(([, a], [, b]) => stated(b) - stated(a))) {
    const shown = SETTING_NAMES[setting] ?? setting;
    if (shown) settings.set(sourceName(source), [...(settings.get(sourceName(source)) ?? []), shown]);
  }
  return Array.from(settings, ([name, decided]) => `${name} (${decided.join(', ')})`).join(', ');
}

/** The built-in conventions among the sources, each with its rule. */
export function legend(sources: readonly Source[]): string[][] {
  const used = new Set(sources.filter(({ origin }) => origin === 'convention').map(({ name }) => name));
  return Object.entries(CONVENTIONS).filter(([name]) => used.has(name));
}
