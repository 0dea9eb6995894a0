// The usual way round a cycle, at its best: batches on the bare client, and one batched update a table.
import { connect, inTransaction } from '../clients/client';
import { updateCuts } from '../clients/statements';
import { partsOf } from '../models/graph';
import type { Open } from './contender';

export const open: Open = async (setup) => {
  const client = await connect(setup);
  return {
    notes: {},

    insert: (graph) =>
      inTransaction(client, async () => {
        const parts = partsOf(graph, setup.tables);
        for (const part of parts) await client.insertWithheld(part);
        for (const part of parts) await updateCuts(client, part);
      }),

    prepareRemoval: async (graph) => () =>
      inTransaction(client, async () => {
        const parts = partsOf(graph, setup.tables).reverse();
        for (const { table, objects, cuts } of parts.filter((part) => part.cuts.length > 0)) {
          const cleared = objects.map((object) => [object[table.keys[0].property], ...cuts.map(() => null)]);
          await client.updateRows(table, cuts, cleared);
        }
        for (const { table, objects } of parts) await client.deleteRows(table, objects);
      }),

    close: () => client.close(),
  };
};
