import type { LiveSchema, Unmapped } from '@keyweave/core/driver';
import { entitiesOf } from './entities';
import { joinsOf } from './joins';
import { addLinks } from './links';
import { fileName, NamePool } from './names';
import { addNavigations } from './navigations';
import { columnOf, type Entity, type LeaveOut } from './plan';
import { type ClassCode, printClass, printIndex } from './print';
import { isUnsized, ROOMY_DECIMAL, scalarField } from './scalars';
import { type RuleContext, tableRules } from './table-rules';

export interface Generated {
  readonly classes: readonly { readonly name: string; readonly table: string; readonly schema?: string }[];
  /** The code, by file name. */
  readonly files: ReadonlyMap<string, string>;
  readonly unmapped: readonly Unmapped[];
}

/** Turns a live schema into classes. `ending` is what relative imports need after a file's name. */
export function generate(live: LiveSchema, ending: string): Generated {
  const unmapped = [...live.unmapped];
  const leaveOut: LeaveOut = ({ table: { name, schema }, ...omitted }) =>
    void unmapped.push({ ...omitted, table: { name, schema } });

  const all = entitiesOf(live.tables, leaveOut);
  addLinks(all, leaveOut);
  const joins = joinsOf(all, unmapped);
  const entities = all.filter(({ table }) => !joins.some((join) => join.table === table && !join.entity));
  addNavigations(entities, joins);

  const context = { entities, checkNames: new NamePool(), leaveOut };
  const files = new Map(
    entities.map((entity) => [`${fileName(entity.name)}.ts`, printClass(codeOf(entity, context), ending)]),
  );
  files.set('index.ts', printIndex(entities, ending));
  const classes = entities.map(({ name, table }) => ({ name, table: table.name, schema: table.schema }));
  return { classes, files, unmapped };
}

function codeOf(entity: Entity, context: RuleContext): ClassCode {
  const { table, key } = entity;
  const { onClass, onColumns } = tableRules(entity, context);
  // The parts of a key rank in the order of their declaration.
  const columns = [
    ...key.map((name) => columnOf(table, name)),
    ...table.columns.filter(({ name }) => !key.includes(name)),
  ];
  for (const { name } of columns.filter(({ type }) => isUnsized(type))) {
    const reason = `has no fixed scale, so its property has ${ROOMY_DECIMAL.scale} decimal places: set the number that you use`;
    context.leaveOut({ kind: 'option', table, name, reason });
  }
  const scalars = columns.map((column) => scalarField(entity, column, onColumns.get(column.name) ?? []));
  return { entity, decorators: onClass, scalars };
}
