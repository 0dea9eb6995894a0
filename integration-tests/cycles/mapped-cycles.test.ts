import {
  Abstract,
  Collection,
  Column,
  Inheritance,
  InverseProperty,
  Key,
  Reference,
  type Related,
  SplitTable,
} from '@keyweave/core';
import { createDatabase, make, permutations } from '../support';

describe.each(['restrict', 'cascade'] as const)('a required ring with %s', (onDelete) => {
  @Inheritance('tpt')
  class Party {
    @Key() id = 0;
    name = '';
  }
  class Company extends Party {
    @Reference(() => Asset, { onDelete }) @InverseProperty(null) flagship?: Related<Asset>;
  }
  @Inheritance('tpc')
  @Abstract()
  class Asset {
    @Key() id = 0;
    @Reference(() => Site, { onDelete }) @InverseProperty(null) site?: Related<Site>;
  }
  class Ship extends Asset {
    tons = 0;
  }
  class Plane extends Asset {
    seats = 0;
  }
  @SplitTable('site_owners', ['ownerId'])
  class Site {
    @Key() id = 0;
    town = '';
    @Column() ownerId!: number;
    @Reference(() => Company, { onDelete }) @InverseProperty(null) owner?: Related<Company>;
    @Collection(() => Party, { nullable: true }) @InverseProperty(null) visitors?: Party[];
  }

  test('[C9] passes through TPT, TPC and a split entity', async () => {
    const { bare, context, save } = await createDatabase([Party, Company, Asset, Ship, Plane]);
    for (const order of permutations([0, 1, 2])) {
      const company = make(Company, { name: 'Acme' });
      const site = make(Site, { town: 'Hull', owner: company, visitors: [company] });
      company.flagship = make(Ship, { tons: 9, site });
      const ring = [company, site, company.flagship];
      await save(...order.map((index) => ring[index]));

      const db = context();
      const found = await db.set(Company).include('flagship.site.owner').single();
      expect(found.flagship).toBeInstanceOf(Ship);
      expect(found.flagship.site.owner).toBe(found);

      const remover = context();
      const refs = [
        remover.ref(Party, company.id),
        remover.ref(Site, site.id),
        remover.ref(Asset, company.flagship.id),
      ];
      remover.remove(onDelete === 'cascade' ? refs[order[0]] : order.map((index) => refs[index]));
      await remover.saveChanges();
      for (const table of ['parties', 'companies', 'ships', 'sites', 'site_owners'])
        expect(await bare.count(table)).toBe(0);
    }
  });
});
