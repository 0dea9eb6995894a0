import { createSandbox, type Sandbox } from '../support';
import type { Project } from '../support/project';
import { buildApplication, type Service, startService } from './service';

let bare: Sandbox;
let project: Project;
let service: Service;

beforeAll(async () => {
  bare = await createSandbox();
  project = buildApplication('examples/nest-service', bare);
  service = await startService(project, 'dist/src/main.js');
}, 120_000);

async function createCustomer(name: string) {
  const body = { name, email: `${name}@shop.example`, addresses: [{ town: 'Leeds' }, { town: 'York' }] };
  const [status, customer] = await service.send('POST /customers', body);
  expect([status, customer]).toMatchObject([201, body]);
  return { customer, path: `/customers/${customer.id}` };
}

const refusal = (status: number, message: unknown) => [status, expect.objectContaining({ message })];

test('its migrations make the schema of its model, and none is missing', async () => {
  const script = `
    import { Migrator } from '@keyweave/migrations';
    import database from './dist/keyweave.config.js';
    const migrator = new Migrator(database, { directory: 'migrations' });
    console.log(JSON.stringify([await migrator.drift(), await migrator.add('missing')]));
    await database.close();`;
  expect(await project.node('--input-type=module', '-e', script)).toEqual({
    code: 0,
    stdout: '[[],null]\n',
    stderr: '',
  });
});

test('a customer and its addresses, which need each other, are created, read, changed and deleted', async () => {
  const { customer, path } = await createCustomer('ada');
  expect(customer.defaultAddressId).toBe(customer.addresses[0].id);
  expect(await service.send(`GET ${path}`)).toEqual([200, { ...customer, payments: [] }]);
  expect(await service.send('GET /customers')).toMatchObject([
    200,
    { items: [{ name: 'ada' }], total: 1, next: null },
  ]);

  const changed = { ...customer, payments: [], name: 'Ada L.', version: 2 };
  expect(await service.send(`PATCH ${path}`, { version: 1, name: 'Ada L.' })).toEqual([200, changed]);
  expect(await service.send(`PATCH ${path}`, { version: 1, name: 'Late' })).toEqual(refusal(409, 'stale'));

  expect(await service.send(`DELETE ${path}`)).toEqual([204, undefined]);
  expect((await service.send(`GET ${path}`))[0]).toBe(404);
  expect([await bare.count('customers'), await bare.count('addresses')]).toEqual([0, 0]);
});

test('payments keep their classes, and hide what they exclude', async () => {
  const { path } = await createCustomer('bo');
  const card = { $type: 'CardPayment', amount: '10.10' };
  const transfer = { $type: 'BankTransfer', amount: '0.20', reference: 'INV 7' };
  expect(await service.send(`POST ${path}/payments`, { ...card, cardToken: 'tok_1' })).toMatchObject([
    201,
    card,
  ]);
  expect(await service.send(`POST ${path}/payments`, transfer)).toMatchObject([201, transfer]);

  const [, customer] = await service.send(`GET ${path}`);
  expect(customer).toMatchObject({ balance: '10.30', payments: [card, transfer] });
  expect(JSON.stringify(customer)).not.toContain('tok_1');
  expect(await bare.rows('payments', 'card_token')).toEqual([[null], ['tok_1']]);
});

test('concurrent payments all count, and one that fails leaves the balance alone', async () => {
  const { path } = await createCustomer('cy');
  const pay = (amount: string) => service.send(`POST ${path}/payments`, { $type: 'BankTransfer', amount });
  const answers = await Promise.all(Array.from({ length: 12 }, () => pay('100')));
  expect(answers.map(([status]) => status).sort()).toEqual([...Array(10).fill(201), 409, 409]);
  expect(await pay('-5')).toEqual(refusal(409, 'check'));
  const [, customer] = await service.send(`GET ${path}`);
  expect([customer.balance, customer.payments.length]).toEqual(['1000.00', 10]);
});

test('[F8] a bad request is refused, and changes nothing', async () => {
  const { customer, path } = await createCustomer('di');
  const patch = (body: unknown) => service.send(`PATCH ${path}`, body);
  expect(await patch({ balance: '999' })).toEqual(refusal(400, ['Customer.balance may not be set.']));
  expect(await patch('{"__proto__":{"balance":"999"}}')).toEqual(
    refusal(400, ['Customer.__proto__ may not be set.']),
  );
  expect(await patch({ name: '' })).toEqual(refusal(400, ['Customer.name must not be empty.']));
  const twin = { name: 'twin', email: customer.email, addresses: [{ town: 'Hull' }] };
  expect(await service.send('POST /customers', twin)).toEqual(refusal(409, 'unique'));
  expect(await service.send('GET /customers?after=x')).toEqual(refusal(400, 'invalidCursor'));
  expect(await service.send(`GET ${path}`)).toEqual([200, { ...customer, payments: [] }]);
});

// Last, since it ends the service.
test('it stops in silence on SIGTERM, and starts again on the same data', async () => {
  const { path } = await createCustomer('ed');
  expect((await service.stop()).output).toMatch(/^Listening on \S+\s$/);
  const again = await startService(project, 'dist/src/main.js');
  expect(await again.send(`GET ${path}`)).toMatchObject([200, { name: 'ed' }]);
});
