// Compares each entry point's declarations with its report in api-reports, or rewrites the reports with --update.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const os = require('node:os');
const path = require('node:path');
const { Failure, ROOT, TOOLS, main } = require('./lib/processes');
const { ensureBuilt, ensureInstalled, ensureToolsInstalled, packageDirectories } = require('./lib/workspace');

const REPORTS = path.join(ROOT, 'api-reports');

function entryPoints() {
  return packageDirectories().flatMap((directory) =>
    Object.entries(require(path.join(directory, 'package.json')).exports ?? {})
      .filter(([subpath]) => !subpath.endsWith('.json') && subpath !== './internal')
      .map(([subpath, target]) => ({
        directory,
        name: path.posix.join(path.basename(directory), subpath).replaceAll('/', '-'),
        declarations: path.join(directory, target.types ?? target.replace(/\.js$/, '.d.ts')),
      })),
  );
}

function configurationFor({ directory, name, declarations }, entries, reportTempFolder) {
  return {
    packageJsonFullPath: path.join(directory, 'package.json'),
    configObject: {
      projectFolder: directory,
      mainEntryPointFilePath: declarations,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          extends: path.join(ROOT, 'tsconfig.base.json'),
          files: entries.map((entry) => entry.declarations),
        },
      },
      // A type that an export mentions is part of the API, whether or not it is exported itself.
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: name,
        reportFolder: REPORTS,
        reportTempFolder,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  };
}

function undocumentedExports({ name }) {
  const report = fs.readFileSync(path.join(REPORTS, `${name}.api.md`), 'utf8');
  const found = report.matchAll(/^\/\/ @public \(undocumented\)\nexport (?:abstract )?\w+ (\w+)/gm);
  return [...found].map(([, exported]) => `${exported} in ${name}`);
}

main(() => {
  const update = process.argv.includes('--update');
  ensureInstalled();
  ensureBuilt();
  ensureToolsInstalled();
  const { CompilerState, Extractor, ExtractorConfig } = createRequire(path.join(TOOLS, 'package.json'))(
    '@microsoft/api-extractor',
  );
  const temporary = fs.mkdtempSync(path.join(os.tmpdir(), 'keyweave-api-'));
  process.on('exit', () => fs.rmSync(temporary, { recursive: true }));
  if (update) fs.rmSync(REPORTS, { recursive: true, force: true });
  fs.mkdirSync(REPORTS, { recursive: true });

  const entries = entryPoints();
  const configs = entries.map((entry) =>
    ExtractorConfig.prepare(configurationFor(entry, entries, temporary)),
  );
  const options = {
    compilerState: CompilerState.create(configs[0]),
    localBuild: update,
    printApiReportDiff: !update,
    messageCallback: (message) =>
      (message.handled = /preamble|version-notice|created/.test(message.messageId)),
  };
  const failed = entries.filter((_, index) => !Extractor.invoke(configs[index], options).succeeded);
  if (failed.length > 0) {
    const names = failed.map(({ name }) => name).join(', ');
    throw new Failure(
      `The report does not match the API of ${names}. If the change is meant: npm run api:update`,
    );
  }
  const undocumented = entries.flatMap(undocumentedExports);
  if (undocumented.length > 0)
    throw new Failure(`These exports need a doc comment: ${undocumented.join(', ')}.`);
  console.log(update ? 'The API reports are written.' : 'The API matches its reports.');
});
