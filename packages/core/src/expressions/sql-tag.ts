import { QueryError } from '../errors/errors';
import type { FragmentNode } from './expression-node';
import { recordOperand, standIn } from './record';
import { branch, leaf, type Recorded, recordedBy } from './recorded';
import type { SqlFragment } from './stand-ins';

export interface SqlTag {
  /** Raw SQL. Each value becomes a parameter; a stand-in or another fragment becomes SQL. */
  <T = unknown>(text: TemplateStringsArray, ...values: unknown[]): SqlFragment<T>;
  /** A quoted name. Several parts are joined by dots. */
  id(...names: [string, ...string[]]): SqlFragment;
  /** Values or fragments, with commas or another fragment between them. */
  join(items: readonly unknown[], separator?: SqlFragment): SqlFragment;
}

function tag<T>(text: TemplateStringsArray, ...values: unknown[]): SqlFragment<T> {
  // No parsed input is an array with a `raw` array beside its elements.
  if (!Array.isArray(text) || !Array.isArray(text.raw) || text.length !== values.length + 1) {
    throw new QueryError('invalidFragment', 'sql is a template tag: write sql`…`, not sql(…).');
  }
  const operands = values.map(recordOperand);
  // A backslash that is no JavaScript escape, as in a regular expression, leaves only the raw text.
  const parts = text.flatMap((part: string | undefined, i) => [
    part ?? text.raw[i],
    ...(i < operands.length ? [operands[i].node] : []),
  ]);
  return fragment(parts, operands);
}

function id(...names: string[]): SqlFragment {
  if (
    names.length === 0 ||
    names.some((name) => typeof name !== 'string' || name === '' || name.includes('\0'))
  ) {
    throw new QueryError(
      'invalidFragment',
      'sql.id() takes names that are strings, not empty and with no NUL.',
    );
  }
  return standIn(leaf({ kind: 'fragment', parts: [{ identifier: names }] })) as SqlFragment;
}

function join(items: readonly unknown[], separator?: SqlFragment): SqlFragment {
  if (!Array.isArray(items) || items.length === 0) {
    throw new QueryError('invalidFragment', 'sql.join() takes an array with at least one item.');
  }
  const between = separator === undefined ? ', ' : requireFragment(separator, 'The separator of sql.join()');
  const operands = Array.from(items, recordOperand);
  return fragment(
    operands.flatMap(({ node }, i) => (i === 0 ? [node] : [between, node])),
    operands,
  );
}

function fragment<T>(parts: FragmentNode['parts'], operands: readonly Recorded[]): SqlFragment<T> {
  // Plain values are bounded by the database's limit on parameters, not by the limit on expressions.
  const nested = operands.filter(({ node }) => node.kind !== 'value');
  return standIn(branch({ kind: 'fragment', parts }, nested)) as SqlFragment<T>;
}

/** Raw SQL as a template tag. Interpolated values are sent as parameters, never as text. */
export const sql: SqlTag = Object.assign(tag, { id, join });

/** The node of a fragment that the `sql` tag made, and of nothing else. */
export function fragmentOf(value: unknown): FragmentNode | undefined {
  const node = recordedBy(value)?.node;
  return node?.kind === 'fragment' ? node : undefined;
}

export function requireFragment(value: unknown, subject: string): FragmentNode {
  const node = fragmentOf(value);
  if (node) return node;
  throw new QueryError('invalidFragment', `${subject} must be made by the sql tag, as in sql\`select 1\`.`);
}
