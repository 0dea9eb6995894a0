import { Collection, Column, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Customer {
  id = 0;
  name = '';
}
class Period {
  @Key({ type: 'date' }) start = '';
}
class Company {
  @Key({ length: 8 }) code = '';
}

function billOfReferences() {
  class Bill {
    @Key() @Reference(() => Customer) customer?: Customer;
    @Key() @Reference(() => Period) period?: Period;
    @Key() @Reference(() => Company) company?: Company;
    @Column({ type: 'decimal', precision: 10, scale: 2 }) amount = '0.00';
  }
  return Bill;
}

function billOfReferencesWithProperties() {
  class Bill {
    companyCode = '';
    @Column() periodStart!: string;
    customerId = 0;
    @Key() @Reference(() => Customer) customer?: Customer;
    @Key() @Reference(() => Period) period?: Period;
    @Key() @Reference(() => Company) company?: Company;
    @Column({ type: 'decimal', precision: 10, scale: 2 }) amount = '0.00';
  }
  return Bill;
}

function billOfProperties() {
  class Bill {
    @Key() customerId = 0;
    @Key() periodStart = '';
    @Key() companyCode = '';
    @Reference(() => Customer) customer?: Customer;
    @Reference(() => Period) period?: Period;
    @Reference(() => Company) company?: Company;
    @Column({ type: 'decimal', precision: 10, scale: 2 }) amount = '0.00';
  }
  return Bill;
}

describe.each<[string, ReturnType<typeof billOfReferences>]>([
  ['references alone', billOfReferences()],
  ['references that have foreign-key properties', billOfReferencesWithProperties()],
  ['foreign-key properties', billOfProperties()],
])('a bill keyed by %s', (_, Bill) => {
  async function threeBills() {
    const kit = await createDatabase([Bill]);
    const [ann, bob] = ['Ann', 'Bob'].map((name) => make(Customer, { name }));
    const [may, june] = ['2026-05-01', '2026-06-01'].map((start) => make(Period, { start }));
    const company = make(Company, { code: 'ACME' });
    await kit.save(
      make(Bill, { customer: ann, period: may, company, amount: '10.00' }),
      make(Bill, { customer: ann, period: june, company, amount: '20.00' }),
      make(Bill, { customer: bob, period: may, company, amount: '30.00' }),
    );
    return { ...kit, ann, bob };
  }

  test('[K3] has those three columns as its key', async () => {
    const { bare } = await createDatabase([Bill]);

    expect(await bare.columns('bills')).toEqual(['amount', 'company_code', 'customer_id', 'period_start']);
    expect((await bare.table('bills')).primaryKey).toEqual(['customer_id', 'period_start', 'company_code']);
    expect(await bare.foreignKeys('bills')).toEqual([
      'company_code -> companies(code) cascade',
      'customer_id -> customers(id) cascade',
      'period_start -> periods(start) cascade',
    ]);
  });

  test('[K3] is saved with new principals, read, changed and deleted', async () => {
    const { bare, context, ann, bob } = await threeBills();
    const db = context();
    const bills = await db
      .set(Bill)
      .include('customer')
      .include('period')
      .include('company')
      .orderBy((b) => b.amount)
      .toArray();
    expect(
      bills.map((bill) => [bill.customer.name, bill.period.start, bill.company.code, bill.amount]),
    ).toEqual([
      ['Ann', '2026-05-01', 'ACME', '10.00'],
      ['Ann', '2026-06-01', 'ACME', '20.00'],
      ['Bob', '2026-05-01', 'ACME', '30.00'],
    ]);

    bills[1].amount = '25.50';
    db.remove(bills[0]);
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 1 });
    expect(await bare.rows('bills', 'period_start', 'customer_id')).toEqual([
      ['2026-05-01', bob.id],
      ['2026-06-01', ann.id],
    ]);
    const amounts = await context()
      .set(Bill)
      .orderBy((b) => b.amount)
      .select((b) => b.amount)
      .toArray();
    expect(amounts).toEqual(['25.50', '30.00']);
  });

  test('[K3] is changed with none of its principals loaded, and goes with any of them', async () => {
    const { bare, context } = await threeBills();
    const db = context();
    const bill = await db
      .set(Bill)
      .where((b) => b.customer.name.eq('Bob'))
      .single();
    bill.amount = '31.00';
    db.remove((await db.set(Period).find('2026-06-01'))!);
    await db.saveChanges();

    expect(await bare.count('bills')).toBe(2);
    expect(
      await context()
        .set(Bill)
        .sum((b) => b.amount),
    ).toBe('41.00');
  });

  test('[K3] cannot be made twice for the same three', async () => {
    const { bare, context, ann } = await threeBills();
    const db = context();
    db.add(
      make(Bill, {
        customer: db.ref(Customer, ann.id),
        period: db.ref(Period, '2026-05-01'),
        company: db.ref(Company, 'ACME'),
      }),
    );

    await expect(db.saveChanges()).rejects.toMatchObject({ kind: 'unique' });
    expect(await bare.count('bills')).toBe(3);
  });
});

test('[K3] a key made of references is found by them, and is referenced in its turn', async () => {
  class Bill {
    @Key() @Reference(() => Customer) customer?: Customer;
    @Key() @Reference(() => Company) company?: Company;
    @Collection(() => Charge) charges?: Charge[];
  }
  class Charge {
    @Key() @Reference(() => Bill) bill?: Related<Bill>;
    @Key() position = 0;
  }
  const { bare, context, save } = await createDatabase([Bill]);
  const customer = make(Customer, { name: 'Ann' });
  const charges = [1, 2].map((position) => make(Charge, { position }));
  await save(make(Bill, { customer, company: make(Company, { code: 'ACME' }), charges }));
  const { primaryKey, foreignKeys } = await bare.table('charges');
  expect(primaryKey).toEqual([...foreignKeys[0].columns, 'position']);
  expect(foreignKeys[0].principalColumns).toEqual(['customer_id', 'company_code']);

  const db = context();
  const bill = (await db.set(Bill).include('charges').find({ customer: customer.id, company: 'ACME' }))!;
  expect(bill.charges.map((charge) => charge.position).sort()).toEqual([1, 2]);
  db.remove(bill);
  await db.saveChanges();
  expect(await bare.count('charges')).toBe(0);
});
