import { type FSWatcher, readdirSync, watch as watchDirectory } from 'node:fs';
import { join } from 'node:path';
import type { Sources } from './sources';

/** An editor saves in several steps, and a checkout changes many files. */
const QUIET_MS = 100;
/** A source or tsconfig file, or a folder. */
const RELEVANT = /\.([cm]?ts|tsx|json)$|^[^.]+$/;

/** Runs the work now and after every change, until the process is ended. */
export function watch(sources: Sources, work: () => void): Promise<never> {
  return new Promise((_resolve, reject) => {
    let watchers: FSWatcher[] = [];
    let timer: NodeJS.Timeout | undefined;
    const changed = (_event: string, name: string | null): void => {
      if (name !== null && !RELEVANT.test(name)) return;
      clearTimeout(timer);
      timer = setTimeout(run, QUIET_MS);
    };
    // Made anew each time, since the watcher of a folder that was replaced stays silent.
    const renew = (): void => {
      const directories = new Set([...foldersWithin(sources.root), ...sources.directories]);
      const earlier = watchers;
      watchers = [...directories].flatMap((directory) =>
        unlessGone(() => [watchDirectory(directory, changed).on('error', () => changed('error', null))]),
      );
      // The events that came during the work reach the earlier watchers first.
      setTimeout(() => earlier.forEach((watcher) => watcher.close()), QUIET_MS);
    };
    const run = (): void => {
      try {
        renew();
        const known = new Set(sources.directories);
        work();
        if (sources.directories.some((directory) => !known.has(directory))) renew();
      } catch (error) {
        reject(error instanceof Error ? error : new Error(String(error)));
      }
    };
    run();
  });
}

/** The recursive watcher of Node would descend into node_modules. */
function foldersWithin(root: string): string[] {
  const folders = [root];
  for (const folder of folders) {
    for (const entry of unlessGone(() => readdirSync(folder, { withFileTypes: true }))) {
      if (entry.isDirectory() && !/^\.|^node_modules$/.test(entry.name))
        folders.push(join(folder, entry.name));
    }
  }
  return folders;
}

function unlessGone<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'EACCES', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw error;
  }
}
