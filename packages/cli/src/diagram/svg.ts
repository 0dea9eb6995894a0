import { visible } from '../code/literals';
import type { Graph } from './graph';
import { cellsOf, type Layout, layOut, nameOffset, type Point, SIZE, titleOf } from './layout';

const FONTS = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
const COLOUR = { table: '#2b4c7e', view: '#5f6b7a', text: '#1f2933', faint: '#616e7c', key: '#9a5b00' };

/** Lines to one principal share a colour, so that they can be followed across others. */
const LINE_COLOURS = ['#0072b2', '#d55e00', '#00835f', '#a8508a', '#8a6d00', '#5b4bb7', '#52606d'];

const CORNER = 6;

/** Crow's foot notation, drawn from a box's edge outwards along x. */
const ENDS = {
  one: 'M10 -5v10',
  zeroOrOne: 'M7 -5v10',
  zeroOrMany: 'M0 -5L10 0L0 5',
};

export async function toSvg(graph: Graph): Promise<string> {
  const { width, height, boxes, lines } = await layOut(graph);
  const principals = boxes
    .filter(({ box }) => graph.links.some(({ principal }) => principal === box))
    .sort((left, right) => left.x - right.x || left.y - right.y)
    .map(({ box }) => box);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${FONTS}" font-size="${SIZE.font}">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...lines.map((line) =>
      drawLine(line, LINE_COLOURS[principals.indexOf(line.link.principal) % LINE_COLOURS.length]),
    ),
    ...boxes.map(drawBox),
    '</svg>\n',
  ].join('\n');
}

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (found) => `&#${found.charCodeAt(0)};`).replace(/[\uFFFE\uFFFF]/g, '\uFFFD');
}

function at({ x, y }: Point): string {
  return `${Number(x.toFixed(1))} ${Number(y.toFixed(1))}`;
}

function drawBox({ box, width, height, ...corner }: Layout['boxes'][number]): string {
  const colour = box.view ? COLOUR.view : COLOUR.table;
  const text = (x: number, y: number, content: string, style: string): string =>
    content && `<text x="${Math.round(x)}" y="${y}" ${style}>${escaped(content)}</text>`;
  const rows = box.rows.map((row, index) => {
    const [keys, name, type] = cellsOf(row);
    const y = SIZE.header + 16 + index * SIZE.row;
    const weight = row.keys.includes('PK') ? ' font-weight="bold"' : '';
    return (
      text(SIZE.padding, y, keys, `fill="${COLOUR.key}" font-size="11"`) +
      text(nameOffset(box), y, name, `fill="${COLOUR.text}"${weight}`) +
      text(width - SIZE.padding, y, type, `fill="${COLOUR.faint}" text-anchor="end"`)
    );
  });
  return [
    `<g transform="translate(${at(corner)})">`,
    `<rect width="${width}" height="${height}" fill="#f8fafc" stroke="${colour}"/>`,
    `<rect width="${width}" height="${SIZE.header}" fill="${colour}"/>`,
    text(SIZE.padding, 19, titleOf(box), 'fill="#fff" font-weight="bold"'),
    ...rows,
    '</g>',
  ].join('\n');
}

function drawLine({ link, points }: Layout['lines'][number], colour: string): string {
  const { dependent, columns, principal, principalColumns, optional, unique } = link;
  const title = `${dependent.name} (${columns.join(', ')}) references ${principal.name} (${principalColumns.join(', ')})`;
  return [
    `<g fill="none" stroke="${colour}" stroke-width="1.3"><title>${escaped(visible(title))}</title>`,
    // All the lines to one key share their end there, so it is the line that shows which are optional.
    `<path d="${rounded(points)}"${optional ? ' stroke-dasharray="5 3"' : ''}/>`,
    drawEnd('one', points),
    drawEnd(unique ? 'zeroOrOne' : 'zeroOrMany', points.toReversed()),
    '</g>',
  ].join('');
}

function drawEnd(kind: keyof typeof ENDS, [edge, next]: readonly Point[]): string {
  const zero = kind === 'one' ? '' : '<circle cx="17" r="3.5" fill="#fff"/>';
  const mirror = next.x < edge.x ? ' scale(-1 1)' : '';
  return `<g transform="translate(${at(edge)})${mirror}"><path d="${ENDS[kind]}"/>${zero}</g>`;
}

/** Round corners tell a turn from a crossing. */
function rounded(points: readonly Point[]): string {
  const towards = (from: Point, to: Point): Point => {
    const share = Math.min(0.5, CORNER / Math.hypot(to.x - from.x, to.y - from.y));
    return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
  };
  return points
    .map((point, index) => {
      if (index === 0) return `M${at(point)}`;
      if (index === points.length - 1) return `L${at(point)}`;
      return `L${at(towards(point, points[index - 1]))}Q${at(point)} ${at(towards(point, points[index + 1]))}`;
    })
    .join('');
}
