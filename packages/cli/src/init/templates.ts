import type { DatabaseKind } from '../project/databases';

export const SAMPLE_SOURCES: Readonly<Record<DatabaseKind, string>> = {
  sqlite: 'app.db',
  postgres: 'postgres://user:password@localhost:5432/app',
  mysql: 'mysql://user:password@localhost:3306/app',
};

export const PACKAGE_JSON = `{
  "private": true
}
`;

export const TSCONFIG = `{
  "compilerOptions": {
    "target": "ES2022",
    "module": "NodeNext",
    "strict": true,
    "skipLibCheck": true,
    "types": ["node"],
    "rootDir": "src",
    "outDir": "dist"
  },
  "include": ["src"]
}
`;

export const SAMPLE_ENTITY = `import { Column } from '@keyweave/core';

export class Note {
  id = 0;
  @Column({ length: 200 }) title = '';
  done = false;
}
`;

export function entitiesIndex(ending: string): string {
  return `import { Note } from './note${ending}';

export { Note };

export const entities = [Note];
`;
}

export function databaseModule(kind: DatabaseKind, ending: string, hasEntities: boolean): string {
  // A server's address is never guessed: without one, the driver says what is missing.
  const fallback = kind === 'sqlite' ? SAMPLE_SOURCES.sqlite : '';
  const entities = hasEntities
    ? `import { entities } from './entities/index${ending}';\n`
    : '\n// List your entity classes here.\nconst entities: (new () => object)[] = [];\n';
  return `import { Database } from '@keyweave/core';
import { ${kind} } from '@keyweave/${kind}';
${entities}
export const database = new Database({
  driver: ${kind}(process.env.DATABASE_URL ?? '${fallback}'),
  entities,
});
`;
}

export function config(ending: string): string {
  return `import { database } from './src/database${ending}';

export default database;
`;
}
