import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { CliError } from '../errors';
import { redirectRequire } from '../loading/require-hooks';

const ours = createRequire(__filename);

/** The file that this package name means in a directory, if it is installed there. */
export function locate(request: string, directory: string): string | undefined {
  try {
    return createRequire(join(directory, 'package.json')).resolve(request);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

/** The project's copy of a package, or else the one beside the command line. */
export function loadPackage<T>(name: string, directory: string): T {
  const file = locate(name, directory) ?? locate(name, __dirname);
  if (file) return ours(file) as T;
  throw new CliError('missingPackage', `${name} is not installed. Run: npm install ${name}`);
}

/** Versions that semver takes to be compatible have the same line. */
function releaseLine(manifest: string): string {
  const [major, minor] = (ours(manifest) as { version: string }).version.split('.');
  return major === '0' ? `0.${minor}` : major;
}

/**
 * A command line that is installed elsewhere (globally, or by npx) has a core of its own, which would not know
 * the project's `Database`. From here on, it and the packages beside it get the project's core.
 */
export function shareCore(directory: string): void {
  const manifest = '@keyweave/core/package.json';
  const [own, theirs] = [locate(manifest, __dirname), locate(manifest, directory)];
  if (!own || !theirs || own === theirs) return;
  if (releaseLine(own) !== releaseLine(theirs)) {
    const message =
      `This command line is for @keyweave/core ${releaseLine(own)}, but the project has ${releaseLine(theirs)}. ` +
      `Run: npm install --save-dev @keyweave/cli@${releaseLine(theirs)}`;
    throw new CliError('versionMismatch', message);
  }
  redirectRequire((request, _importer, usual) =>
    /^@keyweave\/core(?:\/|$)/.test(request) && usual().startsWith(dirname(own) + sep)
      ? locate(request, directory)
      : undefined,
  );
}
