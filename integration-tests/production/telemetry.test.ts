import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { inspect } from 'node:util';
import { Column, Index, Key, sql, type SaveMessage, type StatementMessage } from '@keyweave/core';
import { context as tracing, SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { byFamily, createDatabase, failureOf, make, onCleanUp, openDatabase, target } from '../support';

class User {
  @Key() id = 0;
  @Index({ unique: true }) @Column({ length: 40 }) email = '';
}

const SECRET = 'ann@example.com';
const newUser = (email = SECRET) => make(User, { email });

async function withOptions(options: Parameters<typeof openDatabase>[2] = {}) {
  return openDatabase((await createDatabase([User])).bare, [User], options);
}

function listen<T>(name: string): T[] {
  const messages: T[] = [];
  const onMessage = (message: unknown) => void messages.push(message as T);
  subscribe(name, onMessage);
  onCleanUp(() => unsubscribe(name, onMessage));
  return messages;
}

function startTracing() {
  const exporter = new InMemorySpanExporter();
  tracing.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  onCleanUp(() => tracing.disable());
  const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer(
    'test',
  );
  return { tracer, spans: () => exporter.getFinishedSpans() };
}

test('statements and saves are published on diagnostics channels, without values', async () => {
  const { bare, context, save } = await withOptions();
  const [statements, saves] = [
    listen<StatementMessage>('keyweave:statement'),
    listen<SaveMessage>('keyweave:save'),
  ];
  await save(newUser());
  await failureOf(save(newUser()));
  await context().set(User).where({ email: SECRET }).toArray();

  const endpoint = { database: target.family === 'sqlite' ? bare.url : bare.name };
  expect(saves).toMatchObject([
    { endpoint, inserted: 1, updated: 0, deleted: 0, durationMs: expect.any(Number) },
    { inserted: 0, errorCode: 'uniqueViolation' },
  ]);
  expect(statements.filter((message) => message.sql.startsWith('INSERT'))).toMatchObject([
    { rows: 1 },
    { errorCode: 'uniqueViolation' },
  ]);
  expect(statements.at(-1)).toMatchObject({
    endpoint,
    sql: expect.stringContaining('SELECT'),
    rows: 1,
    slow: false,
  });
  expect(inspect([statements, saves], { depth: 10 })).not.toContain(SECRET);
});

test('the log has one short line a statement, without values', async () => {
  const lines: string[] = [];
  const { context, save } = await withOptions({ log: (line) => lines.push(line) });
  await save(newUser(), ...Array.from({ length: 49 }, (_, index) => newUser(`user ${index}`)));
  await failureOf(context().execute(sql`DELETE FROM\n   absent WHERE id = ${SECRET}`));
  // MySQL 8 promises no run of keys, so there each row has its own INSERT.
  const rows = target.name === 'mysql' ? '1 row' : '50 rows';
  expect(lines).toContainEqual(
    expect.stringMatching(`^\\d+\\.\\d ms, ${rows}: INSERT INTO .users. .{10,220}$`),
  );
  expect(lines.at(-1)).toMatch(
    /^\d+\.\d ms, failed \(databaseError\): DELETE FROM absent WHERE id = (\?|\$1)$/,
  );
  expect(lines.join()).not.toContain(SECRET);
});

test('logValues shows values everywhere, and they stay on their line', async () => {
  const lines: string[] = [];
  const { tracer, spans } = startTracing();
  const { context } = await withOptions({ log: (line) => lines.push(line), tracer, logValues: true });
  const statements = listen<StatementMessage>('keyweave:statement');
  await context().set(User).where({ email: 'two\nlines' }).toArray();
  expect(lines).toEqual([expect.stringMatching(/^[^\n]* -- \[ 'two\\nlines' \]$/)]);
  expect(statements).toMatchObject([{ parameters: ['two\nlines'] }]);
  expect(spans()[0].attributes['db.query.parameter.0']).toBe('two\nlines');
});

test('only statements that reach slowQueryMs are logged, as warnings by default', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  onCleanUp(() => warn.mockRestore());
  const { bare, context } = await withOptions({ slowQueryMs: 60_000 });
  await context().set(User).count();
  expect(warn).not.toHaveBeenCalled();
  await openDatabase(bare, [User], { slowQueryMs: 0 }).context().set(User).count();
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^slow, \d+\.\d ms, 1 row: SELECT/)]]);
});

test("spans follow OpenTelemetry's database conventions, and nest under their save", async () => {
  const { tracer, spans } = startTracing();
  const { bare, save } = await withOptions({ tracer });
  await tracer.startActiveSpan('request', (span) => save(newUser()).finally(() => span.end()));
  await failureOf(save(newUser()));

  const named = (name: string) => spans().filter((span) => span.name === name);
  const [[request], [saved, refused], [insert, failed]] = ['request', 'saveChanges', 'INSERT users'].map(
    named,
  );
  expect(saved.parentSpanContext?.spanId).toBe(request.spanContext().spanId);
  expect(insert.parentSpanContext?.spanId).toBe(saved.spanContext().spanId);
  expect(saved.attributes).toMatchObject({ 'keyweave.inserted': 1 });
  expect(insert.kind).toBe(SpanKind.CLIENT);
  const address = target.url && new URL(target.url);
  expect(insert.attributes).toEqual({
    'db.system.name': target.name === 'postgres' ? 'postgresql' : target.name,
    'db.namespace': address ? bare.name : bare.url,
    'db.query.summary': 'INSERT users',
    'db.query.text': expect.stringMatching(/^INSERT INTO/),
    ...(address && { 'server.address': address.hostname, 'server.port': Number(address.port) }),
  });
  expect([failed.status.code, refused.status.code]).toEqual([SpanStatusCode.ERROR, SpanStatusCode.ERROR]);
  expect(failed.attributes).toMatchObject({
    'error.type': 'uniqueViolation',
    'db.response.status_code': byFamily({
      sqlite: 'SQLITE_CONSTRAINT_UNIQUE',
      postgres: '23505',
      mysql: '1062',
    }),
  });
  expect(
    inspect(
      spans().map(({ attributes, status, events }) => [attributes, status, events]),
      { depth: 6 },
    ),
  ).not.toContain(SECRET);
});

test('a log that throws does not fail a save', async () => {
  const warning = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onCleanUp(() => warning.mockRestore());
  const { bare, save } = await withOptions({
    log: () => {
      throw new Error('The disk is full.');
    },
  });
  await save(newUser());
  expect(await bare.count('users')).toBe(1);
  expect(warning).toHaveBeenCalledWith(expect.stringContaining('The disk is full.'), 'KeyweaveWarning');
});
