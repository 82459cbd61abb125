// The application that wrote the dumps, and that finishes their work. Its names are stored in them: do not change those.
import { Injectable } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { defineEvent, TransactionalModule, TransactionManager } from '@oncommit/core';
import { DurableEventListener, Idempotent, OutboxModule } from '@oncommit/outbox';
import { forEachRecord, pipeline } from '@oncommit/pipeline';
import { pipelineConnection } from '@oncommit/pipeline/connection';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, tableStore, trigger, Workflow, WorkflowModule } from '@oncommit/workflow';
import { DataSource } from 'typeorm';

export const A_CENTURY = '36500d';
export const RICH = {
  name: 'rich',
  text: `it's "é😀" \\ \0`,
  at: new Date('2020-02-29T12:00:00.123Z'),
  big: 2n ** 70n,
  bytes: Buffer.from([0, 255]),
  map: new Map([[1, new Set(['a'])]]),
};

export const Paid = defineEvent<{ id: string }>('paid');
export const orderFlow = defineWorkflow({
  name: 'order',
  initial: 'draft',
  states: { draft: { defer: [Paid] }, unpaid: {}, paid: {}, shipped: { final: true }, expired: { final: true } },
  transitions: [
    { from: 'draft', on: 'submit', to: 'unpaid' },
    { from: 'unpaid', on: Paid, to: 'paid' },
    { from: 'unpaid', after: '30m', to: 'expired' },
    { from: 'paid', auto: true, to: 'shipped' },
  ],
});

/**
 * `intercept` sees each job and each imported record first, and may throw or hang. `more` adds imports and providers, and
 * is given the function that records an effect.
 */
export async function startApp(database, intercept: (payload, delivery?) => unknown, outbox = {}, tenancy?, more?) {
  const dataSource = await new DataSource({ ...database.typeOrm, poolSize: 5 }).initialize();
  const record = (name) => dataSource.query(`INSERT INTO effects (name) VALUES ('${name}')`);

  @Injectable()
  class Work {
    @DurableEventListener('job', { id: 'jobs', retry: { maxAttempts: 2, initialDelay: '10m' } })
    async job(payload, delivery) {
      await intercept(payload, delivery);
      await record(payload.name);
    }

    @Idempotent({ name: 'charge', key: (id) => id, ttl: A_CENTURY })
    async charge(id) {
      await record(`charge ${id}`);
      return { id, cents: 5n };
    }
  }

  @Workflow(orderFlow, { store: tableStore({ table: 'orders' }), triggers: [trigger(Paid, 'id')] })
  class OrderWorkflow {}

  const added = more?.(record) ?? { imports: [], providers: [] };
  const providers = [Work, OrderWorkflow, ...added.providers];
  const imports = [
    TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource), tenancy }),
    OutboxModule.register({ keepCompleted: A_CENTURY, deduplicationWindow: A_CENTURY, ...outbox }),
    WorkflowModule.register(),
    ...added.imports,
  ];
  const app = await Test.createTestingModule({ imports, providers }).compile();
  app.useLogger(false);
  await app.init();
  const importRecords = () =>
    pipeline('import')
      .from([1, 2, 3, 4].map((n) => ({ name: `record ${n}` })))
      .to(forEachRecord(async (row) => (await intercept(row), record(row.name))))
      .run({ batchSize: 2, connection: pipelineConnection(app.get(TransactionManager)) });
  return { app, work: app.get(Work), importRecords, close: () => app.close().finally(() => dataSource.destroy()) };
}
