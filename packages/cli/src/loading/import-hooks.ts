// Teaches `import` the project's TypeScript. Node runs this module in a thread of its own.
import { type InitializeHook, isBuiltin, type LoadHook, type ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { formatOf, isTypeScript } from './module-format';
import { Sources, type SourceSettings } from './sources';

let settings: SourceSettings;
let loaded: Sources | undefined;

function sources(): Sources {
  return (loaded ??= new Sources(settings, 'module'));
}

function typeScriptFile(url: string | undefined): string | undefined {
  const file = url?.startsWith('file:') ? fileURLToPath(url) : '';
  return isTypeScript(file) ? file : undefined;
}

export const initialize: InitializeHook<SourceSettings> = (given) => {
  settings = given;
};

export const resolve: ResolveHook = (specifier, context, next) => {
  const importer = typeScriptFile(context.parentURL);
  const file = importer && !isBuiltin(specifier) ? sources().resolve(specifier, importer) : undefined;
  return next(file ? pathToFileURL(file).href : specifier, context);
};

export const load: LoadHook = (url, context, next) => {
  const file = typeScriptFile(url);
  if (!file) return next(url, context);
  const source = formatOf(file) === 'module' ? sources().compile(file) : facadeOf(file);
  return { format: 'module', source, shortCircuit: true };
};

/** Node finds a CommonJS file's named exports by reading it as JavaScript, so they are spelled out for it. */
function facadeOf(file: string): string {
  const compiled = new Sources(settings, 'commonjs').compile(file);
  const assigned = compiled.matchAll(/\bexports(?:\.([\w$]+) =|, "([\w$]+)")/g);
  const names = new Set(Array.from(assigned, (match) => match[1] ?? match[2]));
  names.delete('default');
  return [
    `import { createRequire } from 'node:module';`,
    `const all = createRequire(import.meta.url)(${JSON.stringify(file)});`,
    'export default all;',
    ...[...names].map((name, index) => `const _${index} = all.${name}; export { _${index} as ${name} };`),
  ].join('\n');
}
