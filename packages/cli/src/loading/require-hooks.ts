import Module, { isBuiltin } from 'node:module';
import { isTypeScript } from './module-format';
import { Sources, type SourceSettings } from './sources';

interface LoadedModule {
  readonly filename?: string | null;
  _compile(code: string, filename: string): void;
}

/** Node 20 has no public hook for `require`. These two have served every such tool for a decade. */
interface RequireInternals {
  _extensions: Record<string, (module: LoadedModule, filename: string) => void>;
  _resolveFilename: (request: string, parent?: LoadedModule, ...rest: unknown[]) => string;
}

const internals = Module as unknown as RequireInternals;

/** Gets the resolution that would happen without it, and gives a path or another request. */
type Redirect = (request: string, importer: string, usual: () => string) => string | undefined;

/** Lets `redirect` answer each `require` first. What it leaves undefined is resolved as before. */
export function redirectRequire(redirect: Redirect): void {
  const next = internals._resolveFilename;
  internals._resolveFilename = (request, parent, ...rest): string => {
    const resolve = (wanted = request): string => next.call(Module, wanted, parent, ...rest);
    return resolve(
      parent?.filename && !isBuiltin(request) ? redirect(request, parent.filename, resolve) : undefined,
    );
  };
}

/** Teaches `require` the project's TypeScript. The compiler is loaded only once a file needs it. */
export function installRequireHooks(settings: SourceSettings): void {
  let loaded: Sources | undefined;
  const sources = (): Sources => (loaded ??= new Sources(settings, 'commonjs'));
  for (const extension of ['.ts', '.cts', '.tsx']) {
    internals._extensions[extension] = (module, file): void => module._compile(sources().compile(file), file);
  }
  redirectRequire((request, importer) =>
    isTypeScript(importer) ? sources().resolve(request, importer) : undefined,
  );
}
