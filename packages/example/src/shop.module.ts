import { Module, type DynamicModule } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ConsoleModule } from '@oncommit/console';
import { TransactionalModule } from '@oncommit/core';
import { DurableModule } from '@oncommit/durable';
import { OutboxModule } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { WorkflowModule } from '@oncommit/workflow';
import { DataSource } from 'typeorm';
import { AuditEntry } from './audit/audit-entry.entity.js';
import { AuditService } from './audit/audit.service.js';
import { Coupon } from './catalog/coupon.entity.js';
import { CouponsService } from './catalog/coupons.service.js';
import { Product } from './catalog/product.entity.js';
import { ProductsController } from './catalog/products.controller.js';
import { SampleData } from './catalog/sample-data.js';
import { StockService } from './catalog/stock.service.js';
import type { Config } from './config.js';
import { Order } from './orders/order.entity.js';
import { OrderWorkflow } from './orders/order.workflow.js';
import { OrdersController } from './orders/orders.controller.js';
import { OrdersService } from './orders/orders.service.js';
import { RefundsService } from './orders/refunds.service.js';
import { BankRefund } from './payments/bank-refund.entity.js';
import { Bank } from './payments/bank.js';
import { ClosingService } from './payments/closing.service.js';
import { DailyTotal } from './payments/daily-total.entity.js';
import { LedgerEntry } from './payments/ledger-entry.entity.js';
import { LedgerService } from './payments/ledger.service.js';
import { PaymentsController } from './webhooks/payments.controller.js';
import { Carrier } from './shipping/carrier.js';

const entities = [AuditEntry, BankRefund, Coupon, DailyTotal, LedgerEntry, Order, Product];

@Module({
  imports: [
    TypeOrmModule.forFeature(entities),
    TransactionalModule.registerAsync({
      inject: [DataSource],
      useFactory: (dataSource: DataSource) => ({ adapters: new TypeOrmTransactionAdapter(dataSource) }),
    }),
    WorkflowModule.register(),
    DurableModule.register(),
    // Stands in for your check that the user is an operator. The shop listens on loopback only, and the test of
    // the host name keeps out a web page that points its own name there.
    ConsoleModule.register({
      path: '/console',
      authorize: (request) => ['127.0.0.1', 'localhost'].includes(request.hostname),
    }),
  ],
  controllers: [OrdersController, PaymentsController, ProductsController],
  providers: [
    AuditService,
    Bank,
    Carrier,
    ClosingService,
    CouponsService,
    LedgerService,
    RefundsService,
    OrdersService,
    OrderWorkflow,
    SampleData,
    StockService,
  ],
})
export class ShopModule {
  static register(config: Config): DynamicModule {
    return {
      module: ShopModule,
      imports: [
        TypeOrmModule.forRoot({
          type: 'postgres',
          url: config.DATABASE_URL,
          entities,
          entityPrefix: 'shop_',
          // Good for a sample. With data that matters, use migrations.
          synchronize: true,
          retryAttempts: 1,
        }),
        OutboxModule.register({ relay: config.RELAY && { lease: config.LEASE_MS } }),
      ],
    };
  }
}
