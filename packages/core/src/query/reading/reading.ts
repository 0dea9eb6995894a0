import type { Session } from '../../sql/driver';
import type { SlotValue, Template } from '../../sql/query-dialect';
import type { ValueRows } from '../../sql/tree';
import { groupBy } from '../../values/collections';
import type { Tracker } from '../../tracking/tracker';
import { keyToken, type KeyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { ensure } from '../../values/collections';
import type { Row } from './outputs';

/** Where a value goes. One that needs a further statement is put there later. */
export type Holder = Record<string | number, unknown>;

export type Reader = (row: Row, reading: Reading, holder: Holder, key: string | number) => unknown;

/** A statement that reads a collection or a reference for all its owners at once. */
export interface Level {
  /** Its first slot takes the owners' links. */
  readonly template: Template;
  readonly tokenOf: (row: Row) => KeyToken;
  readonly linkOf: (row: Row) => Stored[];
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
    private readonly slots: readonly SlotValue[] = [],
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
    return ensure(
      (this.seen ??= new Map<object, Map<KeyToken, object>>()),
      reader,
      () => new Map<KeyToken, object>(),
    );
  }

  /** The receiver gets an array of its own. */
  request(level: Level, link: readonly Stored[] | undefined, receive: (items: unknown[]) => void): void {
    if (!link) return receive([]);
    const buckets = ensure(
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
    for (const [{ template, tokenOf, linkOf, read }, buckets] of wanted ?? []) {
      const links: ValueRows = Array.from(buckets.values(), ({ link }) => link);
      const { rows } = await this.session.execute(template.bind([links, ...this.slots.slice(1)]));
      const add = ({ items }: Bucket, row: Row): number =>
        items.push(read(row, this, items as unknown as Holder, items.length));
      let loosely: Map<KeyToken, Bucket[]> | undefined;
      for (const row of rows) {
        const bucket = buckets.get(tokenOf(row));
        if (bucket) {
          add(bucket, row);
        } else {
          loosely ??= groupBy(buckets.values(), ({ link }) => looseToken(link));
          for (const alike of loosely.get(looseToken(linkOf(row))) ?? []) add(alike, row);
        }
      }
      await this.complete();
      for (const { items, receivers } of buckets.values()) {
        for (let i = receivers.length - 1; i >= 0; i--) receivers[i](i === 0 ? items : items.slice());
      }
    }
  }
}

/** The collation of a table made elsewhere may match text that differs in case, accents or trailing spaces. */
function looseToken(link: readonly Stored[]): KeyToken {
  return keyToken(
    link.map((part) =>
      typeof part === 'string' ? part.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trimEnd() : part,
    ),
  );
}
