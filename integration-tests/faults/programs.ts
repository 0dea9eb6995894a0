import { target, type Sandbox } from '../support';
import { createProject, type Project } from '../support/project';

/** A project whose main.js runs `body` on the sandbox, with `database`, `DbContext` and the shop's classes. */
export function shopProgram(bare: Sandbox, body: string): Project {
  return createProject({
    'main.js': `
      const { Database, DbContext } = require('@keyweave/core');
      const { ${target.family} } = require('@keyweave/${target.family}');
      class Customer { id = 0; name = ''; }
      class Address { id = 0; town = ''; }
      const database = new Database({ driver: ${target.family}(${JSON.stringify(bare.url)}), entities: [Customer, Address], configure(model) {
        model.entity(Customer).column('homeId', { type: 'int' }).reference('home', () => Address).collection('addresses', () => Address);
        model.entity(Address).column('customerId', { type: 'int' }).reference('customer', () => Customer);
      } });
      function newCustomer(name) {
        const home = Object.assign(new Address(), { town: name + ' town' });
        return Object.assign(new Customer(), { name, home, addresses: [home] });
      }
      (async () => { ${body} })().finally(() => database.close());`,
  });
}
