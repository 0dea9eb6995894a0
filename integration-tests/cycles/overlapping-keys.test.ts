import {
  Collection,
  Column,
  ForeignKey,
  InverseProperty,
  Key,
  Reference,
  type Related,
} from '@keyweave/core';
import { createDatabase, make, permutations, target } from '../support';

describe.each([true, false])('a header whose current item is nullable: %s', (nullable) => {
  class Header {
    @Key() id = 0;
    @Column({ type: 'int', nullable }) currentItemId!: number | null;
    @Collection(() => Item) @InverseProperty('header') items?: Item[];
    @Reference(() => Item)
    @ForeignKey('id', 'currentItemId')
    @InverseProperty(null)
    currentItem?: Related<Item> | null;
  }
  class Item {
    @Key() headerId = 0;
    @Key() id = 0;
    text = '';
    @Reference(() => Header) header?: Related<Header>;
  }
  const configure = (model) => void model.entity(Header).databaseGenerated('id', 'identity');
  const header = (name: string) => {
    const items = [1, 2].map((id) => make(Item, { id, text: `${name}${id}` }));
    return make(Header, { items, currentItem: items[1] });
  };

  test('[C3] is saved, joined by both columns, moved and deleted', async () => {
    const { bare, context, save } = await createDatabase([Header], { configure });
    expect(await bare.foreignKeys('headers')).toEqual([
      'id, current_item_id -> items(header_id, id) restrict',
    ]);
    const [first, second] = [header('a'), header('b')];
    await save(second.items![0], first, second);
    expect(first.items!.map(({ headerId }) => headerId)).toEqual([first.id, first.id]);

    const db = context();
    const [found, ...others] = await db
      .set(Header)
      .where((h) => h.currentItem.text.eq('a2'))
      .include('currentItem')
      .include('items')
      .toArray();
    expect([found.id, found.currentItem!.text, others]).toEqual([first.id, 'a2', []]);

    db.remove(found.currentItem!);
    found.currentItem = make(Item, { id: 3, text: 'a3', header: found });
    expect(await db.saveChanges()).toEqual({ inserted: 1, updated: 1, deleted: 1 });
    expect(found.items.map(({ text }) => text)).toEqual(['a1', 'a3']);

    const remover = context();
    remover.remove([remover.ref(Header, first.id), (await remover.set(Header).find(second.id))!]);
    await remover.saveChanges();
    expect([await bare.count('headers'), await bare.count('items')]).toEqual([0, 0]);
  });
});

class Husband {
  @Key() id = 0;
  @Column() wifeId!: number;
  @Reference(() => Wife) wife?: Related<Wife>;
}
class Wife {
  @Key() id = 0;
  @Column() husbandId!: number;
  @Reference(() => Husband) husband?: Related<Husband>;
}

test('[C4] two classes that each hold a foreign key to the other', async () => {
  const { bare, context, save } = await createDatabase([Husband]);
  for (const order of permutations([0, 1])) {
    const pair = [new Husband(), new Wife()] as const;
    Object.assign(pair[0], { wife: pair[1] });
    Object.assign(pair[1], { husband: pair[0] });
    await save(...order.map((index) => pair[index]));
    expect(await bare.rows('husbands', 'id', 'wife_id')).toEqual([[pair[0].id, pair[1].id]]);
    expect(await bare.rows('wives', 'id', 'husband_id')).toEqual([[pair[1].id, pair[0].id]]);

    const db = context();
    const refs = [db.ref(Husband, pair[0].id), db.ref(Wife, pair[1].id)];
    db.remove(order.map((index) => refs[index]));
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 2 });
    expect(await bare.count('wives')).toBe(0);
  }
});

test('[C5] rows with no cycle need no second pass, however the tables depend on each other', async () => {
  class Team {
    @Key() id = 0;
    @Reference(() => Player, { nullable: true }) @InverseProperty(null) founder?: Related<Player> | null;
  }
  class Player {
    @Key() id = 0;
    @Reference(() => Team) @InverseProperty(null) team?: Related<Team>;
  }
  const { bare, save, record } = await createDatabase([Team]);
  for (const depth of [2, 50]) {
    let player: Player | null = null;
    for (let level = 0; level < depth; level++)
      player = make(Player, { team: make(Team, { founder: player }) });
    const statements = await record(() => save(player!));
    const updates = statements.filter(({ sql }) => /\bUPDATE\b/.test(sql));
    expect(updates).toHaveLength(target.family === 'mysql' && depth > 2 ? 1 : 0);
    expect(await bare.query('SELECT founder_id FROM teams WHERE id = ?', [player!.team!.id])).toEqual([
      { founder_id: player!.team!.founder!.id },
    ]);
  }
});

test('[C6] a group needs an approver, who is a member of a group', async () => {
  class Group {
    @Key() id = 0;
    @Reference(() => Member) @InverseProperty(null) approver?: Related<Member>;
    @Collection(() => Member, { onDelete: 'cascade' }) @InverseProperty('group') members?: Member[];
  }
  class Member {
    @Key() id = 0;
    @Reference(() => Group) group?: Related<Group>;
  }
  const { bare, context, save } = await createDatabase([Group]);
  const [ann, bob, cy] = [new Member(), new Member(), new Member()];
  const groups = [
    make(Group, { members: [ann, cy], approver: bob }),
    make(Group, { members: [bob], approver: ann }),
  ];
  await save(groups[0], groups[1]);

  const db = context();
  const stored = await db
    .set(Group)
    .include('approver.group')
    .orderBy((group) => group.id)
    .toArray();
  expect(stored.map(({ approver }) => approver.group)).toEqual([stored[1], stored[0]]);

  const alone = context();
  alone.remove(alone.ref(Group, groups[0].id));
  await expect(alone.saveChanges()).rejects.toMatchObject({ kind: 'foreignKey' });
  alone.remove(alone.ref(Group, groups[1].id));
  await alone.saveChanges();
  expect([await bare.count('groups'), await bare.count('members')]).toEqual([0, 0]);
});
