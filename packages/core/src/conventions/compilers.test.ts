import ts from 'typescript';
import { problemsOf, schemaOf } from '../../test-support/models';
import * as keyweave from './public';

const FILES = {
  './customer': `
    import { Abstract, Check, Collection, Column, Index, Key, Reference, Table, type Related } from 'keyweave';
    import { Order } from './order';
    class Entity { @Key() id = 0; }
    @Abstract() @Table('clients') @Check<Customer>('named', (c) => c.name.ne(''))
    export abstract class Customer extends Entity {
      @Index({ unique: true }) @Column({ length: 80 }) name = '';
      town = '';
      @Collection(() => Order) orders?: Order[];
      @Reference(() => Order, { nullable: true }) lastOrder?: Related<Order> | null;
    }
    export class Firm extends Customer { @Column({ type: 'date' }) founded!: string; }`,
  './order': `
    import { Column, Key, Reference, type Related } from 'keyweave';
    import { Customer } from './customer';
    export class Order {
      @Key({ type: 'smallint' }) year!: number;
      @Key() number = 0;
      @Column() customerId!: number;
      @Reference(() => Customer) customer?: Related<Customer>;
      @Column({ length: 3 }) accessor currency = 'EUR';
    }`,
  './untyped': `
    import { Column } from 'keyweave';
    export class Note { id = 0; @Column() text!: string; }`,
};

const COMPILERS = {
  'legacy with metadata': { experimentalDecorators: true, emitDecoratorMetadata: true },
  'legacy without metadata': { experimentalDecorators: true },
  'legacy with assigned fields': { experimentalDecorators: true, useDefineForClassFields: false },
  standard: {},
  'standard with assigned fields': { useDefineForClassFields: false },
};

function loader(options: ts.CompilerOptions) {
  const loaded = { keyweave };
  const load = (name: string) => {
    if (!loaded[name]) {
      const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, ...options };
      new Function('exports', 'require', ts.transpileModule(FILES[name], { compilerOptions }).outputText)(
        (loaded[name] = {}),
        load,
      );
    }
    return loaded[name];
  };
  return load;
}

describe.each(Object.entries(COMPILERS))('%s', (_name, options) => {
  test.each(['./customer', './order'])('[F6] gives the same schema when %s is imported first', (first) => {
    const load = loader(options);
    load(first);
    expect(schemaOf([load('./order').Order, load('./customer').Firm])).toEqual({
      orders: [
        'year smallint, number int, customer_id int, currency string(3)',
        'key year, number',
        'customer_id -> clients(id) restrict',
        'index customer_id',
      ],
      clients: [
        'id int identity, discriminator string, name string(80), town string, last_order_year smallint?, last_order_number int?, founded date',
        'key id',
        'last_order_year, last_order_number -> orders(year, number) setNull',
        'unique name',
        'index last_order_year, last_order_number',
        "check ne(name, '')",
      ],
    });
  });

  test('takes a type from metadata, or says that there is none', () => {
    const expected =
      'emitDecoratorMetadata' in options ? [] : [expect.stringMatching(/^unknownType: Note\.text/)];
    expect(problemsOf([loader(options)('./untyped').Note])).toEqual(expected);
  });
});
