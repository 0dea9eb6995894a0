import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { DbContext, sql } from '@keyweave/core';
import { mysql } from '@keyweave/mysql';
import { postgres } from '@keyweave/postgres';
import { sqlite } from '@keyweave/sqlite';
import { createSandbox, failureOf, target, testOn } from '../support';
import {
  createOwnServer,
  describeWithOwnServer,
  START_TIMEOUT_MS,
  type OwnServer,
} from '../support/own-servers';
import { createShop, driverFor, openShop, save, stored } from './on-server';
import { newCustomer } from './shop';

const onPostgres = target.family === 'postgres';

/** A self-signed certificate for the name `localhost`. */
function makeCertificate(server: OwnServer, name: string) {
  const [key, certificate] = [server.write(`${name}.key`, ''), server.write(`${name}.crt`, '')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], { stdio: 'pipe' });
  return { key, certificate, text: readFileSync(certificate, 'utf8') };
}

describeWithOwnServer('on a server of its own', () => {
  let url: string;
  let ca: string;
  let otherCa: string;

  beforeAll(async () => {
    const server = await createOwnServer();
    const { key, certificate, text } = makeCertificate(server, 'server');
    [ca, otherCa] = [text, makeCertificate(server, 'other').text];
    await server.start(
      onPostgres
        ? ['--ssl=on', `--ssl_cert_file=${certificate}`, `--ssl_key_file=${key}`]
        : [`--ssl-cert=${certificate}`, `--ssl-key=${key}`],
    );
    url = await createShop(server.url);
  }, START_TIMEOUT_MS);

  const changed = (parts: Partial<URL>) => Object.assign(new URL(url), parts).href;

  function overTls(hostname: string, authority: string) {
    const address = changed({ hostname });
    return openShop(
      onPostgres
        ? postgres({ connectionString: address, ssl: { ca: authority } })
        : mysql({ uri: address, ssl: { ca: authority, verifyIdentity: true } }),
    );
  }

  test('a connection is encrypted under a certificate that is trusted', async () => {
    const database = overTls('localhost', ca);
    await save(database, newCustomer('private'));
    expect(await stored(database, 'private')).toBe(1);
    const version = onPostgres
      ? sql`SELECT version FROM pg_stat_ssl WHERE pid = pg_backend_pid()`
      : sql`SHOW SESSION STATUS LIKE 'Ssl_version'`;
    expect(JSON.stringify(await new DbContext(database).query(version))).toMatch(/TLSv1\.[23]/);
  });

  test('a statement on an encrypted connection is cancelled on the server', async () => {
    const db = new DbContext(overTls('localhost', ca), { statementTimeout: 300 });
    const slow = onPostgres ? sql`SELECT pg_sleep(50)` : sql`SELECT SLEEP(50) UNION ALL SELECT 0`;
    await expect(db.query(slow)).rejects.toMatchObject({ code: 'statementTimeout' });
  });

  test('a certificate from another authority is refused', async () => {
    await expect(stored(overTls('localhost', otherCa), 'none')).rejects.toMatchObject({
      code: 'connectionFailed',
      message: expect.stringMatching(/at localhost:\d+: self-signed certificate/),
    });
  });

  test('a certificate for another host is refused', async () => {
    // Another name for loopback. Given an address in the usual form, mysql2 checks no name at all.
    await expect(stored(overTls('127.1', ca), 'none')).rejects.toMatchObject({
      code: 'connectionFailed',
      message: expect.stringContaining("does not match certificate's altnames"),
    });
  });

  test.each([
    ['a wrong password', { password: 'hunter2' }, /password authentication failed|Access denied/],
    ['a missing database', { pathname: '/absent' }, /"absent" does not exist|Unknown database/],
  ])('%s is reported with the host, and with no password', async (_name, parts, reason) => {
    const database = openShop(driverFor(changed(parts), 1));
    for (let attempt = 0; attempt < 3; attempt++) {
      const error = await failureOf(stored(database, 'none'));
      expect(error).toMatchObject({
        name: 'ConnectionError',
        code: 'connectionFailed',
        message: expect.stringMatching(reason),
      });
      expect(error.message).toContain(new URL(url).host);
      expect(inspect([error, database], { depth: 10, showHidden: true })).not.toContain(
        new URL(changed(parts)).password,
      );
    }
  });
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('a password that breaks its URL is refused, and not quoted', async () => {
  for (const password of ['hunter/2', '12/hunter', '12#hunter', '12?hunter']) {
    const url = `${target.family}://app:${password}@127.0.0.1:99999/shop`;
    const error = await failureOf((async () => stored(openShop(driverFor(url)), 'none'))());
    expect(error).toMatchObject({
      code: 'invalidOptions',
      message: expect.stringContaining('Percent-encode'),
    });
    expect(inspect(error, { depth: 10 })).not.toContain('hunter');
  }
});

testOn('sqlite')('a file that cannot be opened is named', async () => {
  const path = `${(await createSandbox()).url}.absent/shop.db`;
  await expect(stored(openShop(sqlite(path)), 'none')).rejects.toMatchObject({
    code: 'connectionFailed',
    message: expect.stringContaining(`'${path}': Cannot open database because the directory does not exist`),
  });
});
