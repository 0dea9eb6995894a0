import 'reflect-metadata';
import { Database } from '@keyweave/core';
import { Migrator } from '@keyweave/migrations';
import { NestFactory } from '@nestjs/core';
import { migrations } from '../migrations/index.js';
import { AppModule } from './app.module.js';

const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
app.enableShutdownHooks();
// Several instances may start at once: each migration is applied by one of them.
await new Migrator(app.get(Database), { migrations }).up();
await app.listen(process.env.PORT ?? 3000, process.env.HOST ?? '127.0.0.1');
console.log(`Listening on ${await app.getUrl()}`);
