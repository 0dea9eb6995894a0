import { execFileSync, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onCleanUp } from './clean-up';

export interface Finished {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** By path. An object is written as JSON. */
export type Files = Record<string, string | Uint8Array | object>;

let staged: string | undefined;

/** The folder of the compiled packages. */
export function stagedPackages(): string {
  const script = join(__dirname, 'stage-packages.js');
  return (staged ??= execFileSync(process.execPath, [script], { encoding: 'utf8' }));
}

/** A user's project in a temporary folder, with the packages installed. */
export class Project {
  readonly directory = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'keyweave-project-')));
  /** Of every process started here. It has no `DATABASE_URL` until a test sets one. */
  readonly env: NodeJS.ProcessEnv = { ...process.env, DATABASE_URL: undefined, FORCE_COLOR: undefined };
  readonly bin = join(stagedPackages(), 'cli/dist/bin.js');
  /** Where processes start. */
  cwd = this.directory;

  path(file: string): string {
    return join(this.directory, file);
  }

  write(files: Files): this {
    for (const [file, content] of Object.entries(files)) {
      const isRaw = typeof content === 'string' || ArrayBuffer.isView(content);
      fs.mkdirSync(dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(this.path(file), isRaw ? (content as string) : JSON.stringify(content, null, 2));
    }
    return this;
  }

  read(file: string): string {
    return fs.readFileSync(this.path(file), 'utf8');
  }

  /** The sorted names in a folder, or none if it is missing. */
  list(folder: string): string[] {
    return fs.existsSync(this.path(folder)) ? fs.readdirSync(this.path(folder)).sort() : [];
  }

  /** Runs the command line. */
  keyweave(...args: string[]): Promise<Finished> {
    return this.node(this.bin, ...args);
  }

  /** Runs the command line with `--json`, and gives its result. Fails unless it exits with 0. */
  async json(...args: string[]) {
    const { code, stdout, stderr } = await this.keyweave(...args, '--json');
    if (code !== 0) throw new Error(`keyweave ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
    return JSON.parse(stdout);
  }

  /** Runs the command line as at a terminal, and types each answer once its question has been shown. */
  converse(args: string[], answers: [question: string, keys: string][]): Promise<Finished> {
    this.write({ 'terminal.cjs': 'process.stdin.isTTY = process.stderr.isTTY = true;' });
    return this.#run(['--require', this.path('terminal.cjs'), this.bin, ...args], [...answers]);
  }

  node(...args: string[]): Promise<Finished> {
    return this.#run(args, []);
  }

  #run(args: string[], answers: [question: string, keys: string][]): Promise<Finished> {
    const child = spawn(process.execPath, args, { cwd: this.cwd, env: this.env });
    onCleanUp(() => child.kill());
    if (answers.length === 0) child.stdin.end();
    const printed = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text) => (printed[stream] += text));
    }
    child.stderr.on('data', () => {
      if (answers.length > 0 && printed.stderr.includes(answers[0][0]))
        child.stdin.write(answers.shift()![1]);
    });
    return new Promise((resolve, reject) => {
      child.on('error', reject).on('close', (code) => resolve({ code, ...printed }));
    });
  }
}

export function createProject(files: Files = {}): Project {
  const project = new Project();
  onCleanUp(() => fs.rmSync(project.directory, { recursive: true, force: true }));
  fs.mkdirSync(project.path('node_modules'));
  fs.symlinkSync(stagedPackages(), project.path('node_modules/@keyweave'), 'junction');
  return project.write({ 'package.json': { private: true }, ...files });
}
