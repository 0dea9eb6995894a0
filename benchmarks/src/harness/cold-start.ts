/* eslint-disable @typescript-eslint/no-require-imports -- loading is what is timed */
// A new process that imports a contender, declares the model and finds one row. Node's own start is left out.
import { type ContenderName, open } from '../contenders/contender';
import { serve } from './serve';
import type { Job, Sample } from './worker';

const COLUMNS = 'SELECT id, name, email, quantity, active, created_at FROM items WHERE id =';

/** The least that a program can do: the floor's own modules would be a good part of its time. */
async function bareFind(
  { setup: { database, address } }: Job,
  key: number,
): Promise<Record<string, unknown>> {
  if (database === 'sqlite') return require('better-sqlite3')(address).prepare(`${COLUMNS} ?`).get(key);
  if (database === 'mariadb') {
    const connection = require('mysql2').createConnection(address);
    return new Promise((resolve, reject) =>
      connection.query(`${COLUMNS} ?`, [key], (error: Error, rows: []) =>
        error ? reject(error) : resolve(rows.at(0)!),
      ),
    );
  }
  const client = new (require('pg').Client)(address);
  await client.connect();
  return (await client.query(`${COLUMNS} $1`, [key])).rows[0];
}

async function firstItem(name: ContenderName, job: Job): Promise<object> {
  if (name !== 'floor') return (await (await open(name, job.setup)).findItems(job.storedKeys.items))[0];
  const row = await bareFind(job, job.storedKeys.items[0]);
  return { ...row, active: Boolean(row.active), createdAt: new Date(row.created_at as string) };
}

async function attempt(job: Job): Promise<Sample> {
  const cpuBefore = process.cpuUsage();
  const start = performance.now();
  const item = await firstItem(process.argv[2] as ContenderName, job);
  const ms = performance.now() - start;
  const { user, system } = process.cpuUsage(cpuBefore);
  return { ms, cpuMs: (user + system) / 1000, evidence: [require('../workloads/actions').itemFacts(item)] };
}

serve(({ job }: { job: Job }) => attempt(job));
