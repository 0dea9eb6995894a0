import { resolve } from 'node:path';
import type { Invocation } from '../commands/command';
import { ExitCode, UsageError } from '../errors';
import { shownPath } from '../files/text';
import { writeText } from '../files/write';
import { reportFailure } from '../terminal/failure';
import type { Outcome } from '../terminal/output';
import { describeClasses } from './describe-classes';
import { Exports } from './exports';
import { isCurrent, printReflection } from './reflection-file';
import { Sources } from './sources';
import { findTargets } from './targets';
import { watch } from './watch';

interface ReflectOptions {
  readonly out?: string;
  readonly watch?: boolean;
  readonly check?: boolean;
}

const SAID = { current: 'is up to date', written: 'written', stale: 'is out of date. Run keyweave reflect' };

export async function reflect({ args, options, output }: Invocation<ReflectOptions>): Promise<Outcome> {
  if (options.watch && options.check) throw new UsageError('Give either --watch or --check.');
  const paths = args.flat().flatMap((path) => (path === undefined ? [] : [resolve(path)]));
  const sources = new Sources(paths, options);
  if (!options.watch) return reflectOnce(sources, options);

  let last: string | undefined;
  return watch(sources, () => {
    try {
      const outcome = reflectOnce(sources, options);
      if (outcome.wrote || last !== 'success') output.result(outcome);
      last = 'success';
    } catch (error) {
      // Code that is being edited is often broken, and the last good file stays.
      if (last !== String(error)) reportFailure(error, output, options.debug === true);
      last = String(error);
    }
  });
}

function reflectOnce(sources: Sources, { out, check }: ReflectOptions): Outcome & { wrote: boolean } {
  const { program, listed } = sources.read();
  // Every file is worked out before any is written.
  const files = findTargets(program, listed, out).map((target) => {
    const classes = describeClasses(program, new Exports(program, target), target.classes);
    const text = printReflection(classes);
    const status = isCurrent(target.file, text) ? 'current' : check ? 'stale' : 'written';
    return { file: target.file, text, status, classes: classes.length } as const;
  });
  for (const { file, text, status } of files) if (status === 'written') writeText(file, text);

  const shown = files.map(({ file, status, classes }) => ({ file: shownPath(file), status, classes }));
  const lines = shown.map(
    ({ file, status, classes }) =>
      `${file} (${classes} ${classes === 1 ? 'class' : 'classes'}) ${SAID[status]}.`,
  );
  return {
    text: lines.join('\n'),
    json: { files: shown },
    exitCode: files.some(({ status }) => status === 'stale') ? ExitCode.outdated : ExitCode.ok,
    wrote: files.some(({ status }) => status === 'written'),
  };
}
