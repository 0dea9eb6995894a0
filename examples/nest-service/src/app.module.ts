import { EntityTransformer } from '@keyweave/class-transformer';
import { Database } from '@keyweave/core';
import { KeyweaveModule } from '@keyweave/nestjs';
import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { CustomersController } from './customers.controller.js';
import { CustomersService } from './customers.service.js';
import { createDatabase } from './database.js';
import { ErrorsFilter } from './errors.filter.js';
import { Shop } from './shop.js';

@Module({
  imports: [KeyweaveModule.forRoot({ database: createDatabase(), context: Shop })],
  controllers: [CustomersController],
  providers: [
    CustomersService,
    {
      provide: EntityTransformer,
      inject: [Database],
      useFactory: (database: Database) => new EntityTransformer(database),
    },
    { provide: APP_FILTER, useClass: ErrorsFilter },
  ],
})
export class AppModule {}
