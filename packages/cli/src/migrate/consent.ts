import type { DataLossError } from '@keyweave/migrations';
import { visible } from '../code/literals';
import { CliError } from '../errors';
import { bullets } from '../terminal/layout';
import type { Output } from '../terminal/output';
import { choose, confirm } from '../terminal/prompts';

export interface Answers {
  readonly renames: Readonly<Record<string, string>>;
  readonly allowDataLoss: boolean | readonly string[];
}

/** Asks the person at the terminal what a migration that would lose data should do. */
export class Interview {
  readonly #asked = new Set<string>();

  constructor(private readonly output: Output) {}

  /** The answers, with one more rename or with consent to the losses. Throws when consent is withheld. */
  async ask({ likelyRenames, losses }: DataLossError, answers: Answers): Promise<Answers> {
    for (const { kind, from } of likelyRenames) {
      if (this.#asked.has(from)) continue;
      this.#asked.add(from);
      const to = await choose(`What became of the ${kind} ${visible(from)}?`, [
        ...likelyRenames
          .filter((each) => each.from === from)
          .map((each) => ({ name: `It was renamed to ${visible(each.to)}: keep its data`, value: each.to })),
        { name: 'It was dropped', value: null },
      ]);
      if (to !== null) return { ...answers, renames: { ...answers.renames, [from]: to } };
    }
    this.output.note(
      ['This migration would lose data:', ...bullets(losses.map(({ message }) => message))].join('\n'),
    );
    if (!(await confirm('Write it all the same?')))
      throw new CliError('dataLoss', 'No migration was written.');
    const earlier = typeof answers.allowDataLoss === 'boolean' ? [] : answers.allowDataLoss;
    return { ...answers, allowDataLoss: [...earlier, ...losses.map(({ subject }) => subject)] };
  }
}

function shellWord(text: string): string {
  return /^[\w.=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** With nobody to ask, says which options would answer. */
export function refusal(error: DataLossError): CliError {
  const { likelyRenames, losses } = error;
  const renames = likelyRenames.map(({ from, to }) => `--rename ${shellWord(`${from}=${to}`)}`);
  const message = [
    'No migration was written, since it would lose data:',
    ...bullets(losses.map((loss) => loss.message)),
    ...(renames.length === 0
      ? []
      : ['If something was renamed, say so, and its data is kept:', ...bullets(renames)]),
    'To consent to the loss, add:',
    ...bullets([losses.map(({ subject }) => `--allow-loss ${shellWord(subject)}`).join(' ')]),
  ];
  return new CliError('dataLoss', message.join('\n'), { cause: error, details: { losses, likelyRenames } });
}
