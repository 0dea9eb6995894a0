import { bundle, projectWith } from './projects';

const SHOP = {
  'src/customer.ts': `
    import type { Order } from './order';
    export class Address { town!: string; flat!: string | null; }
    export abstract class Customer {
      id!: number;
      nickname: string | null = null;
      home!: Address | null;
      orders?: Order[];
      constructor(public name: string) {}
    }
    export class Firm extends Customer { settings!: { theme: string }; }`,
  'src/order.ts': `
    import { Column } from '@keyweave/core';
    import { Customer } from './customer';
    export enum Status { Open = 'open', Paid = 'paid' }
    export class Order {
      id!: number;
      status: Status = Status.Open;
      @Column({ type: 'decimal' }) total!: string;
      customer?: Customer;
      lines?: Line[];
    }
    export class Line { id!: number; sizes!: ('S' | 'L')[]; }`,
  'src/main.ts': `
    import { Database, DbContext, sql } from '@keyweave/core';
    import { sqlite } from '@keyweave/sqlite';
    import { Address, Customer, Firm } from './customer';
    import { Line, Order } from './order';
    import { reflection } from './reflection';

    async function main() {
      const database = new Database({ driver: sqlite(':memory:'), entities: [Customer, Firm], reflection });
      await database.ensureCreated();
      const db = new DbContext(database);
      const home = Object.assign(new Address(), { town: 'Ely', flat: null });
      const customer = Object.assign(new Firm('Acme'), { home, settings: { theme: 'dark' } });
      const lines = [Object.assign(new Line(), { sizes: ['L'] })];
      const order = Object.assign(new Order(), { total: '1.50', customer, lines });
      db.add(order);
      await db.saveChanges();
      order.status = 'lost';
      const refusal = await db.saveChanges().catch((error) => error.message);
      const loaded = await new DbContext(database).set(Customer).include('orders.lines').single();
      const classes = [loaded instanceof Firm, loaded.home instanceof Address];
      const tables = database.model.tables.map(
        ({ name, columns }) => name + ': ' + columns.map((c) => c.name + ' ' + c.type.kind + (c.nullable ? '?' : '')).join(', '),
      );
      const [{ discriminator }] = await db.query(sql\`SELECT discriminator FROM customers\`);
      console.log(JSON.stringify({ tables, discriminator, loaded, classes, refusal }));
    }
    main().catch((error) => console.error(error.message));`,
};

const tsconfigRaw = (compilerOptions: object) => ({ tsconfigRaw: { compilerOptions } });

test('[F6] plain classes are a whole model, minified too, and a stale file is reported', async () => {
  const project = projectWith(SHOP);
  expect(await project.keyweave('reflect')).toMatchObject({ code: 0, stderr: '' });

  for (const options of [
    { minify: true },
    tsconfigRaw({ experimentalDecorators: true, useDefineForClassFields: false }),
  ]) {
    const { stdout, stderr } = await project.node(bundle(project, 'src/main.ts', options));
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({
      tables: [
        'customers: id int, discriminator string, name string, nickname string?, home_town string?, home_flat string?, settings json',
        'orders: id int, status string, total decimal, customer_id int',
        'lines: id int, sizes string, order_id int',
      ],
      discriminator: 'Firm',
      loaded: {
        id: 1,
        name: 'Acme',
        nickname: null,
        home: { town: 'Ely', flat: null },
        settings: { theme: 'dark' },
        orders: [{ id: 1, status: 'open', total: '1.50', lines: [{ id: 1, sizes: ['L'] }] }],
      },
      classes: [true, true],
      refusal: expect.stringContaining("Order.status must be one of 'open', 'paid'"),
    });
  }

  project.write({ 'src/order.ts': SHOP['src/order.ts'].replace('sizes!', 'colours!') });
  const { stderr } = await project.node(bundle(project, 'src/main.ts', { minify: true }));
  expect(stderr).toMatch(/Line\.sizes is in the reflection file, but no longer.*Line\.colours is not in/s);
});

const TWINS = {
  'src/a.ts': "export class Item { id = 0; sku = ''; }",
  'src/b.ts': "export class Item { id = 0; title = ''; }",
  'src/main.ts': `
    import { Database } from '@keyweave/core';
    import { sqlite } from '@keyweave/sqlite';
    import { Item as Stocked } from './a';
    import { Item as Listed } from './b';
    import { reflection } from './reflection';
    const configure = (model) => void model.entity(Stocked).table('stock');
    const options = { driver: sqlite(':memory:'), entities: [Stocked, Listed], configure, reflection };
    for (const each of [options, { ...options, reflection: undefined }]) {
      try {
        console.log(new Database(each).model.tables.map(({ name, columns }) => name + '.' + columns[1].name).join());
      } catch (error) {
        console.log(error.problems[0].code);
      }
    }`,
};

test('[F6] a bundler renames no table: with the file names stay, and without it the model is refused', async () => {
  const project = projectWith(TWINS);
  await project.keyweave('reflect');
  const printed = async (options: object) =>
    (await project.node(bundle(project, 'src/main.ts', options))).stdout.trim().split('\n');
  const tables = 'stock.sku,items.title';
  expect(await printed({})).toEqual([tables, 'minifiedName']);
  expect(await printed({ minify: true })).toEqual([tables, 'minifiedName']);
  expect(await printed({ minify: true, keepNames: true })).toEqual([tables, tables]);
});
