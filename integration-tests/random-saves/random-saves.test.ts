import { Database, DbContext } from '@keyweave/core';
import type { Driver } from '@keyweave/core/driver';
import fc from 'fast-check';
import { createSandbox } from '../support';
import { Dice, dice } from './dice';
import { randomDraft } from './edits';
import { copyState, settle, type State } from './oracle';
import { Player } from './player';
import { describeShape, mapShapes, schemaSpec, shapesOf } from './schemas';
import { expectTables, type Records } from './tables';

// A case is one sequence of saves. Making tables is slow, so each schema serves several cases.
const CASES_A_SCHEMA = 5;
const SAVES_A_CASE = 4;
const CASES = Number(process.env.KEYWEAVE_RUNS ?? 60);
const SEED = Number(process.env.KEYWEAVE_SEED ?? 4);
const TIMEOUT_MS = Math.max(120_000, CASES * 3000);

/** The real driver, except that the database is made to refuse one chosen statement. */
class Saboteur {
  statementsUntilFailure = Infinity;
  readonly log: string[] = [];

  wrap(driver: Driver): Driver {
    const connect = driver.connect.bind(driver);
    driver.connect = async (options) => {
      const connection = await connect(options);
      const execute = connection.execute.bind(connection);
      connection.execute = (statement) => {
        if (this.statementsUntilFailure-- === 0)
          return execute({ sql: 'SELECT * FROM sabotage', parameters: [] });
        this.log.push(`${statement.sql} -- ${statement.parameters.join(' | ')}`);
        return execute(statement);
      };
      return connection;
    };
    return driver;
  }
}

type Save = (player: Player, saboteur: Saboteur, expectOldTables: () => Promise<unknown>) => Promise<unknown>;

function checkRandomSaves(cases: number, save: Save): Promise<void> {
  const property = fc.asyncProperty(schemaSpec, dice, async (spec, stream) => {
    const dice = new Dice(stream);
    const shapes = shapesOf(spec);
    const bare = await createSandbox();
    const saboteur = new Saboteur();
    let player: Player | undefined;
    let stored: State = new Map();
    let records: Records = new Map();
    try {
      const driver = saboteur.wrap(bare.driver());
      const database = new Database({
        driver,
        entities: [],
        naming: 'preserve',
        configure: (model) => mapShapes(model, shapes),
      });
      await database.ensureCreated();

      for (let round = 1; round <= CASES_A_SCHEMA * SAVES_A_CASE; round++) {
        const endsCase = round % SAVES_A_CASE === 0;
        const draft = endsCase ? copyState(stored) : randomDraft(dice, shapes, stored);
        if (endsCase) for (const row of draft.values()) row.removed = true;
        if (!player || dice.oneIn(2)) player = new Player(new DbContext(database), dice, shapes);
        else player.log.splice(0, Infinity, 'after an earlier save on this context');
        await player.play(draft, stored, records);

        saboteur.log.length = 0;
        await save(player, saboteur, () => expectTables(bare, shapes, stored));
        const settled = settle(draft, stored);
        records = await expectTables(bare, shapes, settled);
        player.expectObjects(settled, records);
        expect(await player.db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
        stored = settled;
      }
    } catch (error) {
      const rows = [...stored.values()].map(({ shape, ...row }) => `${shape.name} ${JSON.stringify(row)}`);
      const schema = shapes.map(describeShape);
      const story = [
        String(error),
        'Schema:',
        ...schema,
        'Stored:',
        ...rows,
        'Edits:',
        ...(player?.log ?? []),
        'Sent:',
        ...saboteur.log,
      ];
      throw new Error(story.join('\n'), { cause: error });
    } finally {
      await bare.dispose();
    }
  });
  const { KEYWEAVE_PATH: path } = process.env;
  return fc.assert(property, {
    seed: SEED,
    path,
    numRuns: Math.ceil(cases / CASES_A_SCHEMA),
    endOnFailure: true,
    unbiased: true,
  });
}

test(
  'random edits of random schemas leave the tables and the objects as an oracle says',
  () => checkRandomSaves(CASES, ({ db }) => db.saveChanges()),
  TIMEOUT_MS,
);

test(
  'a save that fails at any one of its statements changes nothing, and succeeds when tried again',
  () =>
    checkRandomSaves(
      process.env.KEYWEAVE_RUNS ? CASES : CASES / 4,
      async (player, saboteur, expectOldTables) => {
        const objects = player.describeObjects();
        for (let statement = 0; ; statement++) {
          saboteur.statementsUntilFailure = statement;
          saboteur.log.length = 0;
          const failure = await player.db.saveChanges().then(
            () => undefined,
            (error: Error) => error,
          );
          const sabotaged = saboteur.statementsUntilFailure < 0;
          saboteur.statementsUntilFailure = Infinity;
          if (!sabotaged && failure) throw failure;
          if (!sabotaged) return;
          expect(String(failure?.cause)).toContain('sabotage');
          await expectOldTables();
          expect(player.describeObjects()).toEqual(objects);
        }
      },
    ),
  TIMEOUT_MS,
);

test(
  'a save that is read back and then rolled back succeeds when tried again',
  () =>
    checkRandomSaves(process.env.KEYWEAVE_RUNS ? CASES : CASES / 4, async (player, _, expectOldTables) => {
      const failing = player.db.transaction(async () => {
        await player.db.saveChanges();
        await player.reread();
        throw new Error('stop');
      });
      await expect(failing).rejects.toThrow('stop');
      await expectOldTables();
      await player.db.saveChanges();
    }),
  TIMEOUT_MS,
);
