import { box, document, FAINT, type Frame, MARGIN, RULE, text, topOf, WIDTH } from './svg';

export interface Bar {
  /** Stacked from the left. None for what was not done. */
  readonly segments: readonly { readonly value: number; readonly colour: string }[];
  readonly note: string;
}

export interface BarRow {
  readonly label: string;
  readonly strong?: boolean;
  /** For each panel, the bars that share the label. */
  readonly bars: readonly (readonly Bar[])[];
}

export interface BarChart extends Frame {
  readonly panels: readonly string[];
  readonly sections: readonly { readonly title?: string; readonly rows: readonly BarRow[] }[];
}

const LABEL_WIDTH = 130;
const NOTE_WIDTH = 62;
const [BAR, PITCH, GAP] = [12, 14, 7];

const lengthOf = ({ segments }: Bar): number => segments.reduce((sum, { value }) => sum + value, 0);

/** Panels side by side, each on a linear scale of its own that starts at zero. */
export function barChart(chart: BarChart): string {
  const panelWidth = (WIDTH - 2 * MARGIN - LABEL_WIDTH) / chart.panels.length;
  const leftOf = (panel: number): number => MARGIN + LABEL_WIDTH + panel * panelWidth;
  const rows = chart.sections.flatMap((section) => section.rows);
  const scales = chart.panels.map(
    (_, panel) =>
      (panelWidth - NOTE_WIDTH) / Math.max(...rows.flatMap((row) => row.bars[panel].map(lengthOf))),
  );
  let y = topOf(chart);
  const body = chart.panels.map((title, panel) =>
    text(leftOf(panel), y, title, { 'font-weight': 'bold', 'font-size': 13 }),
  );
  y += 8;

  function drawBar({ segments, note }: Bar, panel: number, top: number, weight?: string): void {
    let x = leftOf(panel);
    for (const { value, colour } of segments) {
      body.push(box(x, top, Math.max(value * scales[panel], 0.5), BAR, colour));
      x += value * scales[panel];
    }
    body.push(
      segments.length > 0
        ? text(x + 5, top + 10, note, { 'font-size': 11, 'font-weight': weight })
        : text(x, top + 10, note, { 'font-size': 11, fill: FAINT, 'font-style': 'italic' }),
    );
  }

  for (const section of chart.sections) {
    body.push(box(MARGIN, y, WIDTH - 2 * MARGIN, 1, RULE));
    if (section.title)
      body.push(text(MARGIN, (y += 19), section.title, { fill: FAINT, 'font-weight': 'bold' }));
    y += 10;
    for (const { label, strong, bars } of section.rows) {
      const height = Math.max(...bars.map((list) => list.length)) * PITCH;
      const weight = strong ? 'bold' : undefined;
      body.push(text(MARGIN, y + height / 2 + 3, label, { 'font-weight': weight }));
      bars.forEach((list, panel) =>
        list.forEach((bar, place) => drawBar(bar, panel, y + place * PITCH, weight)),
      );
      y += height + (height > PITCH ? GAP + 3 : GAP - 2);
    }
    y += 4;
  }
  return document(chart, y + 8, body);
}
