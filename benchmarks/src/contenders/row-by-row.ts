// A prepared statement a row, principals first, and an update for each reference that closes a cycle.
import { connect, inTransaction } from '../clients/client';
import { compileTuple } from '../clients/statements';
import { type Graph, partsOf, withoutGenerated } from '../models/graph';
import type { Column, Row, Table, Tables } from '../models/tables';
import type { Open } from './contender';

interface Turn {
  readonly table: Table;
  readonly object: Row;
  /** Its references to rows that come later. */
  readonly open: Column[];
}

/** Depth first, with a stack of its own because chains are long. A nullable reference to another table is cut. */
function sortRows(graph: Graph, tables: Tables): Turn[] {
  const turns: Turn[] = [];
  const done = new Map<Row, boolean>();
  const parts = partsOf(graph, tables);
  const cuts = parts.flatMap((part) => part.cuts.filter((cut) => cut.reference!.table !== part.table.name));
  for (const { table, objects } of parts) {
    for (const start of objects) {
      const stack = done.has(start) ? [] : [{ table, object: start }];
      for (let top = stack.at(-1); top; top = stack.at(-1)) {
        const { object } = top;
        done.set(object, false);
        const references = top.table.columns.filter(
          ({ reference }) => reference && object[reference.navigation],
        );
        const targetOf = (column: Column): Row => object[column.reference!.navigation];
        const next = references.find((column) => !cuts.includes(column) && !done.has(targetOf(column)));
        if (next) {
          stack.push({ table: tables[next.reference!.table], object: targetOf(next) });
          continue;
        }
        turns.push({ ...stack.pop()!, open: references.filter((column) => !done.get(targetOf(column))) });
        done.set(object, true);
      }
    }
  }
  return turns;
}

export const open: Open = async (setup) => {
  const client = await connect(setup);
  const writers = new Map(
    Object.values(setup.tables).map((table) => {
      const columns = withoutGenerated(table);
      return [table, { columns, tuple: compileTuple({ columns, convert: client.convert }) }];
    }),
  );
  const byKey = ({ keys }: Table): string => keys.map(({ name }) => `${name} = ?`).join(' AND ');
  const keyOf = ({ table, object }: Turn): unknown[] => table.keys.map(({ property }) => object[property]);

  async function setOpen(turn: Turn, valueOf: (column: Column) => unknown): Promise<void> {
    const { table, open } = turn;
    const sql = `UPDATE ${table.name} SET ${open.map(({ name }) => `${name} = ?`).join(', ')} WHERE ${byKey(table)}`;
    await client.query(sql, [...open.map(valueOf), ...keyOf(turn)]);
  }

  return {
    notes: {},

    insert: (graph) =>
      inTransaction(client, async () => {
        const turns = sortRows(graph, setup.tables);
        for (const { table, object, open } of turns) {
          const { columns, tuple } = writers.get(table)!;
          const values = tuple(object);
          for (const column of open) values[columns.indexOf(column)] = null;
          const key = await client.insertRow(table, columns, values);
          if (table.generated) object[table.generated.property] = key;
        }
        for (const turn of turns.filter(({ open }) => open.length > 0)) {
          await setOpen(turn, ({ reference }) => turn.object[reference!.navigation][reference!.key]);
        }
      }),

    prepareRemoval: async (graph) => () =>
      inTransaction(client, async () => {
        const turns = sortRows(graph, setup.tables).reverse();
        // Only MariaDB refuses to delete a row that points at itself.
        const blocks = ({ object }: Turn, { reference }: Column): boolean =>
          setup.database === 'mariadb' || object[reference!.navigation] !== object;
        for (const turn of turns)
          if (turn.open.some((column) => blocks(turn, column))) await setOpen(turn, () => null);
        for (const turn of turns) {
          await client.query(`DELETE FROM ${turn.table.name} WHERE ${byKey(turn.table)}`, keyOf(turn));
        }
      }),

    close: () => client.close(),
  };
};
