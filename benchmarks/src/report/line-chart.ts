import { box, document, element, FAINT, type Frame, MARGIN, RULE, text, topOf, WIDTH } from './svg';

export interface Line {
  readonly colour: string;
  readonly points: readonly (readonly [rows: number, ms: number])[];
}

export interface LineChart extends Frame {
  readonly panels: readonly { readonly title: string; readonly lines: readonly Line[] }[];
}

const PLOT_HEIGHT = 280;
const AXIS_WIDTH = 52;

/** The exponents of the powers of ten that enclose the values. */
function decades(values: readonly number[]): number[] {
  const low = Math.floor(Math.log10(Math.min(...values)));
  const high = Math.max(low + 1, Math.ceil(Math.log10(Math.max(...values))));
  return Array.from({ length: high - low + 1 }, (_, step) => low + step);
}

function share(value: number, exponents: readonly number[]): number {
  return (Math.log10(value) - exponents[0]) / (exponents.length - 1);
}

const rowsLabel = (exponent: number): string =>
  exponent >= 6
    ? `${10 ** (exponent - 6)}M`
    : exponent >= 3
      ? `${10 ** (exponent - 3)}k`
      : `${10 ** exponent}`;
const timeLabel = (exponent: number): string =>
  exponent >= 3 ? `${10 ** (exponent - 3)} s` : `${Number((10 ** exponent).toPrecision(1))} ms`;

/** Time against rows, both logarithmic and the same in every panel. */
export function lineChart(chart: LineChart): string {
  const points = chart.panels.flatMap(({ lines }) => lines.flatMap((line) => line.points));
  const [across, up] = [decades(points.map(([rows]) => rows)), decades(points.map(([, ms]) => ms))];
  const panelWidth = (WIDTH - 2 * MARGIN - AXIS_WIDTH) / chart.panels.length;
  const plotWidth = panelWidth - 36;
  const bottom = topOf(chart) + 14 + PLOT_HEIGHT;
  const yOf = (ms: number): number => bottom - share(ms, up) * PLOT_HEIGHT;
  const body = up.map((exponent) =>
    text(MARGIN + AXIS_WIDTH - 10, yOf(10 ** exponent) + 4, timeLabel(exponent), {
      'text-anchor': 'end',
      fill: FAINT,
    }),
  );

  chart.panels.forEach(({ title, lines }, panel) => {
    const left = MARGIN + AXIS_WIDTH + panel * panelWidth;
    const xOf = (rows: number): number => left + share(rows, across) * plotWidth;
    body.push(text(left, topOf(chart), title, { 'font-weight': 'bold', 'font-size': 13 }));
    for (const exponent of up) body.push(box(left, yOf(10 ** exponent), plotWidth, 1, RULE));
    for (const exponent of across) {
      body.push(
        text(xOf(10 ** exponent), bottom + 18, rowsLabel(exponent), { 'text-anchor': 'middle', fill: FAINT }),
      );
    }
    body.push(text(left + plotWidth / 2, bottom + 36, 'rows', { 'text-anchor': 'middle', fill: FAINT }));
    for (const { colour, points } of lines) {
      const path = points.map(([rows, ms]) => `${xOf(rows).toFixed(1)},${yOf(ms).toFixed(1)}`).join(' ');
      body.push(element('polyline', { points: path, fill: 'none', stroke: colour, 'stroke-width': 2 }));
      for (const [rows, ms] of points)
        body.push(element('circle', { cx: xOf(rows), cy: yOf(ms), r: 3, fill: colour }));
    }
  });
  return document(chart, bottom + 52, body);
}
