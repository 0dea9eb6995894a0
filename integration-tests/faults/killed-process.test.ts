import { createDatabase } from '../support';
import { stored } from './on-server';
import { shopProgram } from './programs';
import { Customer, newCustomer } from './shop';

test('[F5] a process killed after any statement of a save leaves all its rows or none', async () => {
  const { bare, database, save } = await createDatabase([Customer]);
  const program = shopProgram(
    bare,
    `
    let left = Number(process.argv[2]);
    database.on('statement', ({ sql }) => {
      if (!/INSERT|UPDATE|COMMIT/.test(sql) || --left > 0) return;
      require('node:fs').writeSync(1, sql.slice(0, 6));
      process.kill(process.pid, 'SIGKILL');
    });
    const db = new DbContext(database);
    db.add(Array.from({ length: 120 }, () => newCustomer('killed')));
    await db.saveChanges();`,
  );

  let writes = 0;
  for (;;) {
    const { code, stdout, stderr } = await program.node('main.js', String(++writes));
    expect({ code, stderr }).toEqual({ code: null, stderr: '' });
    expect(await stored(database, 'killed')).toBe(stdout === 'COMMIT' ? 120 : 0);
    if (stdout === 'COMMIT') break;
  }
  expect(writes).toBeGreaterThan(1);
  // No lock outlives the process that held it.
  await save(newCustomer('after'));
  expect(await stored(database, 'after')).toBe(1);
}, 180_000);
