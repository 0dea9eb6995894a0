import { dirname, join } from 'node:path';
import ts from 'typescript';
import { projectWith } from './projects';

const typeRoots = [join(dirname(require.resolve('@types/node/package.json')), '..')];

/** What a strict compiler says of the file, against the real type `Reflection`. */
function compileErrors(file: string): unknown[] {
  const paths = {
    '@keyweave/core': [join(__dirname, '../../packages/core/src/conventions/reflection/reflection.ts')],
  };
  const program = ts.createProgram([file], {
    strict: true,
    noUnusedLocals: true,
    lib: ['lib.es2022.d.ts'],
    paths,
  });
  return program.getSemanticDiagnostics(program.getSourceFile(file)).map(({ messageText }) => messageText);
}

/** The lines of the file that describe members, without the marks by which removals are noticed. */
function membersIn(file: string): string[] {
  return file
    .split('\n')
    .filter((line) => line.trim().startsWith('{ name:'))
    .map((line) => line.replace(/, field: '\w+'/, '').replace(/^\s*\{ name: | \},$/g, ''));
}

const DECLARED = {
  'text!: string': "type: 'string'",
  'maybe?: string': "type: 'string'",
  'nullable!: string | null': "type: 'string', nullable: true",
  'inferred = 1': "type: 'number'",
  "readonly constant = 'cat'": "type: 'string'",
  'private big = 1n': "type: 'bigint'",
  'flag!: boolean | null': "type: 'boolean', nullable: true",
  'file!: Buffer': "type: 'buffer'",
  'at!: Date': "type: 'datetime'",
  'bytes!: Uint8Array': "type: 'bytes'",
  "branded!: string & { brand: 'Email' }": "type: 'string'",
  'pattern!: `${number}px`': "type: 'string'",
  "union!: 'b' | \"it's\" | 'a' | null": `type: 'string', enum: ['a', 'b', "it's"], nullable: true`,
  'colour!: Colour': "type: 'string', enum: ['green', 'red']",
  'level!: Level': "type: 'number', enum: [-1, 2, 10]",
  'levels!: readonly Level[]': "type: 'number', enum: [-1, 2, 10], array: true",
  'fractions!: 0.5 | 1': "type: 'number'",
  'dates!: Array<Date> | null': "type: 'datetime', array: true, nullable: true",
  'tree!: Tree': "type: 'json'",
  'bag!: Record<string, unknown> | null': "type: 'json', nullable: true",
  'pair!: [number, string]': "type: 'json'",
  'mixed!: string | number': "type: 'json'",
  'holes!: (string | null)[]': "type: 'json', array: true",
  'dated!: { at: Date }': "other: '{ at: Date; }'",
  'map = new Map<string, number>()': "other: 'Map<string, number>'",
  'anything!: any': "other: 'any'",
  'hidden!: Unexported': "other: 'Unexported'",
  'kind!: typeof Sample': "other: 'typeof Sample'",
  'onChange?: () => void': "type: 'function'",
  'parent?: Related<Sample> | null': 'class: Sample, nullable: true',
  'children?: Sample[]': 'class: Sample, array: true',
};

test('reads every kind of declared type, without strict settings too', async () => {
  const project = projectWith({
    'tsconfig.json': {
      compilerOptions: { strict: false, lib: ['es2022'], moduleResolution: 'node10', typeRoots },
    },
    'src/sample.ts': `
      import type { Related } from '@keyweave/core';
      enum Colour { Red = 'red', Green = 'green' }
      const enum Level { Top = 10, Mid = 2, None = -1 }
      interface Tree { label?: string; branches: Tree[] }
      class Unexported { x = 0; }
      export class Sample { ${Object.keys(DECLARED).join(';\n')} }`,
  });
  expect(await project.keyweave('reflect', 'src', '--out', 'src/out.ts')).toMatchObject({
    code: 0,
    stderr: '',
  });
  expect(membersIn(project.read('src/out.ts'))).toEqual(
    Object.entries(DECLARED).map(([code, facts]) => `'${/(\w+)[!?]?(:| =)/.exec(code)![1]}', ${facts}`),
  );
});

