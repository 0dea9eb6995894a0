import { Column, type DbContext, Inheritance, InverseProperty, Reference } from '@keyweave/core';
import fc from 'fast-check';
import { createDatabase } from '../support';
import { Dice, dice } from './dice';

const CASES_A_SCHEMA = 5;
const CASES = Number(process.env.KEYWEAVE_RUNS ?? 40);
const SEED = Number(process.env.KEYWEAVE_SEED ?? 7);

const NAVIGATIONS = ['first', 'second', 'inner', 'tagged'] as const;
type Navigation = (typeof NAVIGATIONS)[number];
const ALTERNATE_KEYS = ['sku', 'serial', 'slug'] as const;
type AlternateKey = (typeof ALTERNATE_KEYS)[number];
type Thing = { id: number; code: string } & { [key in AlternateKey]?: string } & {
  [name in Navigation]?: Thing | null;
};
type Kind = new () => Thing;

const rule = fc.record({
  principal: fc.constantFrom('Item', 'Item.sku', 'Box', 'Box.serial', 'Bag', 'Tag', 'Tag.slug'),
  onDelete: fc.constantFrom('cascade', 'cascade', 'cascade', 'setNull'),
  constrained: fc.boolean(),
});
const schema = fc.record({
  strategy: fc.constantFrom('tph', 'tpt', 'tpc'),
  rules: fc.record({ first: rule, second: rule, inner: rule, tagged: rule }),
});
type Schema = typeof schema extends fc.Arbitrary<infer T> ? T : never;

function modelOf({ strategy, rules }: Schema) {
  const targetOf = (navigation: Navigation): Kind => kinds[rules[navigation].principal.split('.')[0]];
  const reference = (navigation: Navigation) => {
    const { principal, onDelete, constrained } = rules[navigation];
    const key = principal.split('.').at(1) as AlternateKey | undefined;
    return Reference(() => targetOf(navigation), {
      nullable: true,
      onDelete,
      principalKey: key && [key],
      constraint: constrained ? undefined : false,
    });
  };
  @Inheritance(strategy)
  class Item {
    id = 0;
    @Column({ length: 12 }) code = '';
    @Column({ length: 12 }) sku = '';
    @InverseProperty(null) @reference('first') first?: Thing | null;
    @InverseProperty(null) @reference('second') second?: Thing | null;
  }
  class Box extends Item {
    @Column({ length: 12 }) serial = '';
    @InverseProperty(null) @reference('inner') inner?: Thing | null;
  }
  class Bag extends Item {}
  class Tag {
    id = 0;
    @Column({ length: 12 }) code = '';
    @Column({ length: 12 }) slug = '';
    @InverseProperty(null) @reference('tagged') tagged?: Thing | null;
  }
  const kinds: Record<string, Kind> = { Item, Box, Bag, Tag };
  const navigationsOf = (thing: object): Navigation[] =>
    thing instanceof Tag
      ? ['tagged']
      : thing instanceof Box
        ? ['first', 'second', 'inner']
        : ['first', 'second'];
  const baseOf = (thing: object): Kind => (thing instanceof Tag ? Tag : Item);
  return { kinds: Object.values(kinds), targetOf, navigationsOf, baseOf };
}
type Model = ReturnType<typeof modelOf>;

function randomTarget(name: Navigation, things: Thing[], { targetOf }: Model, choose: Dice): Thing | null {
  const candidates = things.filter((other) => other instanceof targetOf(name));
  return choose.oneIn(2) ? null : (choose.pick(candidates) ?? null);
}

function randomThings(model: Model, choose: Dice): Thing[] {
  const things = Array.from({ length: 14 }, (_, place) => {
    const thing = new (choose.pick(model.kinds))();
    thing.code = `c${place}`;
    for (const key of ALTERNATE_KEYS) if (key in thing) thing[key] = `${key}${place}`;
    return thing;
  });
  for (const thing of things)
    for (const name of model.navigationsOf(thing)) thing[name] = randomTarget(name, things, model, choose);
  return things;
}

/** Each survivor's code, with the codes that its navigations lead to. */
function expectedAfter(removed: Thing[], things: Thing[], { rules }: Schema, { navigationsOf }: Model) {
  const gone = new Set<Thing | null | undefined>(removed);
  for (const principal of gone) {
    const follows = (thing: Thing) =>
      NAVIGATIONS.some((name) => thing[name] === principal && rules[name].onDelete === 'cascade');
    for (const thing of things.filter(follows)) gone.add(thing);
  }
  const targets = (thing: Thing) =>
    navigationsOf(thing).map((name) => (gone.has(thing[name]) ? null : (thing[name]?.code ?? null)));
  return Object.fromEntries(
    things.filter((thing) => !gone.has(thing)).map((thing) => [thing.code, targets(thing)]),
  );
}

async function readAll(db: DbContext, { kinds, navigationsOf, baseOf }: Model) {
  const things: Thing[] = [];
  for (const base of new Set(kinds.map((kind) => baseOf(new kind()))))
    things.push(...(await db.set(base).toArray()));
  for (const thing of things) for (const name of navigationsOf(thing)) await db.load(thing, name);
  const stored = things.map((thing) => [
    thing.code,
    navigationsOf(thing).map((name) => thing[name]?.code ?? null),
  ]);
  return { things, stored: Object.fromEntries(stored) };
}

test(
  'a deletion has the same outcome whether the rows that it reaches are loaded, known by key or unknown',
  async () => {
    const property = fc.asyncProperty(fc.noShrink(schema), dice, async (spec, stream) => {
      const choose = new Dice(stream);
      const model = modelOf(spec);
      const { bare, context, save } = await createDatabase(model.kinds);
      for (let done = 0; done < CASES_A_SCHEMA; done++) {
        const things = randomThings(model, choose);
        await save(...things);
        const removed = [choose.pick(things), choose.pick(things)];
        const db = context();
        const held = new Map<Thing, Thing>();
        for (const thing of things.filter((each) => removed.includes(each) || !choose.oneIn(4))) {
          const kind = choose.oneIn(3) ? (thing.constructor as Kind) : model.baseOf(thing);
          held.set(thing, choose.oneIn(4) ? (await db.set(kind).find(thing.id))! : db.ref(kind, thing.id));
        }
        for (const [thing, entity] of held) {
          if (!choose.oneIn(5)) continue;
          const name = choose.pick(model.navigationsOf(entity));
          const target = (thing[name] = randomTarget(name, things, model, choose));
          entity[name] = target && (await db.set(model.baseOf(target)).find(target.id));
        }
        db.remove(removed.map((thing) => held.get(thing)!));
        await db.saveChanges();

        const expected = expectedAfter(removed, things, spec, model);
        for (const [{ code }, entity] of held)
          expect([code, db.entry(entity).state]).toEqual([code, code in expected ? 'unchanged' : 'detached']);
        const fresh = context();
        const { things: survivors, stored } = await readAll(fresh, model);
        expect(stored).toEqual(expected);
        fresh.remove(survivors);
        await fresh.saveChanges();
      }
      await bare.dispose();
    });
    await fc.assert(property, { seed: SEED, numRuns: Math.ceil(CASES / CASES_A_SCHEMA) });
  },
  Math.max(120_000, CASES * 3000),
);
