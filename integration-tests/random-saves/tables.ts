import type { Sandbox } from '../support';
import { edgesOf, type Row, type State } from './oracle';
import { type Instance, pairColumns, type Shape } from './schemas';

/** The columns of each stored entity, from all its tables, by serial. */
export type Records = Map<number, Instance>;

function tablesOf({ name, storage }: Shape): string[] {
  return storage === 'plain' || storage === 'tph' ? [name] : [name, `${name}_sub`];
}

function tablesHolding({ shape, isSub }: Row): string[] {
  const tables = tablesOf(shape);
  if (shape.storage === 'tpc') return [tables[Number(isSub)]];
  return isSub || shape.storage === 'split' ? tables : [shape.name];
}

function token(record: Instance, columns: readonly string[]): string | null {
  const parts = columns.map((column) => record[column]);
  return parts.includes(null) ? null : parts.join();
}

/** Compares the database, read through the bare client, with the oracle. */
export async function expectTables(bare: Sandbox, shapes: readonly Shape[], state: State): Promise<Records> {
  const stored = new Map<Shape, Map<string | null, Instance>>();
  for (const shape of shapes) {
    const byKey = stored.set(shape, new Map()).get(shape)!;
    for (const table of tablesOf(shape)) {
      for (const row of await bare.query(`SELECT * FROM ${table}`)) {
        const known = byKey.get(token(row, shape.key));
        byKey.set(token(row, shape.key), { ...known, ...row, tables: [known?.tables ?? [], table].flat() });
      }
    }
  }
  const serialAt = (target: Shape, record: Instance, columns: readonly string[]) => {
    const key = token(record, columns);
    return key === null ? null : (stored.get(target)!.get(key)?.serial ?? `dangling ${key}`);
  };

  const records = shapes.flatMap((shape) => [...stored.get(shape)!.values()]);
  const sorted = (serials: Iterable<unknown>) => [...serials].sort();
  expect(sorted(records.map(({ serial }) => serial))).toEqual(sorted(state.keys()));
  for (const record of records) {
    const row = state.get(record.serial as number)!;
    const { shape, id, tenant, version, isSub } = row;
    const links = edgesOf(row).map(({ name, target, foreignKey }) => [
      name,
      serialAt(target, record, foreignKey),
    ]);
    expect({ ...record, links: Object.fromEntries(links) }).toMatchObject({
      ...{ serial: row.serial, tables: tablesHolding(row), links: row.links, ...row.values },
      ...(id && { id }),
      ...(tenant && { tenant }),
      ...(shape.versioned && { version }),
      ...(shape.storage === 'tph' && { discriminator: (isSub ? shape.Sub! : shape.Base).name }),
    });
  }

  const owner = shapes.find(({ peers }) => peers);
  if (owner?.peers) {
    const { peers } = owner;
    const pairs = (await bare.query('SELECT * FROM pairs')).map((pair) => [
      serialAt(owner, pair, pairColumns('owner', owner)),
      serialAt(peers, pair, pairColumns('peer', peers)),
    ]);
    const expected = [...state.values()].flatMap((row) => row.peers.map((peer) => [row.serial, peer]));
    expect(sorted(pairs)).toEqual(sorted(expected));
  }
  return new Map(records.map((record) => [record.serial as number, record]));
}
