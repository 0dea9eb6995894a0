// An application that shows what the module does, one route for each thing.
import 'reflect-metadata';
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Database, DbContext, Key, type KeyweaveError, TransactionError } from '@keyweave/core';
import { Contexts, KeyweaveModule, Transactional } from '@keyweave/nestjs';
import { Body, Controller, type ExecutionContext, Get, Injectable, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';

type Request = IncomingMessage & { tenant?: unknown };

class Note {
  @Key() id = 0;
  tenant = '';
  text = '';
}

class Notebook extends DbContext {
  readonly notes = this.set(Note);

  async write(tenant: string, text: string) {
    this.add(Object.assign(new Note(), { tenant, text }));
    await this.saveChanges();
  }

  texts() {
    return this.notes
      .orderBy((n) => n.text)
      .select((n) => n.text)
      .toArray();
  }
}

@Injectable()
class Notes {
  constructor(
    private readonly notebook: Notebook,
    private readonly contexts: Contexts,
    private readonly database: Database,
  ) {}

  @Transactional()
  async write(tenant: string, text: string, fail: boolean) {
    await this.notebook.write(tenant, text);
    if (fail) throw new Error('Refused.');
  }

  /** Fails twice as a deadlock would. */
  @Transactional({ retries: 2 })
  async retry(seen: Set<DbContext>) {
    seen.add(this.contexts.current);
    await this.write('retry', `attempt ${seen.size}`, false);
    if (seen.size < 3) throw new TransactionError('deadlock', 'A deadlock.');
    return this.notebook.texts();
  }

  @Transactional({ retries: 2 })
  async writeRetrying(tenant: string) {
    await this.notebook.write(tenant, 'undone');
  }

  readonly atStart: unknown[] = [];

  async onApplicationBootstrap() {
    await this.database.ensureCreated();
    await this.write('job', 'kept', false);
    try {
      await this.notebook.texts();
    } catch (error) {
      this.atStart.push((error as KeyweaveError).code);
    }
    this.atStart.push(await this.contexts.run(() => this.notebook.texts(), { values: { tenant: 'job' } }));
  }
}

@Controller()
class Routes {
  private readonly seen = new Set<DbContext>();

  constructor(
    private readonly db: DbContext,
    private readonly notebook: Notebook,
    private readonly notes: Notes,
    private readonly contexts: Contexts,
  ) {}

  @Get()
  texts() {
    return this.notebook.texts();
  }

  @Get('start')
  start() {
    return this.notes.atStart;
  }

  @Post('overlap')
  async overlap(@Body() { text }: { text: string }) {
    this.seen.add(this.contexts.current);
    this.db.add(Object.assign(new Note(), { text }));
    while (this.seen.size < 5) await sleep(5);
    return this.notebook.entries().map(({ entity }) => (entity as Note).text);
  }

  @Transactional()
  @Post('nested')
  async nested(@Body() { fail }: { fail: boolean }) {
    await this.notes.write('nested', `outer ${fail}`, false);
    await this.notes.write('nested', 'inner', true).catch(() => undefined);
    if (fail) throw new Error('Refused.');
    return {};
  }

  @Post('inside')
  inside() {
    return this.db.transaction(async () => {
      await this.notes.writeRetrying('inside');
      throw new Error('Refused.');
    });
  }

  @Post('retry')
  retry() {
    return this.notes.retry(new Set());
  }

  @Post('slow')
  @Transactional()
  async slow() {
    await this.notebook.write('slow', 'first');
    console.log('Half done');
    await sleep(300);
    await this.notebook.write('slow', 'second');
    return {};
  }
}

@Module({ providers: [{ provide: 'URL', useValue: process.env.DATABASE_URL }], exports: ['URL'] })
class SettingsModule {}

@Module({ controllers: [Routes], providers: [Notes] })
class NotesModule {}

async function connect(url: string) {
  const family = process.env.DATABASE_FAMILY!;
  const database = new Database({
    driver: (await import(`@keyweave/${family}`))[family](url),
    entities: [Note],
    configure: (model) => void model.entity(Note).filter('tenant', (n, values) => n.tenant.eq(values.tenant)),
  });
  return { database, contextOptions: ({ tenant }: Request) => ({ values: { tenant } }) };
}

@Module({
  imports: [
    NotesModule,
    KeyweaveModule.forRootAsync({
      imports: [SettingsModule],
      inject: ['URL'],
      useFactory: connect,
      context: Notebook,
    }),
  ],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: false, abortOnError: false });
app.setGlobalPrefix('api', { exclude: ['retry'] });
app.useGlobalGuards({
  canActivate(execution: ExecutionContext) {
    const request = execution.switchToHttp().getRequest<Request>();
    request.tenant = request.headers['x-tenant'];
    return true;
  },
});
// Nest's own handler ends the process by force, which would hide a connection that stayed open.
process.once('SIGTERM', async () => {
  await app.close();
  const afterwards = await app
    .get(Database)
    .ensureCreated()
    .catch((error: KeyweaveError) => error.code);
  console.log(`Afterwards: ${afterwards}`);
});
await app.listen(0, '127.0.0.1');
console.log(`Listening on ${await app.getUrl()}`);
