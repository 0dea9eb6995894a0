import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import type { DatabaseName } from '../clients/client';
import type { Reading } from '../harness/probe';
import type { Result } from '../harness/results';
import { BENCHMARKS } from '../paths';
import { workloadById } from '../workloads/workloads';

const FILE = join(BENCHMARKS, 'results.json');
export const DATABASE_TITLES = { postgres: 'PostgreSQL', mariadb: 'MariaDB', sqlite: 'SQLite' };

/** The latest result of everything that has been run with `--save`. */
export class Logbook {
  machine = '';
  versions: Partial<Record<DatabaseName, string>> = {};
  results: Result[] = [];
  readings: Reading[] = [];

  static load(): Logbook {
    return Object.assign(new Logbook(), existsSync(FILE) && JSON.parse(readFileSync(FILE, 'utf8')));
  }

  find(database: DatabaseName, workload: string, size = workloadById(workload).size): Result | undefined {
    return this.series(database, workload).find((result) => result.size === size);
  }

  /** A workload at each of its sizes, smallest first. */
  series(database: DatabaseName, workload: string): Result[] {
    return this.results
      .filter((result) => result.database === database && result.workload === workload)
      .sort((left, right) => left.size - right.size);
  }

  /** A result is replaced whole: times from different runs are never compared. */
  add(result: Result): void {
    const replaced = this.find(result.database, result.workload, result.size);
    this.results = [...this.results.filter((each) => each !== replaced), result];
  }

  addReading(reading: Reading): void {
    const differs = ({ database, probe, size }: Reading): boolean =>
      database !== reading.database || probe !== reading.probe || size !== reading.size;
    this.readings = [...this.readings.filter(differs), reading];
  }

  save(): void {
    const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
    this.machine = `${cpus().length} cores (${cpus()[0].model.trim()}), ${memory}, ${type()}, Node ${process.versions.node}`;
    // One result a line keeps the file's changes readable.
    const text = JSON.stringify(this).replace(/\{"database"|"results"|"readings"/g, '\n$&');
    writeFileSync(FILE, `${text}\n`);
  }
}
