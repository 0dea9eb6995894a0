// A contender's process. Each has its own, so that none inherits another's garbage, compiled code or settings.
import { takePlannerTime } from './time-planner'; // Before anything else loads Keyweave.
import { type Contender, type ContenderName, type Notes, open, type Setup } from '../contenders/contender';
import { type Order, prepare } from '../workloads/actions';
import { workloadById } from '../workloads/workloads';
import { countStatements } from './count-statements';
import { Profile } from './profile';
import { serve } from './serve';

export interface Job extends Order {
  readonly setup: Setup;
  readonly workload: string;
  readonly count: boolean;
  readonly profile: boolean;
}

export interface Sample extends Notes {
  readonly ms: number;
  readonly cpuMs: number;
  readonly statements?: number;
  readonly evidence: unknown;
}

type Request = { job: Job } | { finishProfile: string };

const name = process.argv[2] as ContenderName;
let current: { model: string; contender: Contender } | undefined;
let profile: Profile | undefined;

async function attempt(job: Job): Promise<Sample> {
  const { setup } = job;
  if (current?.model !== setup.model) {
    await current?.contender.close();
    current = undefined;
    current = { model: setup.model, contender: await open(name, setup) };
  }
  const { contender } = current;
  for (const note of Object.keys(contender.notes)) delete contender.notes[note as keyof Notes];
  const { timed, evidence } = await prepare(workloadById(job.workload), contender, setup.tables, job);
  const counted = job.count ? countStatements(setup.database) : undefined;
  // Empties the young generation, so that no attempt pays for collecting what the harness made.
  for (let pass = 0; pass < 2; pass++) gc!({ type: 'minor' });
  if (job.profile) await (profile ??= new Profile()).start();
  takePlannerTime();
  const cpuBefore = process.cpuUsage();
  const start = performance.now();
  let result: unknown;
  let statements: number | undefined;
  try {
    result = await timed();
  } finally {
    statements = counted?.();
  }
  const ms = performance.now() - start;
  const { user, system } = process.cpuUsage(cpuBefore);
  if (job.profile) await profile!.stop();
  const notes = { ...contender.notes, plannerMs: takePlannerTime() };
  return { ms, cpuMs: (user + system) / 1000, statements, evidence: evidence(result as []), ...notes };
}

async function answer(request: Request): Promise<unknown> {
  if ('job' in request) return attempt(request.job);
  const text = profile?.finish(request.finishProfile);
  profile = undefined;
  return text;
}

/** The innermost cause, since some libraries wrap it in the whole statement. */
function describe(error: Error): string {
  if (error.cause instanceof Error && name !== 'keyweave') return describe(error.cause);
  const lines = error.message.trim().split('\n');
  return (name === 'prisma' ? lines.at(-1)! : lines.join(' ')).slice(0, 300);
}

serve(answer, describe);
