import type { Column } from '../../model/table-model';
import type { DraftModel, DraftProperty } from '../draft';
import { shorten } from '../naming';
import { labelOf } from '../problems';
import { withoutUndefined } from '../properties/value-types';
import { sameSetting } from '../settings';
import type { DraftColumn, DraftFragment, DraftTable } from './draft-table';

export function columnNameOf({ names }: DraftModel, { settings, prefix, path }: DraftProperty): string {
  settings.suggest('name', names.column(path[path.length - 1]), 'naming');
  const name = prefix + settings.get('name');
  return settings.isStated('name') && prefix === '' ? name : shorten(name);
}

export function definitionOf({ codec, settings, default: stored }: DraftProperty, name: string): Column {
  return withoutUndefined({
    name,
    // Without a codec the model is refused anyway, and the column only lets other problems be found.
    type: codec?.type ?? { kind: 'string' },
    nullable: false,
    default: stored,
    defaultSql: settings.get('defaultSql'),
    computedSql: settings.get('computedSql'),
  });
}

export function addColumn(table: DraftTable, column: Column, role?: DraftColumn['role']): DraftColumn {
  const added: DraftColumn = { column: { ...column }, role, uses: [] };
  table.columns.set(column.name.toLowerCase(), added);
  return added;
}

/** Maps a property to its column, which it shares with those of other classes that have the same name and type. */
export function mapToColumn(model: DraftModel, fragment: DraftFragment, property: DraftProperty): void {
  const { table } = fragment;
  const definition = definitionOf(property, columnNameOf(model, property));
  const column = table.columns.get(definition.name.toLowerCase()) ?? addColumn(table, definition);
  const place = `has the column '${definition.name}' in '${table.name}'`;
  const rename = property.hidden
    ? 'Name it with @Column({ name }) on its navigation, or declare a foreign-key property.'
    : 'Rename one with @Column({ name }).';
  const last = column.uses.at(-1);
  if (column.role) {
    model.problems.report(
      'duplicateColumn',
      property,
      `${place}, which is also the ${column.role}. ${rename}`,
    );
  } else if (last?.fragment === fragment) {
    model.problems.report(
      'duplicateColumn',
      property,
      `${place}, as does ${labelOf(last.property)}. ${rename}`,
    );
  } else if (last && !agree(column, definition, property)) {
    model.problems.report(
      'columnConflict',
      property,
      `${place}, which ${labelOf(column.uses[0].property)} declares with another type or default. Declare them alike to share it. Otherwise: ${rename}`,
    );
  }
  use(fragment, property, column);
}

export function use(fragment: DraftFragment, property: DraftProperty, column: DraftColumn): void {
  column.uses.push({ fragment, property });
  fragment.mappings.set(property, { column });
}

function agree({ column, uses }: DraftColumn, definition: Column, property: DraftProperty): boolean {
  const other = uses[0].property;
  if (other === property || !other.codec || !property.codec) return true;
  const making = ({ settings }: DraftProperty): string =>
    `${settings.get('generated') ?? 'none'} ${settings.get('concurrency') === 'version'}`;
  return sameSetting(column, definition) && making(other) === making(property);
}

/** A column that belongs to no property. One hierarchy's types all find the same one. */
export function specialColumn(
  model: DraftModel,
  fragment: DraftFragment,
  role: 'discriminator' | 'JSON column',
  definition: Column,
  known: Map<string, DraftColumn>,
): DraftColumn {
  const { table, store } = fragment;
  const id = `${role} ${definition.name}`;
  let column = known.get(id);
  if (column) return column;
  if (table.columns.has(definition.name.toLowerCase())) {
    const remedy =
      role === 'discriminator'
        ? '@Discriminator({ column }), or map it with @Discriminator({ property })'
        : "the option 'json'";
    model.problems.report(
      'duplicateColumn',
      store.owner,
      `has the ${role} '${definition.name}' in '${table.name}', where that name is taken. Rename it with ${remedy}.`,
    );
  }
  known.set(id, (column = addColumn(table, definition, role)));
  return column;
}
