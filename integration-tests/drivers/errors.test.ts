import { ConstraintError } from '@keyweave/core';
import { byFamily, failureOf, target } from '../support';
import { begin, column, connect, insert, reference, run, table, withTables } from './tables';

const SECRET = 'secret-77';
const text = { kind: 'string', length: 20 } as const;
const teams = table('teams', [column('id', text)]);
const players = table(
  'players',
  [
    column('id', 'int'),
    column('email', text),
    column('team', text),
    column('role', { ...text, values: ['back'] }),
  ],
  {
    foreignKeys: [reference('players', 'team', 'teams')],
    indexes: [{ name: 'ix_players_email', columns: ['email'], unique: true }],
  },
);

let made: Awaited<ReturnType<typeof withTables>>;

beforeAll(async () => {
  made = await withTables([teams, players]);
  await made.write(insert(teams, [['red']]));
  await made.write(insert(players, [[1, SECRET, 'red', 'back']]));
});

// SQLite does not tell which foreign key failed.
const foreignKey = target.family === 'sqlite' ? {} : { table: 'players', constraint: 'fk_players_team' };

test.each([
  [
    'a primary key',
    [1, 'b', 'red', 'back'],
    { kind: 'unique', table: 'players', constraint: 'pk_players', columns: ['id'] },
  ],
  [
    'a unique index',
    [2, SECRET, 'red', 'back'],
    { kind: 'unique', constraint: 'ix_players_email', columns: ['email'] },
  ],
  ['a foreign key', [2, 'b', SECRET, 'back'], { kind: 'foreignKey', ...foreignKey }],
  ['NOT NULL', [2, null, 'red', 'back'], { kind: 'notNull', table: 'players', columns: ['email'] }],
  [
    'a check',
    [2, 'b', 'red', SECRET],
    { kind: 'check', table: 'players', constraint: 'ck_players_role_values' },
  ],
])('breaking %s tells where, and quotes no value', async (_name, row, expected) => {
  const error = await failureOf(made.write(insert(players, [row])));
  expect(error).toBeInstanceOf(ConstraintError);
  expect(error).toMatchObject({ ...expected, code: `${expected.kind}Violation`, cause: expect.anything() });
  expect(error.message).not.toContain(SECRET);
});

test('deleting a referenced row names the table that holds on to it', async () => {
  const deletion = made.write({
    kind: 'delete',
    table: teams,
    key: teams.columns,
    tokens: [],
    rows: [['red']],
  });
  await expect(deletion).rejects.toMatchObject({ kind: 'foreignKey', ...foreignKey });
});

test('a missing table is named, and the connection serves on', async () => {
  const connection = await connect(made.driver);
  await expect(run(connection, 'SELECT 1 FROM absent')).rejects.toMatchObject({
    code: 'databaseError',
    message: expect.stringContaining('absent'),
  });
  expect((await run(connection, 'SELECT id FROM teams')).rows).toEqual([['red']]);
});

test('a value of the wrong type is not quoted', async () => {
  const connection = await connect(made.driver);
  const sql = "INSERT INTO players VALUES (?, 'b', 'red', 'back')";
  const error = await failureOf(run(connection, sql, SECRET));
  expect(error.code).toBe('databaseError');
  expect(error.message).not.toContain(SECRET);
});

test('a lock that is held too long is a lockTimeout', async () => {
  const holder = await made.bare.connect();
  await holder.execute("BEGIN; UPDATE players SET email = 'held'");
  const impatient = byFamily({
    sqlite: () =>
      made.bare.closing(
        jest.requireActual('@keyweave/sqlite').sqlite({ filename: made.bare.url, timeout: 20 }),
      ),
    postgres: () => made.driver,
    mysql: () => made.driver,
  })();
  const connection = await connect(impatient);
  const locking = begin(impatient, connection).then(() =>
    run(connection, 'SELECT id FROM players FOR UPDATE NOWAIT'),
  );
  await expect(locking).rejects.toMatchObject({ name: 'TransactionError', code: 'lockTimeout' });
  await holder.execute('ROLLBACK');
});
