import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { modelOf } from '@keyweave/core/internal';
import { type Client, connect, type DatabaseName, type Target } from '../clients/client';
import type { ContenderName, Setup } from '../contenders/contender';
import { databaseFor } from '../contenders/keyweave';
import type { ModelName } from '../models';
import { describeTables } from '../models/tables';
import { Child } from './processes';

const MEMORY_DISK = '/dev/shm';
/** The young generation keeps the size that it has in a busy service, although a worker is often idle. */
const WORKER_OPTIONS = ['--expose-gc', '--min-semi-space-size=16'];

interface Scratch {
  readonly address: string;
  drop(): Promise<void>;
}

async function makeScratch(database: DatabaseName, model: ModelName): Promise<Scratch> {
  if (database === 'sqlite') {
    const directory = mkdtempSync(join(existsSync(MEMORY_DISK) ? MEMORY_DISK : tmpdir(), 'keyweave-bench-'));
    return { address: join(directory, 'bench.db'), drop: async () => rmSync(directory, { recursive: true }) };
  }
  const server = process.env[`KEYWEAVE_${database.toUpperCase()}_URL`]!;
  const name = `keyweave_bench_${process.pid}_${model}`;
  const onServer = async (sql: string): Promise<void> => {
    const client = await connect({ database, address: server });
    await Promise.resolve(client.command(sql)).finally(() => client.close());
  };
  await onServer(`CREATE DATABASE ${name}`);
  const url = new URL(server);
  url.pathname = `/${name}`;
  return {
    address: url.href,
    drop: () => onServer(`DROP DATABASE ${name}${database === 'postgres' ? ' WITH (FORCE)' : ''}`),
  };
}

export interface Pitch {
  readonly setup: Setup;
  readonly client: Client;
}

/** One kind of database: a scratch database for each model, and the processes of the contenders. */
export class Arena {
  private readonly pitches = new Map<ModelName, Pitch>();
  private readonly scratches: Scratch[] = [];
  private readonly workers = new Map<ContenderName, Child>();
  private closing?: Promise<void>;

  constructor(readonly database: DatabaseName) {}

  /** What fails after an interruption is no fault of a contender's. */
  assertOpen(): void {
    if (this.closing) throw new Error('The run was interrupted.');
  }

  async pitch(model: ModelName): Promise<Pitch> {
    if (!this.pitches.has(model)) {
      const scratch = await makeScratch(this.database, model);
      this.scratches.push(scratch);
      const target: Target = { database: this.database, address: scratch.address };
      const schema = databaseFor(target, model);
      await schema.ensureCreated().finally(() => schema.close());
      const setup = { ...target, model, tables: describeTables(modelOf(schema)) };
      this.pitches.set(model, { setup, client: await connect(target) });
    }
    return this.pitches.get(model)!;
  }

  worker(name: ContenderName): Child {
    if (!this.workers.get(name)?.alive) this.workers.set(name, new Child('worker.js', name, WORKER_OPTIONS));
    return this.workers.get(name)!;
  }

  async version(): Promise<string> {
    const { client } = await this.pitch('everyday');
    const [[text]] = await client.query(
      this.database === 'sqlite' ? 'SELECT sqlite_version()' : 'SELECT version()',
    );
    return /\d+(\.\d+)+/.exec(text as string)![0];
  }

  async endWorkers(): Promise<void> {
    for (const worker of this.workers.values()) await worker.end();
    this.workers.clear();
  }

  close(): Promise<void> {
    return (this.closing ??= this.dismantle());
  }

  private async dismantle(): Promise<void> {
    await this.endWorkers();
    for (const { client } of this.pitches.values()) await client.close();
    for (const scratch of this.scratches) await scratch.drop();
  }
}
