import type { Session } from '../../sql/driver';
import type { Template } from '../../sql/query-dialect';
import type { ValueRows } from '../../sql/tree';
import type { Tracker } from '../../tracking/tracker';
import { keyToken, type KeyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { remember } from '../memoize';
import type { Row } from './outputs';

/** Where a value goes. One that needs a further statement is put there later. */
export type Holder = Record<string | number, unknown>;

export type Reader = (row: Row, reading: Reading, holder: Holder, key: string | number) => unknown;

/** A statement that reads a collection or a reference for all its owners at once. */
export interface Level {
  /** Its one slot takes the owners' links. */
  readonly template: Template;
  readonly tokenOf: (row: Row) => KeyToken;
  readonly read: Reader;
}

interface Bucket {
  readonly link: readonly Stored[];
  readonly items: unknown[];
  readonly receivers: ((items: unknown[]) => void)[];
}

/** One run of a query: it turns rows into results, and then fetches what those asked for. */
export class Reading {
  private wanted: Map<Level, Map<KeyToken, Bucket>> | undefined = undefined;
  private seen: Map<object, Map<KeyToken, object>> | undefined = undefined;

  constructor(
    private readonly session: Session,
    /** Absent when the query does not track. */
    readonly tracker: Tracker | undefined,
  ) {}

  get incomplete(): boolean {
    return this.wanted !== undefined;
  }

  results(rows: readonly Row[], read: Reader): unknown[] {
    const results: unknown[] = [];
    for (let i = 0; i < rows.length; i++) results.push(read(rows[i], this, results as unknown as Holder, i));
    return results;
  }

  /** The entities that one reader has made so far. */
  seenBy(reader: object): Map<KeyToken, object> {
    return remember(
      (this.seen ??= new Map<object, Map<KeyToken, object>>()),
      reader,
      () => new Map<KeyToken, object>(),
    );
  }

  /** The receiver gets an array of its own. */
  request(level: Level, link: readonly Stored[] | undefined, receive: (items: unknown[]) => void): void {
    if (!link) return receive([]);
    const buckets = remember(
      (this.wanted ??= new Map<Level, Map<KeyToken, Bucket>>()),
      level,
      () => new Map<KeyToken, Bucket>(),
    );
    const token = keyToken(link);
    const bucket = buckets.get(token);
    if (bucket) bucket.receivers.push(receive);
    else buckets.set(token, { link, items: [], receivers: [receive] });
  }

  async complete(): Promise<void> {
    const { wanted } = this;
    this.wanted = undefined;
    for (const [{ template, tokenOf, read }, buckets] of wanted ?? []) {
      const links: ValueRows = Array.from(buckets.values(), ({ link }) => link);
      const { rows } = await this.session.execute(template.bind([links]));
      for (const row of rows) {
        const items = buckets.get(tokenOf(row))?.items;
        items?.push(read(row, this, items as unknown as Holder, items.length));
      }
      await this.complete();
      for (const { items, receivers } of buckets.values()) {
        for (let i = receivers.length - 1; i >= 0; i--) receivers[i](i === 0 ? items : items.slice());
      }
    }
  }
}
