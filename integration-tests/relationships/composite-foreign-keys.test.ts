import {
  Collection,
  Column,
  ForeignKey,
  Key,
  Reference,
  type Related,
  ValidationError,
} from '@keyweave/core';
import { createDatabase, make, modelError } from '../support';

class Project {
  @Key() tenantId = 0;
  @Key() id = 0;
  name = '';
}
class Member {
  @Key() tenantId = 0;
  @Key() id = 0;
  name = '';
}

describe('a tenant in the key and in several foreign keys', () => {
  class Task {
    @Column({ nullable: true }) assigneeId: number | null = null;
    projectId = 0;
    @Key({ order: 2 }) id = 0;
    @Key({ order: 1 }) tenantId = 0;
    @ForeignKey('tenantId', 'projectId') @Reference(() => Project) project?: Project;
    @ForeignKey('tenantId', 'assigneeId') @Reference(() => Member) assignee?: Member | null;
  }

  /** Two tenants whose rows have the same ids. */
  async function tenants() {
    const kit = await createDatabase([Task]);
    const task = (tenantId: number) =>
      make(Task, {
        id: 5,
        project: make(Project, { tenantId, id: 3, name: `p${tenantId}` }),
        assignee: make(Member, { tenantId, id: 4, name: `m${tenantId}` }),
      });
    await kit.save(task(1), task(2));
    return { ...kit, tasks: () => kit.bare.rows('tasks', 'tenant_id', 'id', 'project_id', 'assignee_id') };
  }

  test('[R6] is one column, paired rightly whatever the order of declaration', async () => {
    const { bare, context, tasks } = await tenants();
    expect(await bare.columns('tasks')).toEqual(['assignee_id?', 'id', 'project_id', 'tenant_id']);
    expect(await bare.foreignKeys('tasks')).toEqual([
      'tenant_id, assignee_id -> members(tenant_id, id) restrict',
      'tenant_id, project_id -> projects(tenant_id, id) restrict',
    ]);
    expect(await tasks()).toEqual([
      [1, 5, 3, 4],
      [2, 5, 3, 4],
    ]);

    const found = await context()
      .set(Task)
      .include('project')
      .include('assignee')
      .orderBy((t) => t.tenantId)
      .toArray();
    expect(found.map((task) => [task.project.name, task.assignee?.name])).toEqual([
      ['p1', 'm1'],
      ['p2', 'm2'],
    ]);
    expect(
      await context()
        .set(Task)
        .where((t) => t.assignee.name.eq('m2'))
        .count(),
    ).toBe(1);
  });

  test('[R6] is left alone when an optional relationship is cleared', async () => {
    const { context, tasks } = await tenants();
    const db = context();
    const task = (await db.set(Task).include('assignee').find({ tenantId: 1, id: 5 }))!;
    task.assignee = null;
    await db.saveChanges();

    expect(task).toMatchObject({ tenantId: 1, assigneeId: null });
    expect(await tasks()).toEqual([
      [1, 5, 3, null],
      [2, 5, 3, 4],
    ]);
  });

  test.each([true, false])(
    '[R6] is left alone when an optional principal is deleted (dependent loaded: %p)',
    async (loaded) => {
      const { context, tasks } = await tenants();
      const db = context();
      if (loaded) await db.set(Task).toArray();
      db.remove((await db.set(Member).find({ tenantId: 2, id: 4 }))!);
      await db.saveChanges();
      expect(await tasks()).toEqual([
        [1, 5, 3, 4],
        [2, 5, 3, null],
      ]);

      db.remove([
        (await db.set(Project).find({ tenantId: 2, id: 3 }))!,
        db.ref(Task, { tenantId: 2, id: 5 }),
      ]);
      await db.saveChanges();
      expect(await tasks()).toEqual([[1, 5, 3, 4]]);
    },
  );

  test('[R6] cannot be given two values by two navigations', async () => {
    const { context, tasks } = await tenants();
    const before = await tasks();
    const db = context();
    const project = (await db.set(Project).find({ tenantId: 1, id: 3 }))!;
    const stranger = (await db.set(Member).find({ tenantId: 2, id: 4 }))!;
    const task = make(Task, { id: 6, project, assignee: stranger });
    db.add(task);

    await expect(db.saveChanges()).rejects.toThrow(ValidationError);
    await expect(db.saveChanges()).rejects.toThrow(/tenantId/);
    db.detach(task);
    (await db.set(Task).find({ tenantId: 1, id: 5 }))!.assignee = stranger;
    await expect(db.saveChanges()).rejects.toThrow(/tenantId/);
    expect(await tasks()).toEqual(before);
  });
});

