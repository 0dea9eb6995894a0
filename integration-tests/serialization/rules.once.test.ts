import { EntityTransformer, type ReadOptions } from '@keyweave/class-transformer';
import {
  Collection,
  Column,
  Database,
  Key,
  NotMapped,
  Owned,
  Reference,
  type Related,
  ValidationError,
} from '@keyweave/core';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { make, offlineDriver } from '../support';
import { Address, CLASSES, Customer, Line, makeCustomer, Order, ProductLine } from './shop';

@Exclude()
class Tag {
  @Key() id = 0;
  @Expose() label = '';
}

class Revision {
  text = '';
  @Exclude() author = '';
}

const reversing = { toDatabase: (text: string) => `#${text}`, fromDatabase: (text: string) => text.slice(1) };

class Post {
  @Key() id = 0;
  @Expose() @Transform(({ value }) => Boolean(value), { toClassOnly: true }) pinned = false;
  @Expose({ since: 2 }) @Column({ type: 'string', converter: reversing }) title = '';
  @Type(() => Tag) @Reference(() => Tag, { nullable: true }) topic?: Tag | null;
  @Transform(({ value }) => value.map((tag: Tag) => tag.label), { toPlainOnly: true })
  @Transform(({ value }) => value.map((label: string) => ({ label })), { toClassOnly: true })
  @Collection(() => Tag, { joinTable: 'post_tags' })
  tags?: Tag[];
  @Reference(() => Post, { nullable: true }) next?: Related<Post> | null;
  @Owned(() => Revision, { table: 'revisions' }) revisions: Revision[] = [];
  @NotMapped() scratch?: unknown;
  #views = 7;

