import type * as tree from '../tree';
import { renderJsonMember, renderJsonSet, renderList, renderListContains } from './render-json';
import { renderOrderings, renderQuery } from './render-query';
import type { Rendering } from './rendering';
import { atom, Binding, clauses, predicate, SqlText, tuple, withoutNul } from './sql-text';
import { listTypes } from './value-lists';

const TESTS = { null: 'IS NULL', notNull: 'IS NOT NULL', true: 'IS TRUE', notTrue: 'IS NOT TRUE' };

/** A parser nests a chain one level for each operand, and some allow only a thousand levels. */
const LONGEST_CHAIN = 50;

export function renderExpression(node: tree.Expression, r: Rendering): SqlText {
  const { scalars, compiler } = r;
  switch (node.kind) {
    case 'column':
      return r.column(node.source, node.name);
    case 'literal':
    case 'parameter':
      return scalars.typed(r.untyped(node), node);
    case 'comparison':
      return scalars.comparison(node, r);
    case 'logical':
      return renderChain(
        node.operator,
        node.operands.map((operand) => r.sql(operand)),
      );
    case 'not':
      // With parentheses, because a MySQL mode makes NOT bind tighter than a comparison.
      return new SqlText(`NOT ${renderNegated(node.operand, r).at(Binding.Atom)}`, Binding.Not);
    case 'test':
      return predicate(
        node.test === 'notTrue' ? renderNegated(node.operand, r) : r.sql(node.operand),
        TESTS[node.test],
      );
    case 'match':
      return scalars.match(node, r);
    case 'inList':
      return r.options.inline ? renderInlineList(node, r) : compiler.inList(node, r);
    case 'inQuery':
      return predicate(
        tuple(node.operands.map((o) => r.sql(o))),
        'IN',
        `(${compiler.memberQuery(node.query, r)})`,
      );
    case 'exists':
      return atom(`EXISTS (${renderQuery(node.query, r)})`);
    case 'subquery':
      return atom(`(${renderQuery(node.query, r)})`);
    case 'arithmetic':
      return scalars.arithmetic(node, r);
    case 'conversion':
      return scalars.conversion(r.sql(node.operand), node.operand.type, node.type);
    case 'call':
      return scalars.call(node, r);
    case 'case':
      return renderCase(node, r);
    case 'aggregate':
      return scalars.aggregate(node, r);
    case 'rowNumber':
      return renderRowNumber(node, r);
    case 'jsonMember':
      return renderJsonMember(node, r);
    case 'jsonSet':
      return renderJsonSet(node, r);
    case 'listContains':
      return renderListContains(node, r);
    case 'listLength':
      return compiler.json.length(renderList(node.list, r), node.list.type);
    case 'element':
      return node.part === 'value'
        ? compiler.json.element(r.alias(node.source), node.listType)
        : compiler.json.position(r.alias(node.source));
    case 'incoming':
      return compiler.incoming(node.name);
    case 'raw':
      return atom(`(${renderEmbedded(node.parts, r)})`);
  }
}

function renderNegated(node: tree.Expression, r: Rendering): SqlText {
  return node.kind === 'inList' && !r.options.inline ? r.compiler.inList(node, r, true) : r.sql(node);
}

function renderChain(operator: 'and' | 'or', operands: readonly SqlText[]): SqlText {
  if (operands.length <= LONGEST_CHAIN) {
    const binding = operator === 'and' ? Binding.And : Binding.Or;
    return new SqlText(
      operands.map((operand) => operand.at(binding)).join(` ${operator.toUpperCase()} `),
      binding,
    );
  }
  const groups: SqlText[] = [];
  for (let start = 0; start < operands.length; start += LONGEST_CHAIN) {
    groups.push(atom(renderChain(operator, operands.slice(start, start + LONGEST_CHAIN)).at(Binding.Atom)));
  }
  return renderChain(operator, groups);
}

function renderInlineList(node: tree.InList, r: Rendering): SqlText {
  const types = listTypes(node);
  const rows = r
    .rowsOf(node)
    .map((row) => tuple(row.map((value, index) => atom(r.scalars.literal(value, types[index])))));
  if (rows.length === 0) return atom('FALSE');
  return predicate(tuple(node.operands.map((operand) => r.sql(operand))), 'IN', `(${rows.join(', ')})`);
}

function renderCase({ branches, otherwise }: tree.Case, r: Rendering): SqlText {
  const whens = branches.map(({ when, then }) => `WHEN ${r.sql(when).text} THEN ${r.sql(then).text}`);
  return atom(clauses('CASE', ...whens, otherwise && `ELSE ${r.sql(otherwise).text}`, 'END'));
}

function renderRowNumber({ partitionBy, orderBy }: tree.RowNumber, r: Rendering): SqlText {
  const partition =
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map((key) => r.sql(key)).join(', ')}`;
  return atom(`row_number() OVER (${clauses(partition, renderOrderings(orderBy, r))})`);
}

export function renderRaw(parts: readonly tree.RawPart[], r: Rendering): string {
  const texts = parts.map((part) => {
    if (typeof part === 'string') return withoutNul(part);
    if ('identifier' in part) return part.identifier.map((name) => r.compiler.quote(name)).join('.');
    return r.untyped(part).at(Binding.Atom);
  });
  return texts.join('');
}

/** Raw SQL with more to follow, which a comment on its last line must not swallow. */
export function renderEmbedded(parts: readonly tree.RawPart[], r: Rendering): string {
  const text = renderRaw(parts, r).trim().replace(/;$/, '');
  return /--|#/.test(text.slice(text.lastIndexOf('\n') + 1)) ? `${text}\n` : text;
}
