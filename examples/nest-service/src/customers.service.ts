import type { Page, Patch } from '@keyweave/core';
import { Transactional } from '@keyweave/nestjs';
import { BadRequestException, Injectable, NotFoundException } from '@nestjs/common';
import { Customer, type Payment } from './model.js';
import { Shop } from './shop.js';

/** A singleton: the injected context stands for that of the current request. */
@Injectable()
export class CustomersService {
  constructor(private readonly shop: Shop) {}

  list(after?: string): Promise<Page<Customer>> {
    return this.shop.customers.orderBy((c) => c.name).page({ size: 20, after });
  }

  async get(id: number): Promise<Customer> {
    const customer = await this.shop.customers.include('addresses').include('payments').find(id);
    if (!customer) throw new NotFoundException();
    return customer;
  }

  /** One save inserts the whole cycle. */
  async create(customer: Customer): Promise<Customer> {
    if (!customer.addresses?.length) throw new BadRequestException('A customer needs an address.');
    customer.defaultAddress = customer.addresses[0];
    this.shop.add(customer);
    await this.shop.saveChanges();
    return customer;
  }

  async update(id: number, patch: Patch<Customer>): Promise<Customer> {
    await this.get(id);
    const customer = await this.shop.merge(Customer, Object.assign(patch, { id }));
    await this.shop.saveChanges();
    return customer;
  }

  async remove(id: number): Promise<void> {
    this.shop.remove(await this.get(id));
    await this.shop.saveChanges();
  }

  /** The balance and the payment are written together, or not at all. */
  @Transactional()
  async pay(id: number, payment: Payment): Promise<Payment> {
    const customer = this.shop.customers.where({ id });
    const found = await customer.executeUpdate((c) => ({ balance: c.balance.add(payment.amount) }));
    if (found === 0) throw new NotFoundException();
    payment.customer = this.shop.ref(Customer, id);
    this.shop.add(payment);
    await this.shop.saveChanges();
    return payment;
  }
}
