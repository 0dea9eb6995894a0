import { mkdirSync, writeFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { join } from 'node:path';
import { BENCHMARKS } from '../paths';

const LINES = 30;

/** Samples the timed parts of a workload, and adds the rounds up. */
export class Profile {
  private readonly session = new Session();
  private readonly own = new Map<string, number>();
  private readonly total = new Map<string, number>();
  private last?: Profiler.Profile;
  private rounds = 0;

  async start(): Promise<void> {
    if (this.rounds++ === 0) {
      this.session.connect();
      await this.session.post('Profiler.enable');
      await this.session.post('Profiler.setSamplingInterval', { interval: 200 });
    }
    await this.session.post('Profiler.start');
  }

  async stop(): Promise<void> {
    const { profile } = await this.session.post('Profiler.stop');
    this.last = profile;
    const nodes = new Map(profile.nodes.map((node) => [node.id, node]));
    const perSample = (profile.endTime - profile.startTime) / 1000 / profile.samples!.length;
    const samplingMs = Math.min(perSample, 0.3);
    const visit = (node: Profiler.ProfileNode, above: readonly string[]): number => {
      const { functionName, url, lineNumber } = node.callFrame;
      if (url === 'node:inspector') return 0;
      const name = `${functionName || '(anonymous)'} ${url && `${url.replace(/.*(node_modules|packages|src)\//, '')}:${lineNumber + 1}`}`;
      const own = (node.hitCount ?? 0) * samplingMs;
      const total = (node.children ?? []).reduce(
        (sum, id) => sum + visit(nodes.get(id)!, [...above, name]),
        own,
      );
      this.own.set(name, (this.own.get(name) ?? 0) + own);
      if (!above.includes(name)) this.total.set(name, (this.total.get(name) ?? 0) + total);
      return total;
    };
    visit(profile.nodes[0], []);
  }

  /** Also writes the last round's profile, for a flame graph. */
  finish(label: string): string {
    this.session.disconnect();
    const file = join(BENCHMARKS, 'dist/profiles', `${label}.cpuprofile`);
    mkdirSync(join(file, '..'), { recursive: true });
    writeFileSync(file, JSON.stringify(this.last));
    const perRound = (ms: number): string => (ms / this.rounds).toFixed(2).padStart(8);
    const lines = [...this.own]
      .sort((left, right) => right[1] - left[1])
      .slice(0, LINES)
      .map(([name, own]) => `${perRound(own)} ${perRound(this.total.get(name)!)}  ${name}`);
    return [`${label}: sampled ms a round (${file})`, '     own    total', ...lines].join('\n');
  }
}
