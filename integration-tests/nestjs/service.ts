// Nest is ESM-only, which Jest cannot load, so each application runs as a process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { onCleanUp, type Sandbox, target } from '../support';
import { createProject, type Project } from '../support/project';

export const ROOT = resolve(__dirname, '../..');

const compilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ES2022,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

/** A copy of a folder's TypeScript, compiled into `dist`, on this database. */
export function buildApplication(folder: string, bare: Sandbox): Project {
  const project = createProject({ 'package.json': { type: 'module' } });
  for (const name of ['@nestjs', 'class-transformer', 'reflect-metadata']) {
    symlinkSync(join(ROOT, 'node_modules', name), project.path(`node_modules/${name}`), 'junction');
  }
  for (const file of readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })) {
    if (!/\.(ts|json)$/.test(file) || /^(dist|node_modules)\b/.test(file)) continue;
    const source = readFileSync(join(ROOT, folder, file), 'utf8');
    project.write({ [file]: source });
    if (!file.endsWith('.ts')) continue;
    project.write({
      [`dist/${file.slice(0, -2)}js`]: ts.transpileModule(source, { compilerOptions }).outputText,
    });
  }
  Object.assign(project.env, {
    DATABASE_URL: bare.url,
    DATABASE_FAMILY: target.family,
    HOST: '127.0.0.1',
    PORT: '0',
  });
  return project;
}

export type Service = Awaited<ReturnType<typeof startService>>;

export async function startService(project: Project, main: string) {
  const child = spawn(process.execPath, [main], { cwd: project.directory, env: project.env });
  const closed = once(child, 'close');
  onCleanUp(() => child.kill('SIGKILL') && closed);
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (output += text));

  async function printed(pattern: RegExp): Promise<string> {
    while (!pattern.test(output)) {
      const ended = await Promise.race([once(child.stdout, 'data').then(() => false), closed]);
      if (ended && !pattern.test(output)) throw new Error(`The service ended, and printed:\n${output}`);
    }
    return pattern.exec(output)![0];
  }

  const url = await printed(/http:\/\/127\.0\.0\.1:\d+(?=\s)/);
  return {
    printed,
    /** The status and the body. A string is sent as it is. */
    async send(request: string, body?: unknown, headers: Record<string, string> = {}) {
      const [method, path] = request.split(' ');
      const response = await fetch(url + path, {
        method,
        headers: { 'content-type': 'application/json', connection: 'close', ...headers },
        body: typeof body === 'string' ? body : JSON.stringify(body),
      });
      const text = await response.text();
      return [response.status, text ? JSON.parse(text) : undefined] as const;
    },
    async stop() {
      child.kill('SIGTERM');
      const [code, signal] = await closed;
      return { code, signal, output };
    },
  };
}
