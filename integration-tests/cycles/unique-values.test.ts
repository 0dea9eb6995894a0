import {
  Check,
  Collection,
  Column,
  type ColumnOptions,
  DatabaseGenerated,
  Index,
  Key,
  Reference,
  type Related,
  ValidationError,
} from '@keyweave/core';
import { createDatabase, make, target } from '../support';

const kinds: [ColumnOptions, unknown, unknown][] = [
  [{ type: 'int' }, 1, 2],
  [{ type: 'int', nullable: true }, 1, 2],
  [{ type: 'smallint' }, 32_766, 32_767],
  [{ type: 'bigint' }, 1n, 2n ** 63n - 1n],
  [{ type: 'string', length: 1 }, '0', '1'],
  [{ type: 'string' }, 'ann', 'bob'],
  [{ type: 'decimal', precision: 3, scale: 2 }, '9.99', '9.98'],
  [{ type: 'double' }, 0.5, 1.5],
  [{ type: 'date' }, '2026-01-01', '9999-12-30'],
  [{ type: 'time' }, '23:59:59', '02:30:00'],
  [{ type: 'datetime' }, new Date(0), new Date(1)],
  [{ type: 'uuid' }, '00000000-0000-7000-8000-000000000001', '00000000-0000-7000-8000-000000000002'],
  [{ type: 'bytes', length: 4 }, Uint8Array.of(1), Uint8Array.of(2)],
  [{ enum: ['a', 'b', 'c', 'd'] }, 'a', 'b'],
];

test.each(kinds)('[C8] two rows swap unique values of %j', async (options, first, second) => {
  class Seat {
    @Key() id = 0;
    @Column(options) @Index({ unique: true }) value: unknown;
  }
  const { context, save } = await createDatabase([Seat]);
  const seats = [make(Seat, { value: first }), make(Seat, { value: second })];
  const db = await save(...seats);
  [seats[0].value, seats[1].value] = [second, first];
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 2, deleted: 0 });
  expect(
    await context()
      .set(Seat)
      .orderBy((seat) => seat.id)
      .toArray(),
  ).toEqual(seats);
});

test('[C8] a swap with no value to spare is refused before any write', async () => {
  class Flag {
    @Key() id = 0;
    @Index({ unique: true }) on = false;
  }
  const { save, record } = await createDatabase([Flag]);
  const flags = [make(Flag, { on: true }), new Flag()];
  const db = await save(...flags);
  for (const flag of flags) flag.on = !flag.on;
  const statements = await record(() => expect(db.saveChanges()).rejects.toThrow(ValidationError));
  expect(statements.filter(({ sql }) => /^UPDATE/.test(sql))).toEqual([]);
});

test('[C8] a thousand positions shift by one in a few statements, within their check', async () => {
  @Index<Entry>(['list', 'position'], { unique: true })
  @Check<Entry>('positive', (entry) => entry.position.gt(0))
  class Entry {
    @Key() id = 0;
    @Column({ length: 10 }) list = 'a';
    position = 0;
  }
  const { bare, save, record } = await createDatabase([Entry]);
  const entries = Array.from({ length: 1000 }, (_, index) => make(Entry, { position: index + 1 }));
  const db = await save(...entries);
  for (const entry of entries) entry.position++;
  const first = make(Entry, { position: 1 });
  db.add(first);
  const statements = await record(() => db.saveChanges());
  expect(await bare.rows('entries', 'position', 'id')).toEqual(
    [first, ...entries].map((entry) => [entry.position, entry.id]),
  );
  if (target.family !== 'sqlite') expect(statements.length).toBeLessThanOrEqual(12);
});

describe.each([true, false])('one-to-one partners, nullable: %s', (nullable) => {
  class Driver {
    @Key() id = 0;
    @Column({ type: 'int', nullable }) carId!: number;
    @Reference(() => Car) car?: Related<Car>;
  }
  class Car {
    @Key() id = 0;
    @Reference(() => Driver) driver?: Related<Driver> | null;
  }
  const configure = (model) => void model.entity(Driver).inverseProperty('car', 'driver');

  test('[C8] are swapped, by loaded objects and by keys alone', async () => {
    const { bare, context, save } = await createDatabase([Driver], { configure });
    const cars = [new Car(), new Car()];
    const [ann, bob] = cars.map((car) => make(Driver, { car }));
    const db = await save(ann, bob);
    [ann.car, bob.car] = [bob.car, ann.car];
    await db.saveChanges();
    expect(cars.map(({ driver }) => driver)).toEqual([bob, ann]);
    expect(await bare.rows('drivers', 'id', 'car_id')).toEqual([
      [ann.id, cars[1].id],
      [bob.id, cars[0].id],
    ]);

    const blind = context();
    blind.ref(Driver, ann.id).carId = cars[0].id;
    blind.ref(Driver, bob.id).carId = cars[1].id;
    await blind.saveChanges();
    expect(await bare.rows('drivers', 'id', 'car_id')).toEqual([
      [ann.id, cars[0].id],
      [bob.id, cars[1].id],
    ]);
  });
});

describe('a row gives way to a new one', () => {
  class Product {
    @Key() @DatabaseGenerated('none') id = 0;
    @Column({ length: 10 }) @Index({ unique: true }) code = '';
    @Column({ defaultSql: '7' }) stock!: number;
    @Collection(() => Review, { onDelete: 'cascade' }) reviews?: Review[];
  }
  class Review {
    @Key() id = 0;
    text = '';
    @Reference(() => Product) product?: Related<Product>;
  }

  test.each([1, 2])('[C8] with the same unique value and the key %i', async (id) => {
    const { bare, context, save } = await createDatabase([Product]);
    const reviews = ['kept', 'lost', 'unloaded'].map((text) => make(Review, { text }));
    await save(make(Product, { id: 1, code: 'A', stock: 1, reviews }));

    const db = context();
    const [kept] = await db
      .set(Review)
      .where((review) => review.text.ne('unloaded'))
      .include('product')
      .orderBy((review) => review.text)
      .toArray();
    const successor = make(Product, { id, code: 'A', reviews: [make(Review, { text: 'new' })] });
    db.add(successor);
    db.remove(kept.product);
    kept.product = successor;
    expect(await db.saveChanges()).toEqual({ inserted: 2, updated: 1, deleted: 2 });
    expect(await bare.rows('products', 'id', 'code', 'stock')).toEqual([[id, 'A', 7]]);
    expect(await bare.rows('reviews', 'text', 'product_id')).toEqual([
      ['kept', id],
      ['new', id],
    ]);
    expect(await db.set(Product).find(id)).toBe(successor);
    expect(successor.stock).toBe(7);
  });
});
