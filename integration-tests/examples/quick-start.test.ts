import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { createSandbox, target, testOn } from '../support';

/** As a process of its own, with standard decorators, against the sources. */
function runExample(url: string, ...flags: string[]) {
  return spawnSync(process.execPath, [...flags, '--import', 'tsx', 'examples/quick-start.ts'], {
    cwd: resolve(__dirname, '../..'),
    env: { ...process.env, DATABASE_URL: url },
    encoding: 'utf8',
    timeout: 50_000,
  });
}

test('the example saves a cycle, reads it back, and touches only its own tables', async () => {
  const bare = await createSandbox();
  await bare.execute('CREATE TABLE customers (id INT); INSERT INTO customers VALUES (7)');
  const { status, stdout, stderr } = runExample(target.family === 'sqlite' ? '' : bare.url);

  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(
    /CREATE TABLE.*INSERT INTO.*Inserted 5 entities.*Acme has addresses in Leeds and York/s,
  );
  expect(await bare.tables()).toEqual(['customers']);
  expect(await bare.rows('customers', 'id')).toEqual([[7]]);
});

testOn('sqlite')('the example gives the same where Node forbids generating code', () => {
  const { status, stdout, stderr } = runExample('', '--disallow-code-generation-from-strings');

  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/Inserted 5 entities.*Acme has addresses in Leeds and York/s);
});

testOn('sqlite')('the example refuses an address that it does not understand, without printing it', () => {
  const { status, stderr } = runExample('oracle://scott:tiger@127.0.0.1');

  expect(status).toBe(1);
  expect(stderr).toContain('DATABASE_URL must start with');
  expect(stderr).not.toContain('tiger');
});
