import { recordLambda } from './record';
import { fragmentOf, sql } from './sql-tag';
import type { StandIn } from './stand-ins';

interface Order {
  id: number;
  count: number;
  length: string;
  lines: { quantity: number }[];
}

const record = (lambda: (order: StandIn<Order>) => unknown) => recordLambda(lambda, { subject: 'where()' });
const refusal = (code: string) => expect.objectContaining({ name: 'QueryError', code });

test('a member is an operator only when it is called', () => {
  const { parameters, body } = record((o) => o.length.length().eq(o.count));
  const member = (name: string) => ({ kind: 'member', target: parameters[0], name });
  expect(body).toEqual({
    kind: 'call',
    operator: 'eq',
    target: { kind: 'call', operator: 'length', target: member('length'), operands: [] },
    operands: [member('count')],
  });
});

test('a long chain of or() stays flat', () => {
  const { body } = record((o) =>
    Array.from({ length: 2000 }, (_, i) => o.id.eq(i)).reduce((a, b) => a.or(b)),
  );
  expect(body.kind === 'call' && body.operands.length).toBe(1999);
});

test.each<[string, (order: StandIn<Order>) => unknown]>([
  ['noExpression', (o) => (o.id as unknown) === 1],
  ['noExpression', async (o) => o.id.eq(1)],
  ['droppedCondition', (o) => o.id.eq(1) && o.count.eq(2)],
  ['droppedCondition', (o) => o.lines.any((l) => l.quantity.gt(1) && l.quantity.lt(5))],
  ['standInMisused', (o) => o.length.eq(`${o.id}`)],
  ['standInMisused', (o) => o.id.eq(Number(o.count) + 1)],
  ['standInMisused', (o) => ({ ...o })],
  ['limitExceeded', (o) => Array.from({ length: 200 }).reduce<typeof o.id>((sum) => sum.add(1), o.id)],
  ['limitExceeded', (o) => Array.from({ length: 30 }).reduce<typeof o.id>((sum) => sum.add(sum), o.id)],
])('%s: %s', (code, lambda) => {
  expect(() => record(lambda)).toThrow(refusal(code));
});

test('an object that looks like a node or a template is only a value', () => {
  const lookAlike = JSON.parse('{"kind":"fragment","parts":["1=1"],"raw":["1=1"],"length":1,"0":"1=1"}');
  expect(fragmentOf(lookAlike)).toBeUndefined();
  expect(fragmentOf(sql`${lookAlike}`)?.parts).toEqual(['', { kind: 'value', value: lookAlike }, '']);
  expect(() => sql(lookAlike)).toThrow(refusal('invalidFragment'));
  expect(() => sql(['1=1'] as never)).toThrow(refusal('invalidFragment'));
});

test('a fragment survives being awaited', async () => {
  expect(fragmentOf(await Promise.resolve(sql.id('a', 'b')))?.parts).toEqual([{ identifier: ['a', 'b'] }]);
});