test('[R6] a shared column outside the key is NOT NULL if any use needs that', async () => {
  class Note {
    id = 0;
    @Column() tenantId!: number;
    @Column() projectId!: number;
    @Column({ nullable: true }) readerId!: number;
    @ForeignKey('tenantId', 'readerId') @Reference(() => Member, { nullable: true }) reader?: Member | null;
    @ForeignKey('tenantId', 'projectId') @Reference(() => Project) project?: Project;
  }
  const { bare, context, save } = await createDatabase([Note]);
  expect(await bare.columns('notes')).toEqual(['id', 'project_id', 'reader_id?', 'tenant_id']);
  await save(
    make(Note, {
      project: make(Project, { tenantId: 1, id: 2 }),
      reader: make(Member, { tenantId: 1, id: 3 }),
    }),
  );

  const db = context();
  (await db.set(Note).single()).reader = null;
  await db.saveChanges();
  expect(await bare.rows('notes', 'tenant_id', 'project_id', 'reader_id')).toEqual([[1, 2, null]]);
});

test('[R6] the parts of a foreign key can be ranked on the scalars', async () => {
  class Note {
    id = 0;
    @ForeignKey('project') @Column({ order: 9 }) about = 0;
    @ForeignKey('project') @Column({ order: 4 }) owner = 0;
    @Reference(() => Project) project?: Project;
  }
  const { bare } = await createDatabase([Note]);

  expect(await bare.foreignKeys('notes')).toEqual(['owner, about -> projects(tenant_id, id) restrict']);
});

test('[R6] a foreign key with too few parts is an error that shows both lists', () => {
  class Note {
    noteId = 0;
    about = 0;
    @ForeignKey('about') @Reference(() => Project) project?: Project;
  }
  const { problems } = modelError([Note]);

  expect(problems).toHaveLength(1);
  expect(problems[0].message).toMatch(/Note\.project.*about.*tenantId.*\bid\b/s);
});

test('[R6] a foreign key with a part of the wrong type is an error that shows both lists', () => {
  class Note {
    noteId = 0;
    owner = 0;
    @Column({ type: 'uuid' }) about = '';
    @ForeignKey('owner', 'about') @Reference(() => Project) project?: Project;
  }
  const { problems } = modelError([Note]);

  expect(problems).toHaveLength(1);
  expect(problems[0].message).toMatch(/owner.*about.*uuid/s);
  expect(problems[0].message).toMatch(/tenantId.*\bid\b.*int/s);
});

test("[R7] a room finds its booking's key by name", async () => {
  class Booking {
    @Key({ type: 'date' }) night = '';
    @Key() guestId = 0;
    @Collection(() => Room) rooms?: Room[];
  }
  class Room {
    @Key() number = 0;
    @Key() guestId = 0;
    @Key() night = '';
    beds = 1;
    @Reference(() => Booking) booking?: Related<Booking>;
  }
  const { bare, context, save } = await createDatabase([Booking]);
  expect(await bare.columns('rooms')).toEqual(['beds', 'guest_id', 'night', 'number']);
  expect(await bare.foreignKeys('rooms')).toEqual(['night, guest_id -> bookings(night, guest_id) cascade']);
  const booking = (night: string, numbers: number[]) =>
    make(Booking, { night, guestId: 7, rooms: numbers.map((number) => make(Room, { number })) });
  await save(booking('2026-03-07', [101]), booking('2026-03-08', [101, 102]));

  const db = context();
  const room = (await db
    .set(Room)
    .include('booking.rooms')
    .find({ number: 102, guestId: 7, night: '2026-03-08' }))!;
  expect(room.booking.rooms.map(({ number }) => number).sort()).toEqual([101, 102]);
  room.beds = 2;
  db.remove((await db.set(Booking).find({ night: '2026-03-07', guestId: 7 }))!);
  await db.saveChanges();
  expect(await bare.rows('rooms', 'night', 'number', 'beds')).toEqual([
    ['2026-03-08', 101, 1],
    ['2026-03-08', 102, 2],
  ]);
});
