import { Test } from '@nestjs/testing';
import {
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
  TransactionManager,
} from '@oncommit/core';
import { defineDurableFunction, DurableRuns } from '@oncommit/durable';
import { Idempotent, Outbox, OutboxModule } from '@oncommit/outbox';
import { forEachRecord, pipeline } from '@oncommit/pipeline';
import { pipelineConnection } from '@oncommit/pipeline/connection';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, memoryStore, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { latch, until } from '@test/support/waiting';
import { DataSource } from 'typeorm';

const { withTenant } = TransactionContext;
const Job = defineDurableFunction<any, any>('job');
const flow = defineWorkflow({
  name: 'invoice',
  initial: 'open',
  states: { open: {} },
  transitions: [{ from: 'open', on: 'paid', to: 'open' }],
});
const REFUSED = { code: 'OUTBOX_USAGE', message: expect.stringContaining('this instance has no tenancy') };

describeEachDialect(
  'an instance without tenancy, beside one that has it',
  (dialect) => {
    let database, old, current, unfinished;
    const [apps, effects] = [[], []];

    async function open(tenancy?) {
      const dataSource = await new DataSource({ ...database.typeOrm, poolSize: 4 }).initialize();
      @Workflow(flow, { store: memoryStore() })
      class Invoices {
        @Idempotent({ key: (id) => id }) async charge(id) {
          effects.push(`charge ${id}`);
        }
      }
      const imports = [
        TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource), tenancy }),
        OutboxModule.register({ relay: { pollInterval: '200ms' } }),
        WorkflowModule.register(),
      ];
      const app = await Test.createTestingModule({ imports, providers: [Invoices] }).compile();
      apps.push(() => app.close().then(() => dataSource.destroy()));
      app.useLogger(false);
      await app.init();
      const [outbox, events] = [app.get(Outbox), app.get(TransactionalEventPublisher)];
      const runs = new DurableRuns(outbox);
      await runs.register(Job, {}, async (_, run) => (await run.waitFor('go', 'go'), TransactionContext.tenant));
      await outbox.listen('e', { id: 'l' }, (payload) => void effects.push(payload));
      return {
        outbox,
        events,
        runs,
        manager: app.get(TransactionManager),
        engine: app.get(WorkflowEngine),
        invoices: app.get(Invoices),
      };
    }

    beforeAll(async () => {
      database = await createDatabase(dialect);
      old = await open();
      await old.runs.start(Job, undefined, { id: 'early' });
      await until(async () => (await old.runs.get(Job, 'early')).status === 'waiting');
      const [published, deployed] = [latch(), latch()];
      unfinished = old.manager
        .run(async () => {
          await old.events.publish('e', 'under way', { id: 'under way' });
          published.open();
          await deployed.opened;
        })
        .catch((error) => error);
      await published.opened;
      current = await open({ adopt: () => 'a' }).finally(deployed.open);
    });
    afterAll(() => Promise.all(apps.map((close) => close())).finally(database.drop));

    it('rolls back a transaction that took an id before, and has not committed', async () => {
      expect(await unfinished).toMatchObject(REFUSED);
    });

    it.each<[string, (app) => Promise<unknown>]>([
      ['an event id', ({ events }) => events.publish('e', 'once', { id: 'once' })],
      ['an idempotency key', ({ invoices }) => invoices.charge(1)],
      ['an entity', ({ engine }) => engine.start(flow, { id: 1 })],
      ['a run', ({ runs }) => runs.start(Job, undefined, { id: 1 })],
      ['a schedule', ({ outbox }) => outbox.schedule({ id: 's', cron: '0 0 1 1 *', event: 'yearly' })],
    ])('refuses %s that it could double', async (_, request) => {
      await withTenant('a', () => request(current));
      await expect(request(old)).rejects.toMatchObject(REFUSED);
    });

    it('still publishes what has no id, and leaves the deliveries of runs to the other', async () => {
      await old.events.publish('e', 'plain');
      await withTenant('a', () => current.runs.signal(Job, 'early', 'go'));
      await until(() => effects.length >= 3);
      expect(await withTenant('a', () => current.runs.result(Job, 'early'))).toBe('a');
      expect(effects.sort()).toEqual(['charge 1', 'once', 'plain']);
    });

    it('looks at the mark itself when its last reading is old', async () => {
      const mark = (version) =>
        database.query(`UPDATE oncommit_versions SET version = ${version} WHERE component = 'outbox'`);
      await mark(3);
      await until(() => old.events.publish('e', 'x', { id: 'x' }).catch(() => false));
      await old.outbox.stop();
      await mark(4);
      await until(() =>
        old.invoices.charge(2).then(
          () => false,
          ({ code }) => code === REFUSED.code,
        ),
      );
    });

    it("is refused a pipeline's checkpoint, and so imports nothing twice", async () => {
      const imported = [];
      const load = pipeline('load')
        .from([1, 2])
        .to(forEachRecord((record) => void imported.push(record)));
      await withTenant('a', () => load.run({ connection: pipelineConnection(current.manager) }));
      await expect(load.run({ connection: pipelineConnection(old.manager) })).rejects.toThrow(/has no tenancy/);
      expect(imported).toEqual([1, 2]);
    });
  },
  ['postgres', 'mysql'],
);
