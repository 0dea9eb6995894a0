import type { InheritanceStrategy, ModelBuilder } from '@keyweave/core';
import { byFamily, failureOf, make, target, testOn } from '../support';
import { createWorkshop, editFile, schemaOf } from './workshop';

class Payment {
  id = 0;
  amount = 0;
}
class Card extends Payment {
  digits = '';
}
class Cash extends Payment {}

/** A card and a pending migration from TPH to TPC. Under an abstract base, the table `payments` goes. */
async function moving(abstract: boolean) {
  const { at, bare } = await createWorkshop();
  const stored = (strategy: InheritanceStrategy) =>
    at([Payment, Card, Cash], {
      configure(model: ModelBuilder) {
        const payment = model.entity(Payment).inheritance(strategy).index(['amount']);
        if (abstract) payment.abstract();
      },
    });
  const [before, { migrator }] = [stored('tph'), stored('tpc')];
  await before.migrate();
  await before.save(make(Card, { amount: 5, digits: '4242' }));
  const { path } = (await migrator.add('tpc'))!;
  /** The message, after making sure that nothing has changed. */
  const refusal = async () => {
    const schema = await schemaOf(bare);
    const { message } = await failureOf(migrator.up());
    expect(await schemaOf(bare)).toEqual(schema);
    expect((await migrator.status()).at(-1)).toMatchObject({ state: 'pending' });
    return message;
  };
  return { bare, before, migrator, path, refusal };
}

const TRIGGER = byFamily({
  sqlite: 'CREATE TRIGGER audited AFTER INSERT ON payments BEGIN SELECT 1; END',
  postgres: `CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
    CREATE TRIGGER audited AFTER INSERT ON payments FOR EACH ROW EXECUTE FUNCTION audit()`,
  mysql: 'CREATE TRIGGER audited AFTER INSERT ON payments FOR EACH ROW SET @audited = 1',
});
const DROP_TRIGGER = `DROP TRIGGER audited${target.family === 'postgres' ? ' ON payments' : ''}`;
const THEIRS = `ALTER TABLE payments ADD theirs VARCHAR(20); UPDATE payments SET theirs = 'precious'`;

test('[M6] a move does not drop a table with what others have added to it', async () => {
  const { bare, migrator, refusal } = await moving(true);
  const check = byFamily({ sqlite: '', postgres: '', mysql: ', ADD' });
  await bare.execute(
    `${THEIRS}; ALTER TABLE payments ADD unused INT ${check} CONSTRAINT sane CHECK (unused > 0)`,
  );
  await bare.execute(
    `CREATE INDEX by_hand ON payments (amount, id); CREATE INDEX downward ON payments (amount DESC); ${TRIGGER}`,
  );
  const message = await refusal();
  for (const name of ['payments.theirs', 'trigger audited', 'index by_hand', 'index downward', 'check sane'])
    expect(message).toContain(name);
  expect(message).not.toMatch(/unused|ix_payments/);

  const on = target.family === 'mysql' ? ' ON payments' : '';
  await bare.execute(`DROP INDEX by_hand${on}; DROP INDEX downward${on}; ${DROP_TRIGGER}`);
  if (target.family === 'mysql') await bare.execute('ALTER TABLE payments DROP CONSTRAINT sane');
  await bare.execute('ALTER TABLE payments DROP COLUMN unused');
  expect(await refusal()).toContain('payments.theirs');
  await bare.execute('UPDATE payments SET theirs = NULL');
  await migrator.up();
  expect(await bare.rows('cards', 'amount', 'digits')).toEqual([[5, '4242']]);
});

test('[M6] a move leaves no view broken', async () => {
  const { bare, refusal } = await moving(true);
  await bare.execute('CREATE VIEW amounts AS SELECT p.amount FROM payments AS p');
  expect(await refusal()).toContain('view amounts');
});

testOn('postgres')('[M6] a move drops no policy or rule', async () => {
  const { bare, refusal } = await moving(true);
  await bare.execute(`CREATE POLICY small ON payments USING (amount < 9);
    CREATE RULE told AS ON UPDATE TO payments DO ALSO NOTIFY payments`);
  expect(await refusal()).toMatch(/policy small.*rule told/);
});

test('[M6] SQL steps may carry over what a move does not', async () => {
  const { bare, migrator, path } = await moving(true);
  await bare.execute(`${THEIRS}; ${TRIGGER}`);
  const steps = [
    'ALTER TABLE cards ADD theirs VARCHAR(20)',
    'UPDATE cards SET theirs = (SELECT theirs FROM payments WHERE payments.id = cards.id)',
    'ALTER TABLE payments DROP COLUMN theirs',
    DROP_TRIGGER,
  ].map((sql) => `m.sql('${sql}');`);
  editFile(path, (text) => text.replace(`m.dropTable('payments')`, `${steps.join('')} $&`));
  await migrator.up();
  expect(await bare.rows('cards', 'digits', 'theirs')).toEqual([['4242', 'precious']]);
});

test('[M6] rows do not leave a table that stays without their values in unmapped columns', async () => {
  const { bare, before, migrator, refusal } = await moving(false);
  await before.save(make(Payment, { amount: 1 }));
  await bare.execute(`${THEIRS}; ${TRIGGER}`);
  expect(await refusal()).toContain('payments.theirs');
  await bare.execute('UPDATE payments SET theirs = NULL WHERE amount = 5');
  await migrator.up();
  expect(await bare.rows('payments', 'amount', 'theirs')).toEqual([[1, 'precious']]);
});

