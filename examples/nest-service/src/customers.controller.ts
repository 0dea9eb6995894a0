import { EntityTransformer } from '@keyweave/class-transformer';
import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Query,
} from '@nestjs/common';
import { CustomersService } from './customers.service.js';
import { Customer, Payment } from './model.js';

const DETAIL = { include: ['addresses', 'payments'] };

@Controller('customers')
export class CustomersController {
  constructor(
    private readonly customers: CustomersService,
    private readonly transformer: EntityTransformer,
  ) {}

  @Get()
  async list(@Query('after') after?: string): Promise<object> {
    const page = await this.customers.list(after);
    return { ...page, items: this.transformer.toPlain(page.items) };
  }

  @Get(':id')
  async get(@Param('id', ParseIntPipe) id: number): Promise<object> {
    return this.transformer.toPlain(await this.customers.get(id), DETAIL);
  }

  @Post()
  async create(@Body() body: unknown): Promise<object> {
    const customer = this.transformer.toEntity(Customer, body, {
      allow: ['name', 'email', 'addresses.town'],
    });
    return this.transformer.toPlain(await this.customers.create(customer), DETAIL);
  }

  @Patch(':id')
  async update(@Param('id', ParseIntPipe) id: number, @Body() body: unknown): Promise<object> {
    const patch = this.transformer.toPatch(Customer, body, { allow: ['version', 'name', 'email'] });
    return this.transformer.toPlain(await this.customers.update(id, patch), DETAIL);
  }

  @Delete(':id')
  @HttpCode(204)
  remove(@Param('id', ParseIntPipe) id: number): Promise<void> {
    return this.customers.remove(id);
  }

  @Post(':id/payments')
  async pay(@Param('id', ParseIntPipe) id: number, @Body() body: unknown): Promise<object> {
    const allow = ['$type', 'amount', 'cardToken', 'remittance'];
    const payment = this.transformer.toEntity(Payment, body, { allow });
    return this.transformer.toPlain(await this.customers.pay(id, payment));
  }
}
