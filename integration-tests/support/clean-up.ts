import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

type CleanUp = () => unknown;

const fileCleanUps: CleanUp[] = [];
let testCleanUps: CleanUp[] | undefined;

/** Runs when the current test ends or, if called in `beforeAll`, when the file does. The last added runs first. */
export function onCleanUp(cleanUp: CleanUp): void {
  (testCleanUps ?? fileCleanUps).push(cleanUp);
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'keyweave-'));
  onCleanUp(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function runAll(cleanUps: CleanUp[]): Promise<void> {
  const failures: unknown[] = [];
  for (const cleanUp of cleanUps.splice(0).reverse()) {
    try {
      await cleanUp();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

export function installCleanUpHooks(): void {
  beforeEach(() => {
    testCleanUps = [];
  });
  afterEach(() => {
    const due = testCleanUps ?? [];
    testCleanUps = undefined;
    return runAll(due);
  });
  afterAll(() => runAll(fileCleanUps));
}
