import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { MigrationError } from '@keyweave/core';
import type { Migration } from '../operations/migration';
import { recordMigration, within, type RecordedMigration } from '../operations/record';
import { compareText, sameData } from '../schema/plain-data';
import type { SavedSnapshot } from '../snapshot/journal';
import { parseSnapshot, printSnapshot } from '../snapshot/snapshot-format';
import { loadModule } from './load-module';
import { printIndex } from './print-code';
import { readIfPresent, writeTextFile } from './text-files';

const MIGRATION_FILE = /^(\d+[_-].+?)(?<!\.d|\.test|\.spec)\.[cm]?([jt])s$/;
const LONGEST_NAME = 100;

/** `20260308143000` for that second in UTC. */
function stampOf(time: number): string {
  return new Date(time).toISOString().replace(/\D/g, '').slice(0, 14);
}

/** The folder in the user's repository: a file a migration, the snapshot and the index. */
export class MigrationDirectory {
  readonly path: string;
  private readonly snapshotPath: string;

  constructor(path: string) {
    this.path = resolve(path);
    this.snapshotPath = join(this.path, 'snapshot.json');
  }

  get exists(): boolean {
    return existsSync(this.path);
  }

  load(): RecordedMigration[] {
    return [...this.files()].map(([id, file]) =>
      recordMigration(
        id,
        within(id, () => loadModule(file) as Migration),
      ),
    );
  }

  readSnapshot(): SavedSnapshot | undefined {
    const text = readIfPresent(this.snapshotPath);
    return text === undefined ? undefined : parseSnapshot(text, this.snapshotPath);
  }

  /** It sorts after every other, even when a clock is behind or two are added in one second. */
  nextId(name: string): string {
    const words = typeof name === 'string' ? name.normalize().match(/[\p{L}\p{M}\p{N}_-]+/gu) : null;
    if (!words || name.length > LONGEST_NAME) {
      const message = `A migration needs a name of up to ${LONGEST_NAME} letters and digits, such as 'add_orders'.`;
      throw new MigrationError('invalidName', message);
    }
    const last = [...this.files().keys()].at(-1) ?? '';
    const lastTime = Date.parse(last.replace(/^(\d{4})(..)(..)(..)(..)(..).*/, '$1-$2-$3T$4:$5:$6Z'));
    return `${stampOf(Math.max(Date.now(), (lastTime || 0) + 1000))}_${words.join('_')}`;
  }

  writeMigration(id: string, code: string): string {
    mkdirSync(this.path, { recursive: true });
    const path = join(this.path, `${id}.ts`);
    writeTextFile(path, code);
    return path;
  }

  /** Leaves alone a file that differs only by what a formatter does. */
  bringUpToDate(snapshot: SavedSnapshot): void {
    const ids = [...this.files().keys()];
    if (ids.length === 0) return;
    if (!sameData(this.readSnapshot(), snapshot)) writeTextFile(this.snapshotPath, printSnapshot(snapshot));
    const path = join(this.path, 'index.ts');
    const index = readIfPresent(path) ?? '';
    const listed = [...index.matchAll(/["']\.\/(.+?)(?:\.[cm]?[jt]s)?["']/g)].map(([, id]) => id);
    if (sameData(listed, ids) && !/^<{7} /m.test(index)) return;
    writeTextFile(path, printIndex(ids, this.isInEsmPackage() ? '.js' : ''));
  }

  /** By id, in order. Where a build has put its output beside a source, the source counts. */
  private files(): Map<string, string> {
    const found = (this.exists ? readdirSync(this.path) : []).flatMap((file) => {
      const [, id, language] = MIGRATION_FILE.exec(file.normalize()) ?? [];
      return id ? [{ id, language, path: join(this.path, file) }] : [];
    });
    found.sort((left, right) => compareText(left.id, right.id) || compareText(left.language, right.language));
    return new Map(found.map(({ id, path }) => [id, path]));
  }

  private isInEsmPackage(): boolean {
    for (let folder = this.path; ; folder = dirname(folder)) {
      const manifest = readIfPresent(join(folder, 'package.json'));
      if (manifest !== undefined || folder === dirname(folder))
        return /"type"\s*:\s*"module"/.test(manifest ?? '');
    }
  }
}
