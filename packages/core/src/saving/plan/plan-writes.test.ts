import { ValidationError } from '../../errors/errors';
import type { Table, TableModel } from '../../model/table-model';
import type { WriteCapabilities } from '../../sql/row-writer';
import { type Cell, PendingValue } from '../../tracking/changes/cell';
import type { Batch, Plan } from './plan';
import { planWrites } from './plan-writes';
import { RowWrite } from './row-write';
import { layoutOf } from './table-layout';

const ONE_STATEMENT: WriteCapabilities = { reservesIdentities: true, cycles: 'singleStatement' };
const DEFERRED: WriteCapabilities = { reservesIdentities: true, cycles: 'deferredChecks' };
const ROW_BY_ROW: WriteCapabilities = { reservesIdentities: false, cycles: 'suspendedChecks' };
const EVERY = [ONE_STATEMENT, DEFERRED, ROW_BY_ROW];

/** Each table has an `id`, then columns such as `parent?>nodes` (nullable, a foreign key) or `code!` (unique). */
function schema(tables: Record<string, string[]>, identity = true) {
  const model: TableModel = {
    sequences: [],
    tables: Object.entries(tables).map(([name, specs]): Table => {
      const columns = specs.map((spec) => /^(\w+)(\??)(!?)(?:>(\w+))?$/.exec(spec)!);
      const own = columns.filter(([, column]) => column !== 'id');
      return {
        name,
        kind: 'table',
        columns: [
          { name: 'id', type: { kind: 'int' }, nullable: false, identity },
          ...own.map(([, column, nullable]) => ({
            name: column,
            type: { kind: 'int' as const },
            nullable: !!nullable,
          })),
        ],
        primaryKey: { name: `pk_${name}`, columns: ['id'] },
        alternateKeys: [],
        checks: [],
        indexes: own
          .filter((spec) => spec[3])
          .map(([, column]) => ({ name: column, columns: [column], unique: true })),
        foreignKeys: columns
          .filter((spec) => spec[4])
          .map(([, column, , , principal]) => ({
            name: column,
            columns: [column],
            principal: { name: principal },
            principalColumns: ['id'],
            onDelete: 'restrict',
          })),
      };
    }),
  };
  const table = (name: string) => model.tables.find((candidate) => candidate.name === name)!;
  const row = (name: string, action: RowWrite['action'], before: Cell[], after: Cell[]) =>
    new RowWrite(layoutOf(model, table(name)), action, before, after, { type: { name } });
  return {
    key: (name: string) => new PendingValue(table(name), table(name).columns[0]),
    insert: (name: string, ...cells: Cell[]) => row(name, 'insert', [], cells),
    remove: (name: string, ...cells: Cell[]) => row(name, 'delete', cells, []),
    update: (name: string, before: Cell[], after: Cell[]) =>
      Object.assign(row(name, 'update', before, after), {
        set: [...after.keys()].filter((place) => after[place] !== before[place]),
      }),
  };
}

function outline({ steps }: Plan) {
  const batch = ({ purpose, action, layout, rows, unchecked }: Batch) =>
    `${unchecked ? 'unchecked ' : ''}${purpose === 'write' ? action : purpose} ${layout.table.name} ${rows.length}`;
  return steps.map((step) => {
    if (step.kind === 'together') return `[${step.batches.map(batch).join(', ')}]`;
    return step.kind === 'write' ? batch(step.batch) : `${step.kind} ${step.batch.layout.table.name}`;
  });
}

