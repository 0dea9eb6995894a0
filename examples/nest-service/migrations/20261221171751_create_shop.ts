import type { MigrationBuilder } from '@keyweave/migrations';

export const format = 1;
export const follows: string[] = [];

export function up(m: MigrationBuilder): void {
  m.createTable('customers', {
    columns: [
      { name: 'id', type: 'int', identity: true },
      { name: 'version', type: 'int' },
      { name: 'name', type: 'string', length: 80 },
      { name: 'email', type: 'string', length: 120 },
      { name: 'balance', type: 'decimal', precision: 18, scale: 2 },
      { name: 'default_address_id', type: 'int' },
    ],
    primaryKey: { name: 'pk_customers', columns: ['id'] },
    foreignKeys: [
      {
        name: 'fk_customers_default_address_id',
        columns: ['default_address_id'],
        references: 'addresses',
        referencedColumns: ['id'],
        onDelete: 'restrict',
      },
    ],
    indexes: [
      { name: 'ux_customers_email', columns: ['email'], unique: true },
      { name: 'ix_customers_default_address_id', columns: ['default_address_id'] },
    ],
    checks: [
      {
        name: 'credit_limit',
        condition: ['lte', { column: 'balance' }, { value: '1000', type: 'decimal' }],
      },
    ],
  });
  m.createTable('addresses', {
    columns: [
      { name: 'id', type: 'int', identity: true },
      { name: 'town', type: 'string', length: 80 },
      { name: 'customer_id', type: 'int' },
    ],
    primaryKey: { name: 'pk_addresses', columns: ['id'] },
    foreignKeys: [
      {
        name: 'fk_addresses_customer_id',
        columns: ['customer_id'],
        references: 'customers',
        referencedColumns: ['id'],
        onDelete: 'cascade',
      },
    ],
    indexes: [{ name: 'ix_addresses_customer_id', columns: ['customer_id'] }],
  });
  m.createTable('payments', {
    columns: [
      { name: 'id', type: 'int', identity: true },
      { name: 'discriminator', type: 'string' },
      { name: 'amount', type: 'decimal', precision: 18, scale: 2 },
      { name: 'paid_at', type: 'datetime' },
      { name: 'customer_id', type: 'int' },
      { name: 'card_token', type: 'string', length: 40, nullable: true },
      { name: 'remittance', type: 'string', length: 35, nullable: true },
    ],
    primaryKey: { name: 'pk_payments', columns: ['id'] },
    foreignKeys: [
      {
        name: 'fk_payments_customer_id',
        columns: ['customer_id'],
        references: 'customers',
        referencedColumns: ['id'],
        onDelete: 'cascade',
      },
    ],
    indexes: [{ name: 'ix_payments_customer_id', columns: ['customer_id'] }],
    checks: [
      {
        name: 'ck_payments_card_token_required',
        condition: [
          'or',
          ['ne', { column: 'discriminator' }, 'CardPayment'],
          ['isNotNull', { column: 'card_token' }],
        ],
      },
      {
        name: 'ck_payments_remittance_required',
        condition: [
          'or',
          ['ne', { column: 'discriminator' }, 'BankTransfer'],
          ['isNotNull', { column: 'remittance' }],
        ],
      },
      {
        name: 'positive_amount',
        condition: ['gt', { column: 'amount' }, { value: '0', type: 'decimal' }],
      },
    ],
  });
}

export function down(m: MigrationBuilder): void {
  m.dropTable('payments');
  m.dropTable('addresses');
  m.dropTable('customers');
}
