// The floor, plus the least that any unit of work does: it finds each object again, and keeps a copy of its values.
// It validates and orders nothing, so it shows what merely remembering costs as the rows outgrow the caches.
import { compileRow, partsOf } from '../models/graph';
import type { Column, Row } from '../models/tables';
import type { Open } from './contender';
import { open as openFloor } from './floor';

interface Remembered {
  values: unknown[] | undefined;
}

const AS_THEY_ARE = {};

/** By then the floor has filled in the foreign keys, so they are read like any other value. */
function copier(columns: readonly Column[]): (object: Row) => unknown[] {
  const plain = columns.map((column) => ({ ...column, reference: undefined }));
  return compileRow({ columns: plain, convert: AS_THEY_ARE }, (values) => `(o) => [${values.join(', ')}]`);
}

export const open: Open = async (setup) => {
  const floor = await openFloor(setup);
  return {
    notes: {},

    async insert(graph) {
      const parts = partsOf(graph, setup.tables);
      const known = new Map<Row, Remembered>();
      for (const { objects } of parts) for (const object of objects) known.set(object, { values: undefined });
      for (const { table, objects } of parts) {
        for (const { reference } of table.columns) {
          if (!reference) continue;
          for (const object of objects) {
            const principal = object[reference.navigation];
            if (principal && !known.has(principal)) throw new Error('A principal is not in the graph.');
          }
        }
      }
      await floor.insert!(graph);
      for (const { table, objects } of parts) {
        const copy = copier(table.columns);
        for (const object of objects) known.get(object)!.values = copy(object);
      }
    },

    close: () => floor.close(),
  };
};
