import { Session } from 'node:inspector/promises';
import { modelOf } from '../../test-support/models';
import type { ModelOptions } from './build-model';

const named = (name: string, made) => Object.defineProperty(made, 'name', { value: name });

/** Groups of five entities, with a hierarchy, an owned value, a many-to-many, and references to one hub. */
function domainOf(entities: number): Omit<ModelOptions, 'entities'> {
  class Tenant {
    id = 0;
  }
  class Address {
    town = '';
  }
  class Row {
    id = 0;
    name = '';
  }
  return {
    configure(model) {
      let previous = Tenant;
      for (let group = 0; group < entities / 5; group++) {
        const [Base, Line, Tag] = ['Base', 'Line', 'Label'].map((name) =>
          named(name + group, class extends Row {}),
        );
        const earlier = previous;
        model
          .entity<Record<string, unknown>>(Base)
          .inheritance((['tph', 'tpt', 'tpc'] as const)[group % 3])
          .reference('tenant', () => Tenant)
          .reference('earlier', () => earlier)
          .owned('address', () => Address)
          .collection('lines', () => Line)
          .collection('tags', () => Tag);
        model.entity<Record<string, unknown>>(Tag).collection('bases', () => Base);
        model
          .entity<Record<string, unknown>>(Line)
          .reference('base', () => Base)
          .index('name');
        for (const side of ['Left', 'Right'])
          model
            .entity<Record<string, unknown>>(named(side + group, class extends Base {}))
            .column(side, { type: 'int' });
        previous = Line;
      }
    },
  };
}

/** How often a block of our code ran: a measure of time that no other process disturbs. */
async function stepsOf(session: Session, work: () => unknown): Promise<number> {
  await session.post('Profiler.takePreciseCoverage');
  work();
  const { result } = await session.post('Profiler.takePreciseCoverage');
  return result
    .filter(({ url }) => url.includes('conventions'))
    .flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges))
    .reduce((sum, { count }) => sum + count, 0);
}

/** The values that the model keeps alive. */
function sizeOf(model: object): number {
  const reached = new Set([model]);
  let size = 0;
  for (const each of reached) {
    for (const value of each instanceof Set ? each : Object.values(each)) {
      size++;
      if (typeof value === 'object' && value !== null) reached.add(value);
    }
  }
  return size;
}

test('[F7] four times the entities take four times the steps and the memory', async () => {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  const measure = async (entities: number) => {
    let model;
    const steps = await stepsOf(session, () => (model = modelOf([], domainOf(entities))));
    return { steps, size: sizeOf(model) };
  };
  const [small, large] = [await measure(105), await measure(420)];
  await session.post('Profiler.stopPreciseCoverage');
  session.disconnect();

  for (const growth of [large.steps / small.steps, large.size / small.size]) {
    expect(growth).toBeGreaterThan(3.5);
    expect(growth).toBeLessThan(4.1);
  }
});
