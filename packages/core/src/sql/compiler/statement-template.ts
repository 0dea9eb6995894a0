import { QueryError } from '../../errors/errors';
import type { Statement } from '../driver';
import type { SlotValue, Template } from '../query-dialect';
import * as tree from '../tree';
import type { QueryCompiler } from './query-compiler';
import { renderRaw } from './render-expression';
import { renderQuery } from './render-query';
import { NO_BINDINGS, Rendering, type Bindings, type Rendered } from './rendering';
import { listRows } from './value-lists';

const MAX_LAYOUTS = 32;

/** A plan that was made for a few values can be very slow for many. */
const LONGEST_REUSABLE_LIST = 1024;

const SOURCES_AND_RAW = new Set(['table', 'derived', 'common', 'elements', 'raw', 'listContains']);

/** Whether the statement has one table, and no other name that a bare column could be taken for. */
function hasOneTable(root: tree.StatementNode, nodes: readonly tree.TreeNode[]): boolean {
  const sources = nodes.filter((node) => SOURCES_AND_RAW.has(node.kind)).length;
  if (root.kind === 'update' || root.kind === 'delete') return sources === 0;
  if (root.kind !== 'select' || root.from?.kind !== 'table' || sources > 1) return false;
  return (
    !root.orderBy?.length ||
    root.columns.every(
      ({ expression, alias }) =>
        expression.kind === 'column' && (alias ?? expression.name) === expression.name,
    )
  );
}

/** Renders a statement once, or once for each layout of its lists where their values shape the text. */
export class StatementTemplate implements Template {
  private readonly lists: readonly tree.InList[];
  private readonly qualified: boolean;
  private readonly recursive: boolean;
  private readonly layouts = new Map<string, Rendered>();

  constructor(
    private readonly compiler: QueryCompiler,
    private readonly root: tree.StatementNode,
  ) {
    const nodes = tree.nodesIn(root);
    this.lists = nodes.filter((node) => node.kind === 'inList');
    this.qualified = !hasOneTable(root, nodes);
    this.recursive = nodes.some((node) => node.kind === 'select' && node.with?.some((table) => table.step));
  }

  bind(slots: readonly SlotValue[] = []): Statement {
    let layout: string | undefined = '';
    let reusable = true;
    const lists =
      this.lists.length === 0
        ? NO_BINDINGS.lists
        : new Map(this.lists.map((list) => [list, listRows(list, slots)]));
    const bindings = { slots, lists };
    for (const [list, rows] of lists) {
      const part = this.compiler.listLayout(list, rows);
      layout = layout === undefined || part === undefined ? undefined : `${layout}${part},`;
      reusable &&= part !== undefined && rows.length <= LONGEST_REUSABLE_LIST;
    }
    const { sql, binders } =
      (layout !== undefined && this.layouts.get(layout)) || this.render(bindings, layout);
    const parameters = binders.map((binder) => binder(bindings));
    return this.root.kind === 'rawStatement'
      ? { sql, parameters, natural: true }
      : { sql, parameters, reusable };
  }

  private render(bindings: Bindings, layout: string | undefined): Rendered {
    const { compiler, root } = this;
    const recursion = this.recursive ? compiler.unlimitedRecursion : undefined;
    const hinted = recursion && {
      node: root.kind === 'union' ? root.selects[0] : root,
      hint: recursion.hint,
    };
    const r = new Rendering(compiler, { qualified: this.qualified, bindings, hinted });
    const rendered = r.finish((recursion?.prefix ?? '') + this.text(r));
    if (rendered.binders.length > compiler.maxParameters) {
      throw new QueryError(
        'tooManyParameters',
        `The statement has ${rendered.binders.length} parameters, and the database takes ${compiler.maxParameters}. ` +
          'Give many values to in() as one array, or split the work.',
      );
    }
    if (layout !== undefined && this.layouts.size < MAX_LAYOUTS) this.layouts.set(layout, rendered);
    return rendered;
  }

  private text(r: Rendering): string {
    const { compiler, root } = this;
    switch (root.kind) {
      case 'update':
        return compiler.update(root, r);
      case 'delete':
        return compiler.delete(root, r);
      case 'rawStatement':
        return renderRaw(root.parts, r);
      default:
        return renderQuery(root, r, (node) => r.scalars.result(node, r));
    }
  }
}
