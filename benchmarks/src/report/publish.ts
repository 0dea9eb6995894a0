import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { ROOT } from '../paths';
import { drawCharts } from './charts';
import { writeFigures } from './figures';
import type { Logbook } from './logbook';

const PAGE = join(ROOT, 'docs/benchmarks.md');
const CHARTS = join(ROOT, 'docs/charts');
const MARKED = /(<!-- figures: (\w+) -->)[^]*?(<!-- end -->)/g;

/** Redraws the charts, and rewrites the marked parts of the page. Its other text is left alone. */
export async function publish(logbook: Logbook): Promise<void> {
  mkdirSync(CHARTS, { recursive: true });
  for (const [name, svg] of Object.entries(drawCharts(logbook))) writeFileSync(join(CHARTS, name), svg);
  const figures = writeFigures(logbook);
  const page = readFileSync(PAGE, 'utf8').replace(
    MARKED,
    (_, start: string, name: string, end: string) => `${start}\n\n${figures[name]}\n\n${end}`,
  );
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
  console.log('\nWrote docs/benchmarks.md and docs/charts.');
}
