import type { DraftModel, DraftProperty, DraftType } from '../draft';
import { isKeyPart, isView, keyOf, wholeTypes } from '../draft-types';
import { distinct, sameList } from '../lists';
import { shorten } from '../naming';
import type { Subject } from '../problems';
import { constraintName, type DraftColumn, type DraftKey, type DraftTable } from './draft-table';
import { tableNameOf } from './layouts';
import { placementsOf } from './placement';

/** A generated integer is its table's identity or, when it is spread over several tables, comes from a sequence. */
export function numberIdentities(model: DraftModel): void {
  for (const type of wholeTypes(model)) {
    if (
      !type.base &&
      !isView(type) &&
      distinct(type.concreteTypes.map(({ layout }) => layout[0].store)).length > 1
    ) {
      type.spreadUniques.push(keyOf(type));
    }
    for (const property of type.properties.values()) {
      if (property.settings.get('generated') !== 'identity' || property.codec?.type.kind === 'uuid') continue;
      if (!isView(type)) number(model, type, property);
    }
  }
}

function number(model: DraftModel, type: DraftType, property: DraftProperty): void {
  const placements = placementsOf(type, [property]);
  if (typeof placements === 'string' || placements.length === 0) return;
  // Under TPC even a lone table uses the sequence, so that a second subclass changes nothing in the first.
  const spread =
    placements.length > 1 ||
    (type.subtypes.some(({ strategy }) => strategy === 'tpc') && placements[0].store.owner !== type);
  const sequence = spread ? addSequence(model, type, property, placements[0].table) : undefined;
  for (const { table, columns } of placements) {
    const [{ column }] = columns;
    const other = [...table.columns.values()].find((each) => each.column.identity && each !== columns[0]);
    if (column.nullable) {
      model.problems.report(
        'invalidProperty',
        property,
        `is an identity, but not every row of '${table.name}' has it. Move it to the base, or to a table of its own.`,
      );
    } else if (other && !sequence) {
      model.problems.report(
        'invalidProperty',
        property,
        `is an identity, but '${table.name}' already numbers its rows in '${other.column.name}'. Mark one of the two @DatabaseGenerated('none').`,
      );
    }
    if (sequence) column.sequence = sequence;
    else column.identity = true;
    if (!isKeyPart(property) || table.primaryKey?.columns[0] !== columns[0])
      addAlternateKey(table, columns, property);
  }
}

function addSequence(model: DraftModel, type: DraftType, property: DraftProperty, table: DraftTable): string {
  const stem = `${tableNameOf(model, type)}_${property.settings.get('name') ?? property.name}_sequence`;
  const sequence = { name: shorten(stem), schema: type.layout[0].store.schema ?? table.schema };
  if (model.sequences.some(({ name }) => name === sequence.name)) {
    model.problems.report(
      'duplicateName',
      property,
      `needs the sequence '${sequence.name}', as does another hierarchy. Rename the class or the column.`,
    );
  }
  model.sequences.push(sequence);
  return sequence.name;
}

export function addAlternateKey(
  table: DraftTable,
  columns: readonly DraftColumn[],
  subject: Subject,
): DraftKey {
  const known = [table.primaryKey, ...table.alternateKeys].find(
    (key) => key && sameList(key.columns, columns),
  );
  if (known) return known;
  const key = { name: constraintName('ak', table, columns), columns, subject };
  table.alternateKeys.push(key);
  return key;
}
