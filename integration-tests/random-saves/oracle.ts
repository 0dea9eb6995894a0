import { type Edge, isTenanted, type Shape } from './schemas';

/** One entity as the oracle knows it. Rows name each other by serial, never by key. */
export interface Row {
  readonly serial: number;
  readonly shape: Shape;
  readonly isSub: boolean;
  readonly tenant?: number;
  /** The last part of its key, unless that is generated. */
  readonly id?: number;
  values: Record<string, number | null>;
  links: Record<string, number | null>;
  peers: number[];
  version: number;
  /** The user removed it. What follows from that is `settle`'s to work out. */
  removed?: boolean;
}

export type State = Map<number, Row>;

export function edgesOf({ shape, isSub }: Row): Edge[] {
  return shape.edges.filter(({ onSub }) => isSub || !onSub);
}

export function copyState(state: State): State {
  const copy = (row: Row) => ({
    ...row,
    values: { ...row.values },
    links: { ...row.links },
    peers: [...row.peers],
  });
  return new Map([...state].map(([serial, row]) => [serial, copy(row)]));
}

/** The rows that are removed, and those that the given kinds of edge carry off with them. */
export function doomed(state: State, ...rules: Edge['onDelete'][]): Set<number> {
  const gone = new Set([...state.values()].filter(({ removed }) => removed).map(({ serial }) => serial));
  for (const serial of gone) {
    for (const row of state.values()) {
      if (edgesOf(row).some(({ name, onDelete }) => rules.includes(onDelete) && row.links[name] === serial))
        gone.add(row.serial);
    }
  }
  return gone;
}

/** What saving the draft must leave. */
export function settle(draft: State, stored: State): State {
  const gone = doomed(draft, 'cascade');
  const settled = copyState(new Map([...draft].filter(([serial]) => !gone.has(serial))));
  for (const row of settled.values()) {
    for (const { name, onDelete } of edgesOf(row)) {
      if (onDelete === 'setNull' && gone.has(row.links[name]!)) row.links[name] = null;
    }
    row.peers = row.peers.filter((peer) => !gone.has(peer));
    const before = stored.get(row.serial);
    if (before && JSON.stringify([before.values, before.links]) !== JSON.stringify([row.values, row.links]))
      row.version++;
  }
  return settled;
}

export function mayLink(row: Row, edge: Edge, target: Row): boolean {
  if (target.shape !== edge.target || (edge.toSub && !target.isSub)) return false;
  if (edge.toOwnChild) return target.links.parent === row.serial;
  return !isTenanted(row.shape) || !isTenanted(target.shape) || row.tenant === target.tenant;
}

/** Holds for doomed rows too: a link that cannot be is refused whatever becomes of its ends. */
export function linksFit(draft: State): boolean {
  return [...draft.values()].every((row) =>
    edgesOf(row).every((edge) => {
      const link = row.links[edge.name];
      return link === null ? !edge.required : mayLink(row, edge, draft.get(link)!);
    }),
  );
}

/** Whether a settled state keeps every constraint of its schema. */
export function isValid(state: State): boolean {
  const claims: string[] = [];
  for (const row of state.values()) {
    const { shape, tenant, id, links, values } = row;
    if (id !== undefined) claims.push(`${shape.name} key ${tenant} ${links.parent} ${id}`);
    if (typeof values.code === 'number') claims.push(`${shape.name} code ${values.code}`);
    for (const edge of edgesOf(row)) {
      const link = links[edge.name];
      if (link !== null && !state.has(link)) return false;
      if (link !== null && edge.unique) claims.push(`${shape.name} ${edge.name} ${link}`);
    }
  }
  return new Set(claims).size === claims.length;
}
