import { createSandbox, type Sandbox, testOn } from '../support';
import type { Project } from '../support/project';
import { buildApplication, type Service, startService } from './service';

let bare: Sandbox;
let project: Project;
let service: Service;

beforeAll(async () => {
  bare = await createSandbox();
  project = buildApplication('integration-tests/nestjs/app', bare);
  service = await startService(project, 'dist/main.js');
}, 120_000);

const as = (tenant: string, request: string, body?: unknown) =>
  service.send(request, body, { 'x-tenant': tenant });

test('outside a request, a context comes from Contexts or from @Transactional, and is otherwise refused', async () => {
  expect(await as('any', 'GET /api/start')).toEqual([200, ['noContext', ['kept']]]);
});

test('a context takes its values from the request, after the guards', async () => {
  expect(await as('job', 'GET /api')).toEqual([200, ['kept']]);
  expect(await as('other', 'GET /api')).toEqual([200, []]);
});

test('requests that overlap each have a context of their own, under either name', async () => {
  const texts = ['a', 'b', 'c', 'd', 'e'];
  const answers = await Promise.all(texts.map((text) => as('any', 'POST /api/overlap', { text })));
  expect(answers).toEqual(texts.map((text) => [201, [text]]));
});

test('a transactional method rolls back when it throws, and is a savepoint inside another', async () => {
  expect((await as('nested', 'POST /api/nested', { fail: true }))[0]).toBe(500);
  expect((await as('nested', 'POST /api/nested', { fail: false }))[0]).toBe(201);
  expect(await as('nested', 'GET /api')).toEqual([200, ['outer false']]);
});

test('a method with retries joins a transaction that the context has open', async () => {
  expect((await as('inside', 'POST /api/inside'))[0]).toBe(500);
  expect(await as('inside', 'GET /api')).toEqual([200, []]);
});

test("each retry has a new context, with the request's values", async () => {
  expect(await as('retry', 'POST /retry')).toEqual([201, ['attempt 3']]);
});

testOn('sqlite')('the package loads where Node cannot require an ES module', async () => {
  const flags = process.features.require_module ? ['--no-experimental-require-module'] : [];
  const script = "Object.keys(require('@keyweave/nestjs')).sort().join()";
  const { stdout } = await project.node(...flags, '--input-type=commonjs', '-p', script);
  expect(stdout.trim()).toBe('Contexts,KeyweaveModule,Transactional');
});

// Last, since it ends the service.
test('shutdown lets a running request commit, then closes the database', async () => {
  const slow = as('slow', 'POST /api/slow');
  await service.printed(/Half done/);
  expect(await service.stop()).toEqual({
    code: 0,
    signal: null,
    output: expect.stringMatching(/Afterwards: \w*[cC]losed/),
  });
  expect((await slow)[0]).toBe(201);
  expect(await bare.query("SELECT text FROM notes WHERE tenant = 'slow'")).toHaveLength(2);
});
