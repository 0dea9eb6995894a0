import type { Class } from '../annotations/options';
import { ModelError, type Problem } from '../errors/errors';
import type { Model } from '../model/entity-model';
import { describeTable, sameTable, type TableModel, type TableName } from '../model/table-model';
import { Catalog } from './classes/catalog';
import type { DraftModel } from './draft';
import { freezeModel } from './freeze';
import { distinct } from './lists';
import { type ModelBuilder, readConfiguration } from './model-builder';
import { type Names, type Naming, namesFor } from './naming';
import { PASSES } from './passes';
import { Problems } from './problems';
import { readReflection } from './reflection/read-reflection';
import type { Reflection } from './reflection/reflection';
import { STALE } from './reflection/staleness';

/** Something in the tables that a database cannot hold. */
export interface SchemaFault {
  readonly code: string;
  readonly message: string;
  readonly table: TableName;
  readonly columns?: readonly string[];
}

export interface ModelOptions {
  /** The entity classes. Those that their navigations reach are found; subclasses must be listed. */
  readonly entities: readonly Class[];
  /** Fluent settings, which beat decorators and conventions. */
  readonly configure?: (model: ModelBuilder) => void;
  /** How classes and properties are named in the database. */
  readonly naming?: Naming;
  /** The export of the file that `keyweave reflect` writes. With it, declared types need no decorators. */
  readonly reflection?: Reflection;
  readonly checkSchema?: (model: TableModel) => readonly SchemaFault[];
}

/** Throws one `ModelError` that holds every problem found. */
export function buildModel({ entities, configure, naming, reflection, checkSchema }: ModelOptions): Model {
  const problems = new Problems();
  const configuration = readConfiguration(entities, configure, problems);
  const reflected = reflection === undefined ? undefined : readReflection(reflection);
  const draft: DraftModel = {
    configuration,
    catalog: new Catalog(configuration, reflected, problems),
    names: checkedNames(naming, problems),
    problems,
    types: [],
    typeByClass: new Map(),
    typeNames: new Set(),
    relationships: [],
    stores: [],
    tables: [],
    sequences: [],
  };
  for (const { run, convention } of PASSES)
    if (!convention || !configuration.removed.has(convention)) run(draft);
  const found = problems.list();
  // Whatever else is wrong may only follow from a stale file.
  const stale = found.filter(({ code }) => code === STALE);
  if (found.length > 0) throw new ModelError(stale.length > 0 ? stale : found);

  const model = freezeModel(draft);
  const faults = checkSchema?.(model) ?? [];
  if (faults.length > 0) throw new ModelError(faults.map((fault) => inTermsOfClasses(model, fault)));
  return model;
}

function checkedNames(naming: Naming | undefined, problems: Problems): Names {
  const refuse = (message: string): undefined => problems.add({ code: 'invalidConfiguration', message });
  const names =
    namesFor(naming) ??
    refuse("naming must be 'snakeCase', 'preserve' or an object with a table or column method.");
  const checked = (method: keyof Names, name: string): string => {
    const result: unknown = names?.[method](name) ?? (names ? undefined : name);
    if (typeof result === 'string' && result !== '') return result;
    refuse(`naming.${method}('${name}') must return a name.`);
    return name;
  };
  return { table: (name) => checked('table', name), column: (name) => checked('column', name) };
}

function inTermsOfClasses(model: Model, { code, message, table, columns = [] }: SchemaFault): Problem {
  const stored = model.entityTypes.flatMap((type) =>
    type.fragments
      .filter((fragment) => sameTable(fragment.table, table) && !type.partialOf)
      .map((fragment) => ({ type, fragment })),
  );
  const properties = distinct(
    stored.flatMap(({ type, fragment }) =>
      [
        ...fragment.keyColumns.map((column, position) => ({ column, property: type.key[position] })),
        ...fragment.mappings,
      ]
        .filter(({ column }) => columns.includes(column.name))
        .map(({ property }) => property),
    ),
  );
  const className = properties.at(0)?.declaringType.name ?? stored.at(0)?.type.name;
  const subject = properties.map(({ declaringType, name }) => `${declaringType.name}.${name}`).join(', ');
  return {
    code,
    message: `${subject || (className ?? describeTable(table))}: ${message}`,
    className,
    property: properties.at(0)?.name,
  };
}
