import { openOrders, Order, stepping } from './orders';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TransactionalModule, TransactionManager } from '@oncommit/core';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { typeOrmStore } from '@oncommit/workflow/typeorm';
import { serve } from '../harness';

void serve(async ({ typeOrm, timed = false, history = 0, timers = 0, prepare = false }) => {
  const book = ({ entity, payload }) => void (entity.cents += payload.cents);
  const flow = defineWorkflow({
    name: 'order',
    initial: 'open',
    states: { open: {}, paid: {} },
    transitions: [
      { from: 'open', on: 'flip', to: 'paid', action: book },
      { from: 'paid', on: 'flip', to: 'open', action: book },
      ...(timed ? [{ from: ['open', 'paid'], after: '1d', to: 'open' } as const] : []),
    ],
  });

  @Workflow(flow, { store: typeOrmStore(Order, 'status') })
  class Orders {}

  const dataSource = await openOrders(typeOrm);
  @Module({
    imports: [
      TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource, prepare ? { prepare } : {}) }),
      OutboxModule.register(),
      WorkflowModule.register(),
    ],
    providers: [Orders],
  })
  class App {}
  const app = await NestFactory.createApplicationContext(App, { logger: ['error'] });

  // PostgreSQL only. The history belongs to the very orders that are measured, a thousand entries each.
  if (history) {
    await dataSource.query(`INSERT INTO oncommit_workflow_history (workflow, entity_id, outcome, recorded_at, entry)
      SELECT 'order', n / 1000, 'applied', n, '{"from":"open","to":"paid","event":"flip","cause":"event"}'
      FROM generate_series(0, ${history - 1}) n`);
  }
  await app.get(TransactionManager).run(async () => {
    for (let id = 0; id < timers; id++) {
      const payload = { kind: 'timer', visit: 'earlier', chain: 0, after: 86_400_000, id };
      await engineOf(app.get(Outbox)).enqueue('workflow:order', {
        name: 'workflow:timer',
        payload,
        key: id,
        delay: '1d',
      });
    }
  });
  if (history || timers) await dataSource.query('VACUUM ANALYZE');

  const engine = app.get(WorkflowEngine);
  const step = (id, idempotencyKey) => engine.sendOrThrow(flow, id, 'flip', { cents: 5 }, { idempotencyKey });
  return { step: stepping(step), close: () => app.close().then(() => dataSource.destroy()) };
});
