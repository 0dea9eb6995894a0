/**
 * Tarjan's strongly connected components, each after those that it depends on and otherwise in the order
 * given. It recurses, so it is for tables and never for rows.
 */
export function componentsOf<T>(nodes: readonly T[], dependenciesOf: (node: T) => readonly T[]): T[][] {
  const position = new Map(nodes.map((node, index) => [node, index]));
  const discovery = new Map<T, number>();
  const stack: T[] = [];
  const components: T[][] = [];
  const visit = (node: T): number => {
    const seen = discovery.get(node);
    if (seen !== undefined) return seen;
    const own = discovery.size;
    const depth = stack.push(node) - 1;
    discovery.set(node, own);
    const lowest = Math.min(own, ...dependenciesOf(node).map(visit));
    if (lowest < own) return lowest;
    const component = stack.splice(depth);
    for (const member of component) discovery.set(member, Infinity);
    components.push(component.sort((a, b) => (position.get(a) as number) - (position.get(b) as number)));
    return Infinity;
  };
  nodes.forEach(visit);
  return components;
}

/** Edges between numbered nodes: `earlier[i]` comes before `later[i]`. */
export interface EdgeList {
  readonly earlier: readonly number[];
  readonly later: readonly number[];
}

export interface Layering {
  /** The nodes that no cycle holds up, each after all that it waits for. */
  readonly order: Int32Array;
  /** By node: the heaviest path that leads to it. */
  readonly rounds: Int32Array;
}

/**
 * Kahn's sort, in time linear in nodes plus edges. With `throughCycles` it orders every node: whenever all that
 * are left wait, the lowest goes ahead.
 */
export function layer<E extends EdgeList>(
  count: number,
  lists: readonly E[],
  weightOf: (list: E) => number,
  throughCycles = false,
): Layering {
  const total = lists.reduce((sum, list) => sum + list.earlier.length, 0);
  const firstEdge = new Int32Array(count).fill(-1);
  const nextEdge = new Int32Array(total);
  const target = new Int32Array(total);
  const weight = new Uint8Array(total);
  const waiting = new Int32Array(count);
  let edge = 0;
  for (const list of lists) {
    weight.fill(weightOf(list), edge, edge + list.earlier.length);
    for (let i = 0; i < list.earlier.length; i++, edge++) {
      nextEdge[edge] = firstEdge[list.earlier[i]];
      firstEdge[list.earlier[i]] = edge;
      target[edge] = list.later[i];
      waiting[list.later[i]]++;
    }
  }

  const order = new Int32Array(count);
  const rounds = new Int32Array(count);
  let ready = 0;
  for (let node = 0; node < count; node++) if (waiting[node] === 0) order[ready++] = node;
  for (let done = 0, lowest = 0; done < (throughCycles ? count : ready); done++) {
    if (done === ready) {
      while (waiting[lowest] <= 0) lowest++;
      waiting[(order[ready++] = lowest)] = 0;
    }
    const node = order[done];
    for (edge = firstEdge[node]; edge >= 0; edge = nextEdge[edge]) {
      const next = target[edge];
      rounds[next] = Math.max(rounds[next], rounds[node] + weight[edge]);
      if (--waiting[next] === 0) order[ready++] = next;
    }
  }
  return { order: order.subarray(0, ready), rounds };
}

/** One cycle among the nodes that a layering left out: each node, with the list that makes it wait. */
export function findCycle<E extends EdgeList>(lists: readonly E[], { order }: Layering): [number, E][] {
  const sorted = new Set(order);
  const waitsFor = new Map<number, [number, E]>();
  for (const list of lists) {
    list.earlier.forEach((earlier, i) => {
      if (!sorted.has(earlier)) waitsFor.set(list.later[i], [earlier, list]);
    });
  }
  const path = new Map<number, E>();
  let [node] = waitsFor.keys();
  while (!path.has(node)) {
    const [earlier, list] = waitsFor.get(node) as [number, E];
    path.set(node, list);
    node = earlier;
  }
  const steps = [...path];
  return steps.slice(steps.findIndex(([member]) => member === node));
}
