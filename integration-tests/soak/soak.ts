// One database's soak, as `npm run soak` starts it: soak.ts <name> <url or path> <seconds>.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '@keyweave/core';
import { mysql } from '@keyweave/mysql';
import { postgres } from '@keyweave/postgres';
import { sqlite } from '@keyweave/sqlite';
import { Proxy } from '../faults/proxy';
import { Bank } from './bank';

const WORKERS = 64;
const POOL_SIZE = 16;
const ACCOUNTS = 200;
const MEAN_MS_BETWEEN_CUTS = 250;
const ABORTED_SHARE = 0.02;
const HEAP_SAMPLES = 30;
const ALLOWED_GROWTH_MIB = 2;

function heapMebibytes(): number {
  globalThis.gc!();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

function median(values: number[]): number {
  return Number(values.toSorted((a, b) => a - b)[values.length >> 1].toFixed(1));
}

/** Holds that many transactions open at once, which a pool that has lost a connection cannot. */
async function fillPool(database: Database, size: number): Promise<void> {
  let open = 0;
  const work = async () => {
    for (open++; open < size;) await sleep(10);
  };
  await Promise.all(Array.from({ length: size }, () => database.transaction(work, { retries: 3 })));
}

async function soak(name: string, url: string, seconds: number): Promise<boolean> {
  const proxy = name === 'sqlite' ? undefined : await Proxy.start(url);
  const driver = !proxy
    ? sqlite(url)
    : name === 'postgres'
      ? postgres({ connectionString: proxy.url, max: POOL_SIZE })
      : mysql({ uri: proxy.url, connectionLimit: POOL_SIZE });
  const database = Bank.open(driver);
  const bank = new Bank(ACCOUNTS);
  await bank.found(database);
  const announce = (phase: string) => console.log(`${name}: ${phase}, at ${Math.round(process.uptime())} s`);
  announce('working');

  const deadline = Date.now() + seconds * 1000;
  const repeat = async (step: () => Promise<unknown>) => {
    while (Date.now() < deadline) await step();
  };
  const work = async () => {
    await bank.serve(
      database,
      Math.random() < ABORTED_SHARE ? AbortSignal.timeout(Math.floor(Math.random() * 300)) : undefined,
    );
    // SQLite answers without the event loop, which the timers need.
    await nextTurn();
  };
  let cuts = 0;
  const heap: number[] = [];
  await Promise.all([
    ...Array.from({ length: WORKERS }, () => repeat(work)),
    repeat(() => sleep(Math.random() * 2 * MEAN_MS_BETWEEN_CUTS).then(() => proxy?.cutAny() && cuts++)),
    repeat(() => sleep((seconds * 1000) / HEAP_SAMPLES).then(() => heap.push(heapMebibytes()))),
  ]);

  announce('auditing');
  await fillPool(database, proxy ? POOL_SIZE : 1);
  const damage = await bank.audit(database);
  await database.close();
  for (let waits = 0; proxy?.connections && waits < 100; waits++) await sleep(100);
  damage.connectionsLeftOpen = proxy?.connections ?? 0;
  await proxy?.close();

  // The first third is left out, while caches fill and code is compiled.
  const third = Math.ceil(heap.length / 3);
  const [middle, last] = [median(heap.slice(third, 2 * third)), median(heap.slice(-third))];
  const passed =
    Object.values(damage).every((count) => count === 0) &&
    last - middle <= ALLOWED_GROWTH_MIB &&
    bank.tally.closed > 0;
  console.log(`${name}: ${passed ? 'passed' : 'FAILED'}`, {
    seconds,
    cuts,
    ...bank.tally,
    heapMiB: [middle, last],
    damage,
  });
  return passed;
}

const [name, url, seconds] = process.argv.slice(2);
void soak(name, url, Number(seconds)).then((passed) => (process.exitCode = passed ? 0 : 1));
