import type { DatabaseName } from '../clients/client';
import { Referee } from '../workloads/referee';
import { workloadById } from '../workloads/workloads';
import type { Arena } from './arena';
import type { Figures, PROBES } from './probe-process';
import { Child } from './processes';
import { showProgress } from './progress';

export interface Probe {
  readonly probe: keyof typeof PROBES;
  readonly size: number;
}

export interface Reading extends Probe {
  readonly database: DatabaseName;
  readonly figures: Figures;
}

export async function takeReading(arena: Arena, { probe, size }: Probe): Promise<Reading> {
  const { setup, client } = await arena.pitch('everyday');
  const expect = async (sql: string, wanted: number): Promise<void> => {
    const [[found]] = await client.query(sql);
    if (Number(found) !== wanted) throw new Error(`${sql} gave ${found}, not ${wanted}.`);
  };
  showProgress(`${arena.database} ${probe} ${size}`);
  if (probe === 'tracking') await new Referee(workloadById('W4-tracked'), size, client, setup.tables).ready();
  const child = new Child('probe-process.js', probe, ['--expose-gc']);
  const { edits, ...figures } = await child.askOnce<Figures>({ setup, size });
  if (probe === 'tracking') await expect("SELECT quantity FROM items WHERE name = 'Item 0'", edits);
  if (probe === 'saving') {
    const pairs = 'companies AS c JOIN offices AS o ON o.id = c.head_office_id AND o.company_id = c.id';
    await expect(`SELECT count(*) FROM ${pairs}`, size / 2);
  }
  await client.empty(['items', 'companies', 'offices']);
  showProgress('');
  return { database: arena.database, probe, size, figures };
}
