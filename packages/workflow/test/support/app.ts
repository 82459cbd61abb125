import { Test } from '@nestjs/testing';
import {
  MemoryTransactionAdapter,
  TransactionalModule,
  TransactionalEventPublisher,
  TransactionManager,
} from '@oncommit/core';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { memoryStore, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { typeOrmStore } from '@oncommit/workflow/typeorm';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column({ type: 'varchar', nullable: true }) status: string;
  @Column({ type: 'varchar', nullable: true }) review: string;
  @Column({ type: 'int', default: 0 }) cents: number;
  @Column({ type: 'int', default: 1 }) items: number;
}

/** What handlers write beside their entity. */
@Entity('lines')
export class Line {
  @PrimaryGeneratedColumn() id: number;
  @Column({ type: 'int' }) orderId: number;
  @Column({ type: 'varchar' }) text: string;
}

/** A `@Workflow` provider whose methods are `handlers`. */
export function provide(flow, options, handlers = {}) {
  @Workflow(flow, options)
  class Provider {}
  Object.assign(Provider.prototype, handlers);
  return Provider;
}

/**
 * Starts an application on `db`, or on none. It has no relay unless `outbox` asks for one, so tests call `drain`.
 * `providers` gets a function that makes the store for a field of `Order`.
 */
export async function startApp(db, providers, { outbox = {}, workflow = {}, typeOrm = {}, core = {} }: any = {}) {
  const dataSource =
    db &&
    (await new DataSource({
      ...db.typeOrm,
      entities: [Order, Line],
      synchronize: true,
      poolSize: 5,
      ...typeOrm,
    }).initialize());
  const [orders, reviews, lines] = [memoryStore({ state: 'status' }), memoryStore({ state: 'review' }), memoryStore()];
  const store = (field: any = 'status') => (db ? typeOrmStore(Order, field) : field === 'review' ? reviews : orders);
  const adapters = db ? new TypeOrmTransactionAdapter(dataSource) : new MemoryTransactionAdapter();
  let module;
  const close = async () => {
    await module?.close();
    await dataSource?.destroy();
  };
  try {
    module = await Test.createTestingModule({
      imports: [
        TransactionalModule.register({ adapters, ...core }),
        OutboxModule.register({ relay: false, retry: { maxAttempts: 2, initialDelay: 0 }, ...outbox }),
        WorkflowModule.register(workflow),
      ],
      providers: providers(store),
    }).compile();
    module.useLogger(false);
    await module.init();
  } catch (error) {
    await close().catch(() => dataSource?.destroy());
    throw error;
  }

  let lastId = 0;
  const box = module.get(Outbox);
  return {
    module,
    dataSource,
    close,
    outbox: box,
    engine: module.get(WorkflowEngine),
    publisher: module.get(TransactionalEventPublisher),
    transactions: module.get(TransactionManager),
    drain: () => box.drain(),
    /** Moves the clock, and runs what has fallen due. */
    async wait(duration) {
      await engineOf(box).advanceTime(duration);
      await box.drain();
    },
    async addOrder(fields = {}) {
      if (db) return (await dataSource.getRepository(Order).save({ ...fields })).id;
      orders.put({ id: ++lastId, status: null, cents: 0, items: 1, ...fields });
      reviews.put({ id: lastId, review: null });
      return lastId;
    },
    order: async (id) => (db ? dataSource.getRepository(Order).findOneBy({ id }) : orders.get(id)),
    removeOrder: async (id) => (db ? dataSource.getRepository(Order).delete(id) : orders.delete(id)),
    async write(orderId, text) {
      if (db) await dataSource.getRepository(Line).insert({ orderId, text });
      else lines.put({ id: ++lastId, orderId, text });
    },
    async written(orderId) {
      const all = db
        ? await dataSource.getRepository(Line).find({ where: { orderId }, order: { id: 'ASC' } })
        : lines.all();
      return all.filter((line) => line.orderId === orderId).map(({ text }) => text);
    },
  };
}
