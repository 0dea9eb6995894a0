import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Reply } from './serve';

const HEAP_MEGABYTES = 8192;

/** A process of ours that answers one request at a time. */
export class Child {
  private readonly process: ChildProcess;
  private readonly ended: Promise<unknown>;

  constructor(script: string, argument: string, nodeOptions: string[] = []) {
    this.process = fork(join(__dirname, script), [argument], {
      serialization: 'advanced',
      execArgv: [
        ...process.execArgv,
        `--max-old-space-size=${HEAP_MEGABYTES}`,
        '--no-warnings',
        ...nodeOptions,
      ],
      env: { ...process.env, TZ: 'UTC', NODE_ENV: 'production' },
    });
    this.ended = once(this.process, 'exit');
  }

  get alive(): boolean {
    return this.process.connected;
  }

  ask<T>(request: object): Promise<T> {
    return new Promise((resolve, reject) => {
      const onExit = (code: number, signal: string): void =>
        reject(new Error(`The process ended: ${signal ?? code}`));
      this.process.once('exit', onExit).once('message', (reply: Reply) => {
        this.process.off('exit', onExit);
        if ('error' in reply) reject(new Error(reply.error));
        else resolve(reply.value as T);
      });
      this.process.send(request);
    });
  }

  /** For a process that serves one request. */
  async askOnce<T>(request: object): Promise<T> {
    try {
      return await this.ask<T>(request);
    } finally {
      await this.end();
    }
  }

  async end(): Promise<void> {
    this.process.kill();
    await this.ended;
  }
}
