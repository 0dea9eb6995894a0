// The fastest code found for each workload on the bare client. It checks no value and tracks nothing.
import { connect, inTransaction } from '../clients/client';
import { parseInstant } from '../clients/instants';
import { partsOf } from '../models/graph';
import type { Row } from '../models/tables';
import type { Open } from './contender';

const ITEMS = 'SELECT id, name, email, quantity, active, created_at FROM items';
const ITEM = `${ITEMS} WHERE id = ?`;

const VEHICLES: Record<string, string> = {
  tph: 'SELECT id, name, year, discriminator, coalesce(seats, payload, gears) FROM tph_vehicles',
  tpt: `SELECT v.id, name, year, 'Car', seats FROM tpt_cars AS s JOIN tpt_vehicles AS v ON v.id = s.id
    UNION ALL SELECT v.id, name, year, 'Truck', payload FROM tpt_trucks AS s JOIN tpt_vehicles AS v ON v.id = s.id
    UNION ALL SELECT v.id, name, year, 'Bike', gears FROM tpt_bikes AS s JOIN tpt_vehicles AS v ON v.id = s.id`,
  tpc: `SELECT id, name, year, 'Car', seats FROM tpc_cars
    UNION ALL SELECT id, name, year, 'Truck', payload FROM tpc_trucks
    UNION ALL SELECT id, name, year, 'Bike', gears FROM tpc_bikes`,
};

const TPT_SUBTYPES = `SELECT id, 'Car', seats FROM tpt_cars
  UNION ALL SELECT id, 'Truck', payload FROM tpt_trucks UNION ALL SELECT id, 'Bike', gears FROM tpt_bikes`;

function toItem(row: unknown[]): Row {
  return {
    id: row[0],
    name: row[1],
    email: row[2],
    quantity: row[3],
    active: Boolean(row[4]),
    createdAt: parseInstant(row[5] as string),
  };
}

function toVehicle(row: unknown[]): Row {
  const [id, name, year, discriminator, own] = row;
  if (discriminator === 'Car') return { id, name, year, discriminator, seats: own };
  if (discriminator === 'Truck') return { id, name, year, discriminator, payload: own };
  return { id, name, year, discriminator, gears: own };
}

export const open: Open = async (setup) => {
  const { tables, database, model } = setup;
  const client = await connect(setup);
  const scan = (client.scan ?? client.query).bind(client);
  const readItems = async (): Promise<Row[]> => (await scan(ITEMS)).map(toItem);

  /** MariaDB looks each row of a join up by its key, which takes longer than joining here. */
  async function joinVehicles(): Promise<Row[]> {
    const bases = new Map<unknown, unknown[]>();
    for (const row of await client.query('SELECT id, name, year FROM tpt_vehicles')) bases.set(row[0], row);
    return (await client.query(TPT_SUBTYPES)).map(([id, discriminator, own]) => {
      const base = bases.get(id)!;
      return toVehicle([id, base[1], base[2], discriminator, own]);
    });
  }

  return {
    notes: {},
    insert: (graph) => client.insertGraph(partsOf(graph, tables)),
    readItems,

    async readAuthors() {
      const authors = new Map<unknown, Row>();
      for (const row of await client.query('SELECT id, name FROM authors')) {
        authors.set(row[0], { id: row[0], name: row[1], books: [] });
      }
      for (const row of await client.query('SELECT id, title, pages, author_id FROM books')) {
        authors.get(row[3])!.books.push({ id: row[0], title: row[1], pages: row[2], authorId: row[3] });
      }
      return [...authors.values()];
    },

    async findItems(keys) {
      if (client.rowNow) return keys.map((key) => toItem(client.rowNow!(ITEM, key)));
      const items: Row[] = [];
      for (const key of keys) items.push(toItem((await client.query(ITEM, [key]))[0]));
      return items;
    },

    async changeItems(edit) {
      const rows = edit(await readItems()).map((item) => [item.id, item.quantity]);
      const quantity = tables.items.columns.filter(({ name }) => name === 'quantity');
      const update = (): Promise<void> => client.updateRows(tables.items, quantity, rows);
      await (database === 'sqlite' ? inTransaction(client, update) : update());
    },

    readVehicles:
      database === 'mariadb' && model === 'tpt'
        ? joinVehicles
        : async () => (await client.query(VEHICLES[model])).map(toVehicle),
    close: () => client.close(),
  };
};
