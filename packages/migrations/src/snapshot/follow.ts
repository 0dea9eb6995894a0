import type { MoveDefinition, PlaceDefinition, RowValues, TableReference } from '../definitions/definitions';
import { readTableName, readType } from '../definitions/read-definitions';
import { partIn } from '../diff/pair-classes';
import { staysInTables } from '../operations/claims';
import type { Call } from '../operations/migration';
import { compact, sameData } from '../schema/plain-data';
import { keepCells } from './fit';
import { renameColumnIn } from './rename-column';
import type { Cell, Layout, Part } from './snapshot';

function partAt(layout: Layout | undefined, table: TableReference): Part | undefined {
  return partIn(layout, readTableName(table));
}

function editPart(layout: Layout, table: TableReference, edit: (part: Part) => Part): Layout {
  const edited = partAt(layout, table);
  return { ...layout, parts: layout.parts.map((part) => (part === edited ? edit(part) : part)) };
}

function markOf({ discriminator }: Part): RowValues | undefined {
  return discriminator && { [discriminator.column]: discriminator.value };
}

/** Only the model tells that a column has become the discriminator. */
function remark(part: Part, values: RowValues = {}, model: Layout | undefined): Part {
  const column = (part.discriminator ?? partIn(model, part.table)?.discriminator)?.column;
  return column !== undefined && column in values
    ? { ...part, discriminator: { column, value: values[column] } }
    : part;
}

function isAt({ column, json }: Cell, place: PlaceDefinition): boolean {
  return typeof place === 'string'
    ? column === place
    : column === place.column && json?.key === place.jsonKey;
}

function takes({ from }: MoveDefinition, layout: Layout): boolean {
  return (
    from.length === layout.parts.length &&
    from.every(({ table, values, row = 'required', presence }) => {
      const part = partAt(layout, table);
      return part?.row === row && part.presence === presence && sameData(markOf(part), values);
    })
  );
}

/** The labels of a generated move are the new names of its properties. */
function followMove(layout: Layout, { from, to }: MoveDefinition, model: Layout | undefined): Layout {
  const sources = new Map(
    from.flatMap(({ table, columns = {} }) =>
      Object.entries(columns).map(
        ([label, place]) => [label, partAt(layout, table)!.cells.find((cell) => isAt(cell, place))] as const,
      ),
    ),
  );
  const cells = layout.parts.flatMap((part) => part.cells);
  const labels = to.flatMap(({ columns = {} }) => Object.keys(columns));
  const cellAt = ([property, place]: [string, PlaceDefinition]): Cell => {
    // A snapshot that was merged by hand may have the property in its new place already.
    const known = sources.get(property) ?? cells.find((cell) => cell.property === property);
    // Only a required property is filled, which is what a place with no source gets.
    const required = !sources.has(property) || known?.required === true;
    const json =
      typeof place === 'string' ? undefined : { key: place.jsonKey, type: readType(place, property) };
    return compact({
      property,
      column: typeof place === 'string' ? place : place.column,
      json,
      required,
      document: known?.document,
    });
  };
  return to.reduce(
    (moved, { table, columns = {}, values }) =>
      editPart(moved, table, (part) => ({
        ...remark(part, values, model),
        cells: [
          ...part.cells.filter((cell) => !Object.values(columns).some((place) => isAt(cell, place))),
          ...Object.entries(columns).map(cellAt),
        ],
      })),
    keepCells(layout, (cell) => ![...sources.values()].includes(cell) && !labels.includes(cell.property)),
  );
}

/** A note names only the keys, so the model tells what is under them now. */
function followNote(part: Part, column: string, keys: readonly string[], model: Part | undefined): Part {
  const isNoted = (cell: Cell): boolean =>
    cell.column === column && cell.json !== undefined && keys.includes(cell.json.key);
  const now = model?.cells.find((cell) => cell.column === column && !cell.json)?.document;
  const cells = part.cells
    .filter((cell) => !isNoted(cell))
    .map((cell) => {
      if (cell.column !== column || !cell.document || !now) return cell;
      const members = [
        ...cell.document.members.filter(({ key }) => !keys.includes(key)),
        ...now.members.filter(({ key }) => keys.includes(key)),
      ];
      const whole = cell.document.members.every(({ key }) => keys.includes(key));
      return { ...cell, document: whole ? now : { ...cell.document, members } };
    });
  const noted = model?.cells.filter(
    (cell) => isNoted(cell) && !cells.some(({ property }) => property === cell.property),
  );
  return { ...part, cells: [...cells, ...(noted ?? [])] };
}

/** A step does not tell whether a property was renamed with its column, so the column is left unknown. */
function followRename(layout: Layout, table: TableReference, from: string, to: string): Layout {
  const part = partAt(layout, table);
  if (!part) return layout;
  const known = keepCells(layout, (cell, each) => each !== part || cell.column !== from || !!cell.json);
  return editPart(known, table, (each) => renameColumnIn(each, from, to));
}

/** A new foreign key may have another target, and from now on the constraint itself tells which. */
function forgetReferences(layout: Layout, table: TableReference, columns: readonly string[]): Layout {
  const cells = partAt(layout, table)?.cells.filter(({ column }) => columns.includes(column)) ?? [];
  const references = layout.references.filter(
    ({ property }) => !cells.some((cell) => cell.property === property),
  );
  return { ...layout, references };
}

/**
 * Where a class is kept after a step that the snapshot does not reflect, or undefined if that cannot be told.
 * `model` is the class of that name in the present model.
 */
function followCall(layout: Layout, call: Call, model: Layout | undefined): Layout | undefined {
  switch (call[0]) {
    case 'renameTable':
      return editPart(layout, call[1], (part) => ({ ...part, table: readTableName(call[2]) }));
    case 'dropTable':
      return partAt(layout, call[1]) ? undefined : layout;
    case 'renameColumn':
      return followRename(layout, call[1], call[2], call[3]);
    case 'dropColumn': {
      const part = partAt(layout, call[1]);
      if (part && [...part.key, part.discriminator?.column, part.presence].includes(call[2]))
        return undefined;
      return keepCells(layout, ({ column }, each) => each !== part || column !== call[2]);
    }
    case 'addForeignKey':
      return forgetReferences(layout, call[1], call[2].columns);
    case 'noteJson':
      return editPart(layout, call[1], (part) => followNote(part, call[2], call[3], partAt(model, call[1])));
    case 'update':
      return editPart(layout, call[1], (part) =>
        sameData(markOf(part), call[3]) ? remark(part, call[2], model) : part,
      );
    case 'moveRows': {
      const leaves = (move: MoveDefinition): boolean =>
        !staysInTables(move) && [...move.from, ...move.to].some(({ table }) => partAt(layout, table));
      if (call[1].some(leaves)) return undefined;
      const move = call[1].find((each) => takes(each, layout));
      return move ? followMove(layout, move, model) : layout;
    }
    case 'assume':
      return followCalls(layout, call[1], model);
    default:
      return layout;
  }
}

export function followCalls(
  layout: Layout,
  calls: readonly Call[],
  model: Layout | undefined,
): Layout | undefined {
  return calls.reduce<Layout | undefined>((known, call) => known && followCall(known, call, model), layout);
}
