import { Test } from '@nestjs/testing';
import {
  MemoryTransactionAdapter,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
} from '@oncommit/core';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { TransactionalTester } from '@oncommit/testing';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, memoryStore, trigger, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { createDatabase, dialects } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { DataSource } from 'typeorm';

const { withTenant } = TransactionContext;
const flow = defineWorkflow({
  name: 'invoice',
  initial: 'open',
  states: { open: {}, paid: { final: true }, expired: { final: true } },
  transitions: [
    { from: 'open', on: 'paid', to: 'paid' },
    { from: 'open', after: '1h', to: 'expired' },
  ],
});

for (const kind of [...dialects, 'memory']) {
  const declare = kind === 'memory' ? describe : (name, body) => describeWith(kind, name, body);
  declare(`tenants of workflows on ${kind}`, () => {
    let database, dataSource, app;
    beforeAll(async () => {
      database = kind === 'memory' ? undefined : await createDatabase(kind);
      dataSource = database && (await new DataSource(database.typeOrm).initialize());
      const adapters = dataSource ? new TypeOrmTransactionAdapter(dataSource) : new MemoryTransactionAdapter();
      @Workflow(flow, { store: memoryStore(), triggers: [trigger('paid', 'id')] })
      class Invoices {}
      const imports = [
        TransactionalModule.register({ adapters, tenancy: {} }),
        OutboxModule.register({ relay: false }),
        WorkflowModule.register(),
      ];
      app = await Test.createTestingModule({ imports, providers: [Invoices] }).compile();
      app.useLogger(false);
      await app.init();
    });
    afterAll(() =>
      app
        .close()
        .then(() => dataSource?.destroy())
        .finally(database?.drop),
    );

    it('makes invoice 1 of each tenant an entity of its own', async () => {
      const [engine, tester] = [app.get(WorkflowEngine), new TransactionalTester(app)];
      const pay = () => app.get(TransactionalEventPublisher).publish('paid', { id: 1 });
      for (const tenant of 'abc') await withTenant(tenant, () => engine.start(flow, { id: 1 }));
      expect((await withTenant('a', () => engine.inspect(flow, 1))).timers).toHaveLength(1);
      await withTenant('a', pay);
      await withTenant('c', () => engine.forget(flow, 1));
      await tester.advanceTime('2h');
      for (const tenant of 'ab') await withTenant(tenant, pay);
      await app.get(Outbox).drain();

      const history = async () =>
        (await engine.history(flow, 1)).map(({ outcome, to }) => (outcome === 'applied' ? to : outcome));
      const histories = async () => [
        await withTenant('a', history),
        await withTenant('b', history),
        await withTenant('c', history),
      ];
      expect(await histories()).toEqual([['open', 'paid', 'rejected'], ['open', 'expired', 'rejected'], []]);
      const refused = async (options?) =>
        (await engine.rejections(options)).map(({ tenant, entityId }) => tenant + entityId).sort();
      expect([await refused(), await refused({ tenant: 'b' }), await withTenant('a', refused)]).toEqual([
        ['a1', 'b1'],
        ['b1'],
        ['a1'],
      ]);
      expect(await withTenant('a', () => engine.clearHistory(flow))).toBe(3);
      expect((await histories()).map(({ length }) => length)).toEqual([0, 3, 0]);
    });
  });
}
