import { createRequire, register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { formatOf } from './module-format';
import { installRequireHooks } from './require-hooks';
import type { SourceSettings } from './sources';

/** Runs a file of the project, in the module format that the application has, and gives its exports. */
export async function loadModule(file: string, settings: SourceSettings): Promise<Record<string, unknown>> {
  process.setSourceMapsEnabled(true);
  installRequireHooks(settings);
  if (formatOf(file) === 'module') {
    register('./import-hooks.js', pathToFileURL(__filename), { data: settings });
    return (await import(pathToFileURL(file).href)) as Record<string, unknown>;
  }
  const exported = createRequire(file)(file) as Record<string, unknown> | undefined;
  return exported?.__esModule || exported?.default ? exported : { ...exported, default: exported };
}