  @Expose()
  get summary() {
    return { views: this.#views, tags: this.tags?.length, first: this.tags?.[0] };
  }
}

const database = new Database({ driver: offlineDriver(), entities: [...CLASSES, Post] });
const transformer = new EntityTransformer(database);
afterAll(() => database.close());

function problems(
  entityClass: abstract new () => object,
  data: unknown,
  allow: ReadOptions['allow'],
): string[] {
  try {
    transformer.toEntity(entityClass, data, { allow });
  } catch (error) {
    if (error instanceof ValidationError) return error.problems.map(({ message }) => message);
    throw error;
  }
  return [];
}

function chain(length: number): Post {
  return Array.from({ length }).reduce<Post>((next) => make(Post, { next }), new Post());
}

describe("class-transformer's decorators", () => {
  test('groups and versions choose members, both ways', () => {
    expect(transformer.toPlain(makeCustomer())).not.toHaveProperty('email');
    expect(transformer.toPlain(makeCustomer(), { groups: ['staff'] })).toHaveProperty(
      'email',
      'ada@shop.example',
    );
    expect(transformer.toPlain(new Post(), { version: 1 })).not.toHaveProperty('title');
    const body = { email: 'a@b.example', passwordHash: 'x' };
    expect({ ...transformer.toPatch(Customer, body, { allow: 'all' }) }).toEqual({});
    expect({ ...transformer.toPatch(Customer, body, { allow: 'all', groups: ['staff'] }) }).toEqual({
      email: 'a@b.example',
    });
  });

  test('getters and transforms see the graph, and what they give obeys its own class', () => {
    const tag = make(Tag, { id: 5, label: 'news' });
    const post = make(Post, {
      title: 'Hi',
      topic: tag,
      tags: [tag],
      revisions: [{ text: 'a', author: 'Ada' }],
    });
    const plain = transformer.toPlain(post, { include: ['tags', 'topic'] });
    expect(plain).toStrictEqual({
      id: 0,
      pinned: false,
      title: 'Hi',
      topic: { label: 'news' },
      tags: ['news'],
      revisions: [{ text: 'a' }],
      summary: { views: 7, tags: 1, first: { label: 'news' } },
    });
    const copy = transformer.toEntity(Post, plain, { allow: 'all' });
    expect(copy.title).toBe('Hi');
    expect([...copy.tags!, ...copy.revisions]).toStrictEqual([
      make(Tag, { label: 'news' }),
      make(Revision, { text: 'a' }),
    ]);
  });

  test('a transform does not invent a member that the body lacks', () => {
    expect({ ...transformer.toPatch(Post, { title: 'Hi' }, { allow: ['title'] }) }).toEqual({ title: 'Hi' });
    expect({ ...transformer.toPatch(Post, { pinned: 1 }, { allow: ['pinned'] }) }).toEqual({ pinned: true });
  });
});

describe('references', () => {
  test('an entity that is written once has the paths of all its places', () => {
    const customer = makeCustomer();
    const [order] = customer.orders!;
    order.customer = customer;
    const plain = transformer.toPlain(order, { references: true, include: ['customer.orders.lines'] });
    expect(plain).toMatchObject({
      customer: { orders: [{ $ref: '1' }] },
      lines: [{ quantity: 2 }, { code: 'HI' }],
    });
  });

  test('the elements of an array share them, in any order', () => {
    const [first, second] = transformer.toEntities(Post, [{ next: { $ref: 'b' } }, { $id: 'b' }], {
      allow: 'all',
    });
    expect(first.next).toBe(second);
  });

  test('one that dangles, repeats or is of another class is refused', () => {
    expect(
      problems(Post, { $id: '1', next: { $id: '1', next: { $ref: '2' } }, topic: { $ref: '1' } }, 'all'),
    ).toEqual([
      'Post.next has an $id that another has too.',
      'Post.next.next must refer to the $id of a Post.',
      'Post.topic must refer to the $id of a Tag.',
    ]);
  });
});

describe('a request body', () => {
  test.each<[abstract new () => object, unknown, string[], string]>([
    [Customer, { trusted: true }, ['name'], 'Customer.trusted may not be set.'],
    [Customer, { id: 7 }, ['name'], 'Customer.id may not be set.'],
    [Customer, { nmae: 'Ada' }, ['name'], 'Customer.nmae may not be set.'],
    [Customer, { password: 'x' }, ['name'], 'Customer.password may not be set.'],
    [Customer, { address: { street: 'x' } }, ['address.town'], 'Customer.address.street may not be set.'],
    [Customer, { address: null }, ['address.town'], 'Customer.address may not be set.'],
    [Customer, { orders: [] }, ['name'], 'Customer.orders may not be set.'],
    [Customer, { orders: {} }, ['orders.note'], 'Customer.orders must be an array.'],
    [Customer, { orders: [null] }, ['orders.note'], 'Customer.orders[0] must be an object.'],
    [Customer, [], ['name'], 'Customer must be an object.'],
    [Customer, undefined, ['name'], 'Customer must be an object.'],
    [Customer, null, ['name'], 'Customer must not be null.'],
    [Customer, { full_name: { $ne: '' } }, ['name'], 'Customer.name must be a string.'],
    [Customer, { full_name: null }, ['name'], 'Customer.name must not be null.'],
    [Order, { customer: { id: 1, trusted: true } }, ['customer'], 'Order.customer.trusted may not be set.'],
    [Order, { customer: {} }, ['customer'], 'Order.customer must have the key of a Customer.'],
    [Order, { customer: { $ref: '1' } }, ['customer'], 'Order.customer.$ref may not be set.'],
    [Order, { lines: [{ $type: 'DiscountLine' }] }, ['lines.price'], 'Order.lines[0].$type may not be set.'],
    [Line, {}, ['$type'], 'Line.$type must be one of ProductLine, DiscountLine.'],
    [Line, { $type: 'Customer' }, ['$type'], 'Line.$type must be one of ProductLine, DiscountLine.'],
    [ProductLine, { $type: 'DiscountLine' }, ['$type'], 'ProductLine.$type must be one of ProductLine.'],
  ])('is refused: %p %j', (entityClass, body, allow, message) => {
    expect(problems(entityClass, body, allow)).toEqual([message]);
  });

  test.each([
    ['placedAt', ['2026-03-08T02:30:00', '2026-02-30T00:00:00Z', 0, {}]],
    ['serial', ['1.5', '', 2 ** 53, '99999999999999999999']],
    ['stamp', ['not base64!', [0], 1]],
    ['parcels', ['1', [null], ['x']]],
    ['tracking', ['no url', 5, {}]],
  ])('is refused for a bad %s', (name, values) => {
    for (const value of values) {
      expect(problems(Order, { [name]: value }, [name])).toEqual([
        expect.stringMatching(`^Order.${name} (must|has)`),
      ]);
    }
  });

  test('loses its other members on request', () => {
    const body = { full_name: 'Ada', trusted: true, address: { town: 'York', street: 'x' }, other: 1 };
    expect(
      transformer.toEntity(Customer, body, { allow: ['name', 'address.town'], others: 'ignore' }),
    ).toStrictEqual(make(Customer, { name: 'Ada', address: make(Address, { town: 'York' }) }));
  });

  test('needs a list of real paths', () => {
    const read = (options: unknown) => () => transformer.toEntity(Order, {}, options as ReadOptions);
    expect(read(undefined)).toThrow('Say which members may be set');
    expect(read({ allow: ['lines.quantty'] })).toThrow("names no member at 'quantty'");
    expect(read({ allow: ['wrapping.paper'] })).toThrow('only ever replaced whole');
    expect(() => transformer.toPlain(new Order(), { include: ['line'] })).toThrow(
      'Order.line is not a navigation',
    );
    expect(() => transformer.toPlain({})).toThrow('takes instances of the entity classes');
  });
});

describe('[F8]', () => {
  test.each(['__proto__', 'constructor', 'toString'])('a member named %s is only an unknown one', (name) => {
    const body = JSON.parse(`{"${name}":{"trusted":true,"prototype":{"trusted":true}}}`);
    expect(problems(Customer, body, 'all')).toEqual([`Customer.${name} may not be set.`]);
    expect(transformer.toEntity(Customer, body, { allow: 'all', others: 'ignore' })).toStrictEqual(
      new Customer(),
    );
    expect('trusted' in {}).toBe(false);
  });

  test('a graph is written and read up to its limits, and no further', () => {
    const plain = transformer.toPlain(chain(32), { references: true });
    expect(problems(Post, plain, 'all')).toEqual([]);
    expect(() => transformer.toPlain(chain(33), { references: true })).toThrow(
      'more than 32 navigations deep',
    );
    expect(problems(Post, { next: plain }, 'all')).toEqual([
      expect.stringContaining('more than 32 navigations deep'),
    ]);

    const small = new EntityTransformer(database, { maxEntities: 2 });
    expect(small.toEntities(Post, small.toPlain([new Post(), new Post()]), { allow: 'all' })).toHaveLength(2);
    expect(() => small.toPlain([new Post(), new Post(), new Post()])).toThrow('more than 2 entities');
    expect(() => small.toEntities(Post, [{}, {}, {}], { allow: [] })).toThrow('more than 2 objects');
  });

  test('nesting far past the limits is an error of its own, and no overflow of the stack', () => {
    const nested = (open: string, close: string) =>
      JSON.parse(`${open.repeat(50_000)}null${close.repeat(50_000)}`);
    expect(problems(Post, nested('{"next":', '}'), 'all')).toHaveLength(1);
    expect(problems(Order, { extras: nested('[', ']') }, 'all')).toEqual([
      expect.stringContaining('100 levels'),
    ]);
    expect(problems(Order, { lines: new Array(50_000).fill(1) }, 'all')).toHaveLength(100);
    const scratch: unknown[] = [];
    scratch.push(scratch);
    expect(() => transformer.toPlain(make(Post, { scratch }))).toThrow('holds itself');
  });
});
