import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { dirname, join } from 'node:path';

type Planner = (...args: unknown[]) => unknown;

interface Loadable extends Module {
  _compile(source: string, file: string): void;
  replacePlanner(replace: (planner: Planner) => Planner): void;
}

let elapsed = 0;

/** The planner's time since this was last asked. */
export function takePlannerTime(): number {
  const taken = elapsed;
  elapsed = 0;
  return taken;
}

// The planner is not exported, so the built core is loaded with one line added that lets a clock be put round it.
const file = join(dirname(require.resolve('@keyweave/core')), 'bundle.js');
const core = (require.cache[file] = new Module(file) as Loadable);
Object.assign(core, { filename: file, paths: require.resolve.paths('@keyweave/core'), loaded: true });
core._compile(
  `${readFileSync(file, 'utf8')}\nmodule.replacePlanner = (replace) => (planWrites = replace(planWrites));`,
  file,
);
core.replacePlanner((planner) => (...args) => {
  const start = performance.now();
  const plan = planner(...args);
  elapsed += performance.now() - start;
  return plan;
});
