export const WIDTH = 960;
export const MARGIN = 20;
export const INK = '#1f2933';
export const FAINT = '#616e7c';
export const RULE = '#e0e4e8';

export interface Key {
  readonly label: string;
  readonly colour: string;
}

export interface Frame {
  readonly title: string;
  readonly subtitle: string;
  readonly legend: readonly Key[];
}

type Attributes = Record<string, string | number | undefined>;

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function element(name: string, attributes: Attributes, content?: string): string {
  const pairs = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(
      ([key, value]) => ` ${key}="${typeof value === 'number' ? Number(value.toFixed(1)) : escaped(value!)}"`,
    );
  return content === undefined
    ? `<${name}${pairs.join('')}/>`
    : `<${name}${pairs.join('')}>${content}</${name}>`;
}

export function text(x: number, y: number, content: string, attributes: Attributes = {}): string {
  return element('text', { x, y, ...attributes }, escaped(content));
}

export function box(x: number, y: number, width: number, height: number, fill: string): string {
  return element('rect', { x, y, width, height, fill });
}

/** Where a chart's own drawing starts, below its title and legend. */
export function topOf({ legend }: Frame): number {
  return legend.length > 0 ? 104 : 84;
}

/** It brings its own background, so that it reads the same on a dark page. */
export function document(frame: Frame, height: number, body: readonly string[]): string {
  let x = MARGIN;
  const legend = frame.legend.flatMap(({ label, colour }) => {
    const parts = [box(x, 65, 11, 11, colour), text(x + 16, 75, label)];
    x += 40 + label.length * 6.4;
    return parts;
  });
  const content = [
    element('title', {}, escaped(frame.title)),
    box(0, 0, WIDTH, height, '#fff'),
    text(MARGIN, 30, frame.title, { 'font-size': 17, 'font-weight': 'bold' }),
    text(MARGIN, 51, frame.subtitle, { fill: FAINT }),
    ...legend,
    ...body,
  ];
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    viewBox: `0 0 ${WIDTH} ${Math.round(height)}`,
    role: 'img',
    'font-family': 'Helvetica, Arial, sans-serif',
    'font-size': 12,
    fill: INK,
  };
  return `${element('svg', attributes, `\n${content.join('\n')}\n`)}\n`;
}