test('[M6] a split table is not joined without its unmapped values', async () => {
  const { at, bare } = await createWorkshop();
  class Customer {
    id = 0;
    vat = '';
  }
  const split = at([Customer], {
    configure: (model) => model.entity(Customer).splitTable('billing', ['vat']),
  });
  await split.migrate();
  await split.save(make(Customer, { vat: '1' }));
  await bare.execute('ALTER TABLE billing ADD "Their s" INT; UPDATE billing SET "Their s" = 7');
  const { migrator } = at([Customer]);
  await migrator.add('join');
  expect((await failureOf(migrator.up())).message).toMatch(/billing\.Their s[^]*Nothing of it was applied/);
});

test('[M6] a script refuses to move rows from under triggers and unmapped columns', async () => {
  for (const [abstract, addition] of [
    [true, TRIGGER],
    [true, THEIRS],
    [false, THEIRS],
  ] as const) {
    const { bare, migrator } = await moving(abstract);
    await bare.execute(addition);
    const client = await bare.connect();
    const running = client.execute(await migrator.script({ pending: true })).finally(() => client.close());
    await expect(running).rejects.toThrow(/a script would lose/);
    expect(await bare.tables()).not.toContain('cards');
  }
});

testOn('mariadb', 'mysql')('[M6] a resumed move looks again before it drops a table', async () => {
  const { bare, migrator } = await moving(true);
  await bare.execute(`ALTER TABLE payments ADD theirs INT; UPDATE payments SET discriminator = 'Lost'`);
  await failureOf(migrator.up());
  await bare.execute(`UPDATE payments SET discriminator = 'Card', theirs = 7`);
  expect((await failureOf(migrator.up())).message).toContain('payments.theirs');
});

testOn('sqlite')('[M4] a dropped column takes along only the checks and indexes that use it', async () => {
  const { at, bare, write } = await createWorkshop();
  const names = ['length', 'date', 'text', 'nocase', 'desc', 'end', 'like', '1', 'null', 'used'];
  const columns = ['name', ...names].map((name) => ({ name, type: 'string', nullable: true }));
  write('1_parts', `m.createTable('parts', { columns: ${JSON.stringify(columns)} })`);
  const { migrator } = at([Payment]);
  await migrator.up();
  await bare.execute(`
    ALTER TABLE parts ADD theirs CONSTRAINT kept CHECK (length (name) > 1 AND CAST(name AS text) NOT LIKE 'used'
      AND CASE WHEN name IS NOT NULL THEN 1. ELSE 0 END) CONSTRAINT gone CHECK (1. AND NOT "end");
    CREATE UNIQUE INDEX kept_index ON parts (date(name), name COLLATE nocase DESC);
    CREATE INDEX gone_list ON parts (name, desc DESC);
    CREATE INDEX gone_call ON parts (length(length));
    CREATE INDEX gone_filter ON parts (name) WHERE name NOT NULL AND name IS NOT DISTINCT FROM [USED]`);
  write('2_drop', names.map((name) => `m.dropColumn('parts', '${name}');`).join(''));
  await migrator.up();
  const { checks, indexes } = (await schemaOf(bare)).tables.parts as Record<string, object>;
  expect([checks, indexes].flatMap(Object.keys)).toEqual(['kept']);
  expect(
    await bare.query(`SELECT name FROM sqlite_schema WHERE tbl_name = 'parts' AND type = 'index'`),
  ).toEqual([{ name: 'kept_index' }]);
});

testOn('sqlite', 'mariadb')('a virtual column stays so when a column that it reads is retyped', async () => {
  const { at, bare } = await createWorkshop();
  const [key, definition] = byFamily({
    sqlite: ['INTEGER PRIMARY KEY', `SELECT sql FROM sqlite_schema WHERE name = 'payments'`],
    postgres: ['', ''],
    mysql: ['INT AUTO_INCREMENT PRIMARY KEY', 'SHOW CREATE TABLE payments'],
  });
  await bare.execute(`CREATE TABLE payments (id ${key}, amount INT NOT NULL, twice INT AS (amount * 2) VIRTUAL);
    INSERT INTO payments (amount) VALUES (4)`);
  const typed = (type: 'int' | 'double') =>
    at([Payment], {
      configure: (model) =>
        model
          .entity<Record<string, unknown>>(Payment as never)
          .column('amount', { type })
          .column('twice', { type: 'int', computedSql: 'amount * 2' }),
    });
  const { migrator } = typed('int');
  await migrator.add('initial');
  await migrator.baseline();
  await typed('double').migrate();
  expect(JSON.stringify(await bare.query(definition))).toMatch(/\* 2\) VIRTUAL/);
  expect(await bare.rows('payments', 'twice')).toEqual([[8]]);
});

testOn('mariadb', 'mysql')('a spatial column is read and written as its bytes', async () => {
  const { at, bare } = await createWorkshop();
  await bare.execute(`CREATE TABLE places (id INT AUTO_INCREMENT PRIMARY KEY, spot POINT NOT NULL);
    INSERT INTO places (spot) VALUES (POINT(1, 2))`);
  class Place {
    id = 0;
    spot = new Uint8Array();
  }
  const { context, save } = at([Place], {
    configure: (model) => model.entity(Place).column('spot', { type: 'bytes', dbType: 'point' }),
  });
  const { spot } = await context().set(Place).single();
  await save(make(Place, { spot }));
  expect(await bare.query('SELECT DISTINCT ST_AsText(spot) AS spot FROM places')).toEqual([
    { spot: 'POINT(1 2)' },
  ]);
  expect(
    await context()
      .set(Place)
      .select((place) => place.spot)
      .toArray(),
  ).toEqual([spot, spot]);
});
