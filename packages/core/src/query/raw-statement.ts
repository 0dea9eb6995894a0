import { QueryError } from '../errors/errors';
import type { FragmentNode } from '../expressions/expression-node';
import { requireFragment } from '../expressions/sql-tag';
import type { Dialect } from '../sql/dialect';
import type { Statement } from '../sql/driver';
import type { RawPart } from '../sql/tree';
import { fragmentParts } from './binding/bind';

export function rawStatement({ queries }: Dialect, fragment: unknown): Statement {
  return queries
    .compile({ kind: 'rawStatement', parts: rawParts(requireFragment(fragment, 'Raw SQL')) })
    .bind();
}

/** A fragment that stands outside any lambda, and so holds only values and other fragments. */
export function rawParts(fragment: FragmentNode): RawPart[] {
  return fragmentParts(fragment, (node) => {
    if (node.kind === 'value') return { kind: 'constant', value: node.value };
    if (node.kind === 'fragment') return { kind: 'untyped', parts: rawParts(node) };
    throw new QueryError(
      'standInMisused',
      'A whole statement in raw SQL takes values and sql fragments, not stand-ins or operators.',
    );
  });
}