test('reads members from parameters, generic bases and mixins, and imports only what the model needs', async () => {
  const project = projectWith({
    'src/base.ts': `
      export abstract class Entity<Key> { id!: Key; abstract label: string; static count = 0; }
      export function Stamped<Base extends abstract new (...parameters: any[]) => object>(base: Base) {
        abstract class Mixed extends base { createdAt = new Date(); }
        return Mixed;
      }`,
    'src/mailer.ts': 'export class Mailer {}',
    'src/money.ts':
      'export default class Money { private constructor(readonly cents: number, scale: number) {} }',
    'src/link.ts': 'export class Link { constructor(values?: object) {} }',
    'src/user.ts': `
      import { Collection, NotMapped as Skip } from '@keyweave/core';
      import { Entity, Stamped } from './base';
      import { Link } from './link';
      import { Mailer } from './mailer';
      import type Money from './money';
      abstract class Member extends Stamped(Entity<bigint>) {
        get email(): string { return ''; }
        set email(value: string) {}
        get label(): string { return ''; }
        #secret = '';
        'first name'!: string;
        wallet!: Money;
        @Skip() mailer?: Mailer;
        @Collection(() => Member, { through: () => Link }) friends?: Member[];
        greet(): void {}
      }
      export { Member as User };`,
    'src/options.ts': `
      import { reflection } from './generated/reflection.js';
      import * as users from './user';
      export const options = { entities: Object.values(users), reflection };`,
  });
  expect(await project.keyweave('reflect')).toMatchObject({ code: 0, stderr: '' });
  expect(compileErrors(project.path('src/generated/reflection.ts'))).toEqual([]);
  expect(project.read('src/generated/reflection.ts')).toBe(
    `// Written by \`keyweave reflect\`. Run it again after changing a class, and do not edit this file.
import type { Reflection } from '@keyweave/core';
import { Link } from '../link.js';
import { default as Money } from '../money.js';
import { User as Member } from '../user.js';

// prettier-ignore
export const reflection: Reflection = {
  version: 1,
  classes: () => [
    { class: Link, name: 'Link', optionalParameters: true, members: [
    ] },
    { class: Member, name: 'Member', abstract: true, members: [
      { name: 'id', type: 'bigint' },
      { name: 'createdAt', type: 'datetime', field: 'initialized' },
      { name: 'first name', type: 'string', field: 'bare' },
      { name: 'wallet', class: Money as never, field: 'bare' },
      { name: 'mailer' },
      { name: 'friends', class: Member, array: true },
      { name: 'email', type: 'string' },
    ] },
    { class: Money as never, name: 'Money', members: [
      { name: 'cents', type: 'number' },
    ] },
  ],
};
`,
  );
});

test('finds entities through constants, functions and packages, and no class of another package', async () => {
  const project = projectWith({
    'node_modules/outbox/index.d.ts': `
      export declare class Message { id: number; attempts?: Attempt[] }
      export declare class Attempt { id: number }
      export declare const OUTBOX: (typeof Message)[];`,
    'node_modules/big/index.d.ts': 'export declare class Big { digits: number[] }',
    'src/classes.ts': `
      import type { Big } from 'big';
      export class Base { id = 0; price!: Big; }
      export class Derived extends Base {}
      export class Fluent { id = 0; }
      export class Converted { static parse = String; }
      export class Unused {}
      export default [Base, Derived];`,
    'keyweave.config.ts': `
      import { OUTBOX } from 'outbox';
      import listed, { Converted, Fluent } from './src/classes';
      import { reflection as types } from './src/reflection';
      const converter = { toDatabase: Converted.parse, fromDatabase: () => new Converted() };
      function configure(model) { model.entity(Fluent).column('id', { converter }); }
      export default { entities: listed.concat(...OUTBOX), configure, reflection: types };`,
  });
  expect(await project.keyweave('reflect')).toMatchObject({ code: 0, stderr: '' });
  const file = project.read('src/reflection.ts');
  expect(file).toContain(
    "import { Base, Derived, Fluent } from './classes';\nimport { Attempt, Message } from 'outbox';",
  );
  expect(membersIn(file)).toContain("'price', other: 'Big'");
});