describe('planWrites', () => {
  test.each(EVERY)('puts principals first and deletes dependents first with $cycles', (capabilities) => {
    const { key, insert, remove } = schema({ lines: ['order>orders'], orders: [] });
    const order = key('orders');
    const rows = [
      insert('lines', key('lines'), order),
      remove('orders', 1),
      insert('orders', order),
      remove('lines', 1, 1),
    ];
    expect(outline(planWrites(rows, capabilities))).toEqual([
      'delete lines 1',
      'delete orders 1',
      'insert orders 1',
      'insert lines 1',
    ]);
  });

  test.each([
    ['?', ONE_STATEMENT, ['[insert customers 1, insert addresses 1]']],
    ['', ONE_STATEMENT, ['[insert customers 1, insert addresses 1]']],
    ['', DEFERRED, ['[insert customers 1, insert addresses 1]']],
    ['?', ROW_BY_ROW, ['insert customers 1', 'insert addresses 1', 'patch customers 1']],
    [
      '',
      ROW_BY_ROW,
      ['unchecked insert customers 1', 'insert addresses 1', 'patch customers 1', 'verify customers'],
    ],
  ])('cuts a cycle with one edge marked "%s" for %o', (nullable, capabilities, expected) => {
    const { key, insert } = schema({
      customers: [`home${nullable}>addresses`],
      addresses: ['customer>customers'],
    });
    const [customer, address] = [key('customers'), key('addresses')];
    const rows = [insert('addresses', address, customer), insert('customers', customer, address)];
    const plan = planWrites(rows, capabilities);
    expect(outline(plan)).toEqual(expected);
    expect(plan.cuts[0].layout.table.name).toBe('customers');
    expect(rows[1].after).toEqual([customer, address]);
  });

  test.each([
    [ONE_STATEMENT, ['insert nodes 100000']],
    [DEFERRED, ['insert nodes 100000']],
    [ROW_BY_ROW, ['insert nodes 100000', 'patch nodes 99999']],
  ])('writes a chain given backwards in steps that do not grow with it for %o', (capabilities, expected) => {
    const { key, insert } = schema({ nodes: ['parent?>nodes'] });
    const keys = Array.from({ length: 100_000 }, () => key('nodes'));
    const plan = planWrites(
      keys.map((own, index) => insert('nodes', own, keys[index + 1] ?? null)),
      capabilities,
    );
    expect(outline(plan)).toEqual(expected);
    if (capabilities.reservesIdentities)
      expect((plan.steps[0] as { batch: Batch }).batch.rows[0].after[1]).toBeNull();
  });

  test('writes a shallow required tree level by level rather than with checks off', () => {
    const { key, insert } = schema({ nodes: ['parent>nodes'] });
    const top = key('nodes');
    const rows = [
      insert('nodes', key('nodes'), top),
      insert('nodes', key('nodes'), top),
      insert('nodes', top, 1),
    ];
    expect(outline(planWrites(rows, ROW_BY_ROW))).toEqual(['insert nodes 1', 'insert nodes 2']);
  });

  test.each(EVERY)(
    'frees a unique value before it is taken, and parks a swap, with $cycles',
    (capabilities) => {
      const { key, insert, update } = schema({ seats: ['place!'] });
      const handOver = [
        insert('seats', key('seats'), 1),
        update('seats', [1, 1], [1, 2]),
        update('seats', [2, 2], [2, 3]),
      ];
      expect(outline(planWrites(handOver, capabilities))).toEqual([
        'update seats 1',
        'update seats 1',
        'insert seats 1',
      ]);

      const swap = planWrites(
        [update('seats', [1, 1], [1, 2]), update('seats', [2, 2], [2, 1])],
        capabilities,
      );
      expect(outline(swap)).toEqual(['park seats 2', 'update seats 2']);
      expect(swap.spares).toHaveLength(2);
    },
  );

  test('sends many different column sets as one statement, in the order of the keys', () => {
    const { update } = schema({ wide: ['a', 'b', 'c'] });
    const rows = [7, 6, 5, 4, 3, 2, 1].map((id) =>
      update('wide', [id, 0, 0, 0], [id, id & 1, id & 2, id & 4]),
    );
    const [{ batch }, ...rest] = planWrites(rows, DEFERRED).steps as { batch: Batch }[];
    expect(rest).toEqual([]);
    expect(batch).toMatchObject({ sparse: true, places: [1, 2, 3] });
    expect(batch.rows.map(({ before }) => before[0])).toEqual([1, 2, 3, 4, 5, 6, 7]);
  });

  test('refuses what no order satisfies, naming the rows and columns', () => {
    const { remove } = schema({ left: ['id>right'], right: ['id>left'] }, false);
    const rows = [remove('left', 1), remove('right', 1)];
    expect(outline(planWrites(rows, ONE_STATEMENT))).toEqual(['[delete left 1, delete right 1]']);
    expect(() => planWrites(rows, ROW_BY_ROW)).toThrow(ValidationError);
    expect(() => planWrites(rows, ROW_BY_ROW)).toThrow(
      /left \(id\)[^]*right \(id\)|right \(id\)[^]*left \(id\)/,
    );
  });
});

test('follows a shuffled ring round, so that only one of its references is withheld', () => {
  const { insert } = schema({ nodes: ['parent?>nodes'] }, false);
  const rows = [4, 2, 6, 1, 5, 3].map((id) => insert('nodes', id, id === 1 ? 6 : id - 1));
  const plan = planWrites(rows, ROW_BY_ROW);
  expect(plan.turns.flat().map(({ after }) => after[0])).toEqual([4, 5, 6, 1, 2, 3]);
  expect(outline(plan)).toEqual(['insert nodes 6', 'patch nodes 1']);
});
