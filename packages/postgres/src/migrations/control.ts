import {
  selectRows,
  tree,
  type Changed,
  type LockRequest,
  type MigrationControl,
  type MigrationLock,
  type Session,
  type SqlSpelling,
} from '@keyweave/core/driver';

/** The letters of "keyweave" as a number. Advisory locks are local to a database. */
const LOCK_KEY = 0x6b65797765617665n;

/** The lock belongs to a transaction and not to a session, so it holds behind a pooler such as PgBouncer. */
export class PostgresControl implements MigrationControl {
  readonly preamble = {
    advice: 'Run it with psql --set ON_ERROR_STOP=1.',
    statements: ["SET TimeZone = 'UTC'"],
  };

  constructor(private readonly spelling: SqlSpelling) {}

  async tryLock(session: Session, { transaction }: LockRequest): Promise<MigrationLock | undefined> {
    const send = async (sql: string): Promise<void> => void (await selectRows(session, sql));
    // A snapshot from before the lock would hide what its last holder did.
    await send('BEGIN ISOLATION LEVEL READ COMMITTED');
    const [{ held }] = await selectRows<{ held: string }>(
      session,
      `SELECT pg_try_advisory_xact_lock(${LOCK_KEY}) AS held`,
    );
    if (held !== 't') return send('ROLLBACK').then(() => undefined);
    await send("SET LOCAL TimeZone = 'UTC'; SET LOCAL idle_in_transaction_session_timeout = 0");
    return {
      mode: transaction ? 'atomic' : 'elsewhere',
      confirm: transaction ? undefined : (): Promise<void> => send('SELECT'),
      finish: () => send('COMMIT'),
      abandon: () => send('ROLLBACK'),
    };
  }

  frame({ transaction }: LockRequest): Changed<readonly string[]> {
    if (!transaction) return { before: [], after: [] };
    return { before: ['BEGIN', `SELECT pg_advisory_xact_lock(${LOCK_KEY})`], after: ['COMMIT'] };
  }

  refusal(query: string, message: string): string {
    const raise = `RAISE EXCEPTION USING MESSAGE = ${this.spelling.literal(message, tree.STRING)}`;
    const body = `BEGIN IF EXISTS (${query}) THEN ${raise}; END IF; END`;
    let tag = '$refusal$';
    while (body.includes(tag)) tag = `$_${tag.slice(1)}`;
    return `DO ${tag} ${body} ${tag}`;
  }
}
