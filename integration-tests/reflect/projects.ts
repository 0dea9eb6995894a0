import { type BuildOptions, buildSync } from 'esbuild';
import { createProject, type Files, type Project } from '../support/project';

export const TSCONFIG = {
  compilerOptions: { target: 'es2022', lib: ['es2022'], module: 'preserve', skipLibCheck: true },
  include: ['src'],
};

/** The packages that tests install have no declarations. */
const DECLARATIONS = `declare module '@keyweave/core' {
  export type Related<T> = T;
  export const Collection: any, Column: any, Key: any, NotMapped: any, Database: any, DbContext: any;
}`;

export function projectWith(files: Files): Project {
  return createProject({ 'tsconfig.json': TSCONFIG, 'src/keyweave.d.ts': DECLARATIONS, ...files });
}

/** Bundles a program with esbuild, which emits no metadata, and gives the path of the bundle. */
export function bundle(project: Project, entry: string, options: BuildOptions = {}): string {
  const outfile = project.path('bundle.js');
  const external = ['@keyweave/*'];
  buildSync({
    entryPoints: [project.path(entry)],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'es2022',
    external,
    ...options,
  });
  return outfile;
}
