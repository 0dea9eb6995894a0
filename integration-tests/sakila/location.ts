import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

const ROOT = resolve(__dirname, '../..');

/** This checkout, the one that it is a worktree of, and the folder that it was cloned from. */
function* checkouts(): Generator<string> {
  yield ROOT;
  for (const question of ['rev-parse --git-common-dir', 'config remote.origin.url']) {
    const answer = spawnSync('git', question.split(' '), { cwd: ROOT, encoding: 'utf8' }).stdout?.trim();
    if (answer) yield resolve(ROOT, answer.replace(/^file:\/\//, '').replace(/(^|\/)\.git\/?$/, ''));
  }
}

function findData(): string {
  const beside = (checkout: string): string => resolve(checkout, '../shared/sakila');
  for (const checkout of checkouts()) if (existsSync(beside(checkout))) return beside(checkout);
  return beside(ROOT);
}

/** The data is not part of this repository, so the folder may be absent. docs/testing.md describes its files. */
export const SAKILA_DIR = process.env.SAKILA_DIR || findData();
