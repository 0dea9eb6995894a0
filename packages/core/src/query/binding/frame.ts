import * as tree from '../../sql/tree';

/**
 * The FROM and WHERE of one select. Tables are joined when a column of theirs is first asked for, which may
 * be after the select's node was made: the node shares the array of joins.
 */
export class Frame {
  source: tree.Source | undefined = undefined;
  readonly joins: tree.Join[] = [];
  readonly conditions: tree.Expression[] = [];
  /** The frame is an UPDATE or a DELETE, which reaches other entities through subqueries. */
  joinless = false;
  private host: { readonly frame: Frame; readonly kind: tree.Join['kind'] } | undefined = undefined;

  join(kind: tree.Join['kind'], source: tree.Source, on?: tree.Expression): void {
    if (this.host) {
      this.host.frame.join(this.host.kind === 'left' ? 'left' : kind, source, on);
    } else if (this.source) {
      this.joins.push({ kind, source, on });
    } else {
      this.source = source;
      if (on) this.conditions.push(on);
    }
  }

  /** Becomes a part of another frame. For a left join it must have no joins of its own yet. */
  mergeInto(frame: Frame, kind: tree.Join['kind'], on: tree.Expression): void {
    const condition = tree.and([on, ...this.conditions]);
    frame.join(kind, this.source as tree.Source, this.joins.length === 0 ? condition : undefined);
    for (const join of this.joins) frame.join(join.kind, join.source, join.on);
    if (this.joins.length > 0) frame.conditions.push(condition);
    this.host = { frame, kind };
  }

  select(clauses: Omit<tree.Select, 'kind' | 'from' | 'joins' | 'where'>): tree.Select {
    return tree.select({
      from: this.source,
      joins: this.joins,
      where: tree.and(this.conditions),
      ...clauses,
    });
  }
}

export function allEqual(
  left: readonly tree.Expression[],
  right: readonly tree.Expression[],
): tree.Expression {
  return tree.and(left.map((value, index) => tree.compare('eq', value, right[index])));
}

/** Even in quotes, `true` and `false` cannot name a derived column everywhere. */
const PLAIN_NAME = /^(?!true$|false$)\w{1,50}$/i;

/** Names the columns of a derived table after what they hold, without a repeat in any letter case. */
export function columnNamer(): (expression: tree.Expression) => string {
  const taken = new Set<string>();
  return (expression) => {
    const stem = expression.kind === 'column' && PLAIN_NAME.test(expression.name) ? expression.name : 'value';
    let name = stem;
    for (let n = taken.size; taken.has(name.toLowerCase()); n++) name = `${stem}_${n}`;
    taken.add(name.toLowerCase());
    return name;
  };
}
