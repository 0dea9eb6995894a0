import ELK, { type ElkExtendedEdge, type ElkNode, type ElkPort } from 'elkjs/lib/elk.bundled.js';
import { visible } from '../code/literals';
import { widthOf } from '../terminal/layout';
import type { Box, Graph, Link, Row } from './graph';

/** In pixels. The font has a fixed width, so text is measured without it. */
export const SIZE = { font: 13, character: 7.9, row: 20, header: 28, padding: 10 } as const;

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly (Point & { readonly box: Box; readonly width: number; readonly height: number })[];
  /** Each runs from the principal to the dependent. */
  readonly lines: readonly { readonly link: Link; readonly points: readonly Point[] }[];
}

const OPTIONS = {
  'elk.algorithm': 'layered',
  'elk.direction': 'RIGHT',
  'elk.edgeRouting': 'ORTHOGONAL',
  'elk.padding': '[top=24,left=24,bottom=24,right=24]',
  'elk.spacing.nodeNode': '32',
  'elk.spacing.edgeNode': '24',
  'elk.spacing.edgeEdge': '12',
  'elk.spacing.nodeSelfLoop': '28',
  'elk.spacing.componentComponent': '40',
  'elk.layered.spacing.nodeNodeBetweenLayers': '60',
  'elk.layered.spacing.edgeNodeBetweenLayers': '28',
  'elk.layered.spacing.edgeEdgeBetweenLayers': '12',
};

/** Straighter lines and fewer crossings, at a cost that grows too fast for a large model. */
const CAREFUL = { 'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX', 'elk.layered.thoroughness': '30' };
const QUICK = { 'elk.layered.thoroughness': '2' };
const MOST_CAREFUL_LINKS = 80;

/** The three texts of a row. */
export function cellsOf({ keys, name, type, nullable }: Row): [string, string, string] {
  return [keys.join(' '), visible(name), visible(type) + (nullable ? '?' : '')];
}

export function titleOf({ name, view }: Box): string {
  return visible(name) + (view ? ' (view)' : '');
}

/** Where the names of a box's columns start, after the marks of its keys. */
export function nameOffset({ rows }: Box): number {
  const widest = Math.max(0, ...rows.map((row) => cellsOf(row)[0].length));
  return SIZE.padding + (widest === 0 ? 0 : widest + 1) * SIZE.character;
}

function measure(box: Box): { width: number; height: number } {
  const rows = box.rows.map(cellsOf).map(([, name, type]) => widthOf(`${name}  ${type}`) * SIZE.character);
  const title = SIZE.padding + widthOf(titleOf(box)) * SIZE.character;
  return {
    width: Math.ceil(Math.max(title, nameOffset(box) + Math.max(0, ...rows)) + SIZE.padding),
    height: SIZE.header + box.rows.length * SIZE.row + 4,
  };
}

/** Puts principals to the left of their dependents, and joins the very rows that a foreign key names. */
export async function layOut({ boxes, links }: Graph): Promise<Layout> {
  const nodes = new Map(
    boxes.map((box, at) => {
      const layoutOptions = { 'elk.portConstraints': 'FIXED_POS' };
      return [box, { id: `box${at}`, ...measure(box), layoutOptions, ports: [] as ElkPort[] }];
    }),
  );
  const port = (box: Box, columns: readonly string[], side: 'EAST' | 'WEST'): string => {
    const { id: boxId, width, ports } = nodes.get(box) as ElkNode & { ports: ElkPort[] };
    // The last part is the telling one: composite keys tend to start with the same tenant.
    const row = box.rows.findIndex(({ name }) => name === columns.at(-1));
    const id = `${boxId}.${row}.${side}`;
    if (!ports.some((known) => known.id === id)) {
      const [x, y] = [side === 'EAST' ? width : 0, SIZE.header + 2 + (row + 0.5) * SIZE.row];
      ports.push({ id, x, y, width: 0, height: 0, layoutOptions: { 'elk.port.side': side } });
    }
    return id;
  };
  const edges = links.map(({ principal, principalColumns, dependent, columns }, at): ElkExtendedEdge => ({
    id: `link${at}`,
    sources: [port(principal, principalColumns, 'EAST')],
    targets: [port(dependent, columns, dependent === principal ? 'EAST' : 'WEST')],
  }));
  const layoutOptions = { ...OPTIONS, ...(links.length <= MOST_CAREFUL_LINKS ? CAREFUL : QUICK) };
  const root: ElkNode = { id: 'root', layoutOptions, children: [...nodes.values()], edges };
  const { width = 0, height = 0, children = [], edges: routed = [] }: ElkNode = await new ELK().layout(root);
  return {
    width: Math.ceil(width),
    height: Math.ceil(height),
    boxes: children.map(({ x = 0, y = 0 }, at) => ({ box: boxes[at], x, y, ...measure(boxes[at]) })),
    lines: routed.map(({ sections = [] }, at) => ({
      link: links[at],
      points: sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [
        startPoint,
        ...bendPoints,
        endPoint,
      ]),
    })),
  };
}
