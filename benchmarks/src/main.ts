import type { DatabaseName } from './clients/client';
import { Arena } from './harness/arena';
import { measure } from './harness/measure';
import { takeReading } from './harness/probe';
import { type Options, parseOptions, USAGE, UsageError } from './options';
import { Logbook } from './report/logbook';
import { publish } from './report/publish';
import { printReading, printResult } from './report/terminal';
import { probesFor, trialsFor } from './suites';
import { whyUnavailable } from './workloads/workloads';

async function measureAll(arena: Arena, options: Options, logbook: Logbook | undefined): Promise<void> {
  const { database } = arena;
  for (const trial of trialsFor(options)) {
    const reason = whyUnavailable(trial.workload);
    if (reason) {
      console.log(`\n${database} ${trial.workload.id} is skipped: ${reason}.`);
      continue;
    }
    const result = await measure(arena, trial);
    printResult(result);
    if ([result.outcomes.keyweave, result.outcomes.floor].some((outcome) => outcome && 'error' in outcome))
      process.exitCode = 1;
    logbook?.add(result);
    logbook?.save();
  }
  await arena.endWorkers();
  for (const probe of probesFor(options, database)) {
    const reading = await takeReading(arena, probe);
    printReading(reading);
    logbook?.addReading(reading);
  }
  if (logbook) logbook.versions[database] = await arena.version();
  logbook?.save();
}

/** Leaves no database behind, even when interrupted. */
async function inArena(database: DatabaseName, work: (arena: Arena) => Promise<void>): Promise<void> {
  const arena = new Arena(database);
  const interrupt = (): void => void arena.close().finally(() => process.exit(130));
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    await work(arena);
  } finally {
    await arena.close();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}

async function main(): Promise<void> {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) return console.log(USAGE);
  const logbook = options.save || options.report ? Logbook.load() : undefined;
  for (const database of options.report ? [] : options.databases) {
    await inArena(database, (arena) => measureAll(arena, options, logbook));
  }
  if (logbook) await publish(logbook);
}

main().catch((error: unknown) => {
  console.error(error instanceof UsageError ? `${error.message}\n\n${USAGE}` : error);
  process.exitCode = 1;
});
