import type { Annotation } from '../../annotations/annotation';
import { EntityBuilder } from '../../annotations/entity-builder';
import type { Class, InheritanceStrategy } from '../../annotations/options';
import type { DraftModel, DraftType } from '../draft';
import { addType, lineage } from '../draft-types';
import { chainOf, type Layer } from './catalog';
import { type Declaration, declare } from './declaration';

const STORAGE_TWINS = ['table', 'view', 'splitTable', 'partialOf', 'discriminatorValue'];
/** These decide which classes are entities, and how they are read, so they must be said of the class up front. */
const EARLY_TWINS = ['inheritance', 'partialOf', 'notMapped', 'factory'] as const;

/** Finds the entity classes, and arranges them in hierarchies. */
export function discoverEntities(model: DraftModel): void {
  const classes = reachableClasses(model);
  for (const entityClass of classes) {
    for (const link of chainOf(entityClass)) {
      if (!classes.has(link)) checkLender(model, link);
      else if (!model.typeByClass.has(link)) model.typeByClass.set(link, addEntity(model, link));
    }
  }
  for (const [entityClass, sets] of model.configuration.namedSets) {
    for (const [setName, annotations] of sets) addNamedSet(model, entityClass, setName, annotations);
  }
  for (const type of model.types) {
    if (type.concreteTypes.length > 0) continue;
    model.problems.report(
      'noConcreteType',
      type,
      'is abstract and has no subclass in the model. List its subclasses.',
    );
  }
}

function reachableClasses(model: DraftModel): Set<Class> {
  const { configuration, catalog } = model;
  const classes = new Set<Class>();
  const reach = (reached: unknown): void => {
    if (reached === undefined || catalog.classSetting(reached as Class, 'notMapped')) return;
    const said = (name: string): unknown => catalog.classSetting(reached as Class, name);
    // An abstract class whose subclasses only share its shape has nothing to store.
    if (!said('abstract') || said('inheritance') !== 'none') classes.add(reached as Class);
  };
  const reachFrom = (from: Class, own: Layer, except?: Class): void => {
    const lent = chainOf(from).map((link) => catalog.layerOf(link));
    const { settings, members, rules } = declare(
      catalog,
      lent.filter((layer) => layer !== own),
      [own],
    );
    reach(settings.get('partialOf'));
    for (const end of [...members, ...rules.foreignKeys]) {
      const target = end.settings.get('target');
      if (end.settings.get('role') !== 'owned' && target !== except) reach(target);
      reach(end.settings.get('through'));
    }
  };

  configuration.entities.forEach(reach);
  for (const [entityClass, sets] of configuration.namedSets) {
    for (const annotations of sets.values()) {
      reachFrom(entityClass, catalog.check(entityClass, annotations), entityClass);
    }
  }
  // Iterating a set visits what is added meanwhile.
  for (const entityClass of classes) reachFrom(entityClass, catalog.layerOf(entityClass));
  return classes;
}

function addEntity(model: DraftModel, entityClass: Class): DraftType {
  const { catalog } = model;
  const above = chainOf(entityClass).slice(0, -1);
  const strategies = above.map(
    (link) => catalog.classSetting(link, 'inheritance') as InheritanceStrategy | undefined,
  );
  const strategy = strategies.findLast(Boolean) ?? 'tph';
  const partial = catalog.classSetting(entityClass, 'partialOf') !== undefined;
  const position =
    partial || strategy === 'none'
      ? -1
      : above.findLastIndex((link) => model.typeByClass.get(link)?.kind === 'entity');
  const base = model.typeByClass.get(above[position]);
  const lent = above.slice(position + 1).map((link) => catalog.layerOf(link));
  const declaration = declareEntity(model, lent, catalog.layerOf(entityClass), base);
  const kind = partial ? 'partial' : 'entity';
  return addType(model, {
    name: catalog.nameOf(entityClass),
    kind,
    entityClass,
    base,
    strategy,
    declaration,
  });
}

function addNamedSet(
  model: DraftModel,
  entityClass: Class,
  setName: string,
  annotations: Annotation[],
): void {
  const lent = chainOf(entityClass).map((link) => model.catalog.layerOf(link));
  const declaration = declareEntity(model, lent, model.catalog.check(entityClass, annotations));
  const type = addType(model, {
    name: model.catalog.nameOf(entityClass),
    kind: 'entity',
    entityClass,
    setName,
    declaration,
  });
  for (const name of EARLY_TWINS) {
    if (type.settings.get(name) === undefined) continue;
    model.problems.report(
      'inapplicableOption',
      type,
      `has .${name}() on its set '${setName}', where it cannot apply.`,
    );
  }
}

/** Lets the user's conventions add to what decorators and fluent calls said. */
function declareEntity(model: DraftModel, lent: readonly Layer[], own: Layer, base?: DraftType): Declaration {
  const { catalog, problems } = model;
  const declaration = declare(catalog, lent, [own]);
  const conventions = model.configuration.added.filter((convention) => convention.entity);
  if (conventions.length === 0) return declaration;

  const inherited = (base ? lineage(base) : []).flatMap((above) => above.declaration?.members ?? []);
  const members = declaration.members
    .map(({ name }) => name)
    .filter((name) => !inherited.some((member) => member.name === name));
  const annotations: Annotation[] = [];
  for (const convention of conventions) {
    const configure = new EntityBuilder<Record<string, unknown>>(annotations, convention.name);
    convention.entity?.({ entityClass: own.of, members, configure });
  }
  for (const { twin, member, convention } of annotations) {
    if (member !== undefined || !EARLY_TWINS.some((early) => early === twin)) continue;
    problems.report(
      'inapplicableOption',
      { name: catalog.nameOf(own.of) },
      `gets .${twin}() from the convention '${convention}', which runs too late for that. Call it in configure.`,
    );
  }
  return declare(catalog, lent, [own, catalog.check(own.of, annotations)]);
}

function checkLender({ catalog, problems }: DraftModel, lender: Class): void {
  const misdirected = catalog
    .layerOf(lender)
    .statements.find(({ twin, source }) => source.origin === 'fluent' && STORAGE_TWINS.includes(twin));
  if (misdirected) {
    problems.report(
      'baseOutsideModel',
      { name: catalog.nameOf(lender) },
      `has .${misdirected.twin}(), but is no entity. Configure it with model.entity(), or remove that.`,
    );
  }
  const strategy = catalog.classSetting(lender, 'inheritance') ?? 'none';
  if (strategy === 'none' && !catalog.classSetting(lender, 'discriminator')) return;
  problems.report(
    'baseOutsideModel',
    { name: catalog.nameOf(lender) },
    'says how its subclasses are stored, but is not in the model itself. Add it to entities.',
  );
}
