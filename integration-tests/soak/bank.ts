import {
  Abstract,
  Column,
  Database,
  DbContext,
  Inheritance,
  Key,
  KeyweaveError,
  Reference,
  RowVersion,
  sql,
  type Related,
} from '@keyweave/core';
import type { Driver } from '@keyweave/core/driver';
import { Customer, newCustomer, UNPAIRED } from '../faults/shop';

const OPENING_BALANCE = 1000;
const MOST_TICKETS = 20_000_000;
const RETRIES = 30;

export class Account {
  @Key() id = 0;
  @Column() balance = OPENING_BALANCE;
  @RowVersion() version = 0;
}

/** Nothing makes `ticket` unique, so that a transfer which ran twice would show. */
@Abstract()
@Inheritance('tpc')
abstract class Transfer {
  @Key() id = 0;
  @Column() ticket = 0;
  @Column() amount = 0;
  @Reference(() => Account) source?: Related<Account>;
  @Reference(() => Account) target?: Related<Account>;
}

class Wire extends Transfer {}
class Cheque extends Transfer {}

/** What the caller of each transfer was told. */
const [REFUSED, CONFIRMED, UNKNOWN] = [0, 1, 2];

/** What a fault may look like to a caller. Anything else fails the run. */
const EXPECTED = new Set([
  'aborted',
  'commitUnknown',
  'connectionFailed',
  'connectionLost',
  'deadlock',
  'transactionAborted',
]);

const below = (limit: number) => Math.floor(Math.random() * limit);

/** Makes transfers and cyclic saves, remembers what became of them, and then audits the database against that. */
export class Bank {
  /** How often each outcome was met: `transfer`, `opened`, `closed`, `retry`, or an error's code. */
  readonly tally: Record<string, number> = {};
  /** Allocated at once, so that it does not count as growth. */
  private readonly outcomes = new Uint8Array(MOST_TICKETS);
  private tickets = 0;

  constructor(private readonly accounts: number) {}

  static open(driver: Driver): Database {
    return new Database({ driver, entities: [Account, Transfer, Wire, Cheque, Customer] });
  }

  async found(database: Database): Promise<void> {
    await database.ensureCreated();
    const db = new DbContext(database);
    db.add(
      Array.from({ length: this.accounts }, (_, index) => Object.assign(new Account(), { id: index + 1 })),
    );
    await db.saveChanges();
  }

  /** A transfer, then a new cycle, which is mostly deleted again. Tells whether all of it was confirmed. */
  async serve(database: Database, signal?: AbortSignal): Promise<boolean> {
    const attempt = (name: string, work: (db: DbContext) => Promise<void>) =>
      this.attempt(database, name, work, signal);
    const ticket = this.tickets++;
    this.outcomes[ticket] = await attempt('transfer', (db) => this.transfer(db, ticket));
    let customer!: Customer;
    const opened = await attempt('opened', async (db) =>
      db.add((customer = newCustomer(`ticket ${ticket}.`))),
    );
    if (opened !== CONFIRMED) return false;
    const close = async (db: DbContext) =>
      db.remove(await db.set(Customer).where({ id: customer.id }).single());
    return (
      (ticket % 10 === 0 || (await attempt('closed', close)) === CONFIRMED) &&
      this.outcomes[ticket] === CONFIRMED
    );
  }

  /** Counts each kind of damage. All are zero in a sound database. */
  async audit(database: Database): Promise<Record<string, number>> {
    const db = new DbContext(database);
    const balances = new Array<number>(this.accounts + 1).fill(OPENING_BALANCE);
    const copies = new Uint8Array(this.tickets);
    const keys = new Set<number>();
    let rows = 0;
    const ledger = db.set(Transfer).select((t) => ({
      id: t.id,
      ticket: t.ticket,
      amount: t.amount,
      source: t.source.id,
      target: t.target.id,
    }));
    for await (const { id, ticket, amount, source, target } of ledger.stream()) {
      balances[source] -= amount;
      balances[target] += amount;
      copies[ticket]++;
      keys.add(id);
      rows++;
    }
    const tickets = (isWrong: (count: number, outcome: number) => boolean) =>
      copies.filter((count, ticket) => isWrong(count, this.outcomes[ticket])).length;
    const accounts = await db.set(Account).toArray();
    const [{ total }] = await db.query<{ total: number }>(UNPAIRED);
    const [{ strays }] = await db.query<{ strays: number }>(sql`SELECT count(*) AS strays FROM
      (SELECT source_id, target_id FROM wires UNION ALL SELECT source_id, target_id FROM cheques) t
      WHERE source_id NOT IN (SELECT id FROM accounts) OR target_id NOT IN (SELECT id FROM accounts)`);
    return {
      missingMoney: this.accounts * OPENING_BALANCE - accounts.reduce((sum, { balance }) => sum + balance, 0),
      accountsOffTheLedger: accounts.filter(({ id, balance }) => balance !== balances[id]).length,
      confirmedButAbsent: tickets((count, outcome) => count === 0 && outcome === CONFIRMED),
      refusedButStored: tickets((count, outcome) => count > 0 && outcome === REFUSED),
      storedTwice: tickets((count) => count > 1),
      sharedKeys: rows - keys.size,
      danglingReferences: total + strays,
    };
  }

  /** The accounts are locked in no fixed order, so deadlocks do happen. */
  private async transfer(db: DbContext, ticket: number): Promise<void> {
    const first = below(this.accounts);
    const second = (first + 1 + below(this.accounts - 1)) % this.accounts;
    const lock = (index: number) =>
      db
        .set(Account)
        .where({ id: index + 1 })
        .forUpdate()
        .single();
    const [source, target, amount] = [await lock(first), await lock(second), 1 + below(50)];
    source.balance -= amount;
    target.balance += amount;
    db.add(Object.assign(ticket % 2 ? new Wire() : new Cheque(), { ticket, amount, source, target }));
  }

  private async attempt(
    database: Database,
    name: string,
    work: (db: DbContext) => Promise<void>,
    signal?: AbortSignal,
  ): Promise<number> {
    let attempts = 0;
    const context = () => (attempts++ > 0 && this.count('retry'), new DbContext(database));
    try {
      await database.transaction((db) => work(db).then(() => db.saveChanges()), {
        retries: RETRIES,
        signal,
        context,
      });
      this.count(name);
      return CONFIRMED;
    } catch (error) {
      if (!(error instanceof KeyweaveError) || !EXPECTED.has(error.code)) throw error;
      this.count(error.code);
      return error.code === 'commitUnknown' ? UNKNOWN : REFUSED;
    }
  }

  private count(name: string): void {
    this.tally[name] = (this.tally[name] ?? 0) + 1;
  }
}
