import { TransactionalEventPublisher, TransactionContext } from '@oncommit/core';
import { DurableRuns } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { TransactionalTester } from '@oncommit/testing';
import { WorkflowEngine } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '../../support/databases';
import { orderFlow, RICH } from '../app';
import { effectsIn, FORMATS, readDump } from '../dumps';
import { loaders } from '../loaders';
import { Approved, Refund, startTenantApp } from './app';

const { withTenant } = TransactionContext;
const TENANTS = ['a', 'é b'];
const DAY = 86_400_000;

for (const format of FORMATS.filter((format) => format > 1)) {
  describeEachDialect(`tenants, jobs and durable functions stored in format ${format}`, (dialect) => {
    const { script, writtenAt } = readDump(format, `${dialect}-additions`);
    const calls: string[] = [];
    let database, running, outbox, runs, engine;
    const statuses = async () =>
      Object.fromEntries((await runs.find({ function: Refund })).map(({ id, status }) => [id, status]));
    const effectsOf = async (tenant) =>
      (await effectsIn(database)).flatMap((name) => (name.startsWith(`${tenant}: `) ? name.split(': ')[1] : []));

    beforeAll(async () => {
      database = await createDatabase(dialect);
      await loaders[dialect](database, script);
      running = await startTenantApp(database, ({ name }) => calls.push(`${TransactionContext.tenant}: ${name}`));
      [outbox, runs, engine] = [Outbox, DurableRuns, WorkflowEngine].map((type) => running.app.get(type));
    });
    afterAll(() => running.close().finally(database.drop));

    it.each(TENANTS)('opens whole, and remembers the keys of %s', (tenant) =>
      withTenant(tenant, async () => {
        expect(await statuses()).toMatchObject({
          completed: 'completed',
          sleeping: 'waiting',
          mapping: 'waiting',
          undoing: 'undoing',
          stuck: 'stuck',
        });
        expect((await runs.result(Refund, 'completed')).reserved).toEqual(RICH);
        expect(await runs.get(Refund, 'sleeping')).toMatchObject({ input: { rich: RICH }, progress: 'sleeps' });
        expect(await outbox.schedules()).toMatchObject([{ id: 'report', cron: '0 8 * * *' }]);

        const before = await effectsIn(database);
        const published = await running.app.get(TransactionalEventPublisher).publish('job', {}, { id: 'dead' });
        const started = await runs.start(Refund, {}, { id: 'completed' });
        const sent = await engine.send(orderFlow, `of ${tenant}`, 'submit', undefined, { idempotencyKey: 'once' });
        expect([published.duplicate, started.duplicate, sent.outcome]).toEqual([true, true, 'duplicate']);
        expect(await running.work.charge('first')).toEqual({ id: 'first', cents: 5n });
        expect(await effectsIn(database)).toEqual(before);
      }),
    );

    describe('once its work is finished', () => {
      beforeAll(async () => {
        await outbox.resume('gave-up');
        for (const tenant of TENANTS) {
          await withTenant(tenant, async () => {
            await running.importRecords();
            await runs.retry(Refund, 'stuck');
            await runs.signal(Refund, 'waiting', Approved, { by: 'today' });
            await runs.start(Refund, { fate: 'waits' }, { id: 'unstarted' });
          });
        }
        await new TransactionalTester(running.app).advanceTime(Math.max(0, writtenAt - Date.now()) + 2 * DAY);
      });

      it.each(TENANTS)('has ended each run of %s as its steps say, and repeated none of them', (tenant) =>
        withTenant(tenant, async () => {
          const undone = { undoing: 'failed', stuck: 'failed', cancelling: 'cancelled' };
          const done = 'completed retrying sleeping waiting signalled expiring mapping delayed unstarted'.split(' ');
          expect(await statuses()).toEqual({ ...Object.fromEntries(done.map((id) => [id, 'completed'])), ...undone });
          const answered = ['waiting', 'signalled', 'unstarted', 'expiring', 'mapping'];
          expect(await Promise.all(answered.map((id) => runs.result(Refund, id)))).toEqual([
            { reserved: RICH, by: 'today' },
            { reserved: RICH, by: tenant },
            { by: tenant },
            { reserved: RICH },
            { reserved: RICH, parts: ['quick', 'slow'] },
          ]);
          const steps = (await effectsOf(tenant)).filter((name) => /(reserve|book|release)$|^part/.test(name));
          expect(steps.sort()).toEqual(
            [
              ...done.flatMap((id) => [`${id} reserve`, `${id} book`]),
              ...Object.keys(undone).flatMap((id) => [`${id} reserve`, `${id} release`]),
              'part quick',
              'part slow',
            ].sort(),
          );
          const own = calls.filter((name) => name.startsWith(`${tenant}: `) && name.endsWith('bank'));
          expect(own.sort()).toEqual(['delayed', 'retrying', 'unstarted'].map((id) => `${tenant}: ${id} bank`));
        }),
      );

      it.each(TENANTS)('has done each job of %s once', async (tenant) => {
        const jobs = (await effectsOf(tenant)).filter((name) => /^(call|reindex|invoice|gave up) /.test(name));
        expect(jobs.sort()).toEqual([
          ...['call x 1', 'call x 2', 'call y 1', 'call y 2'],
          ...['gave up dead', 'invoice 900', 'reindex 2'],
        ]);
        const imported = calls.filter((name) => name.startsWith(`${tenant}: record`));
        expect(imported).toEqual([3, 4].map((n) => `${tenant}: record ${n}`));
        expect(await database.query(`SELECT state FROM orders WHERE id = 'of ${tenant}'`)).toEqual([
          { state: 'expired' },
        ]);
      });

      it.each([...TENANTS, 'nobody'])('has kept the schedule of %s ticking, each tick once', async (tenant) => {
        const ticks = (await effectsOf(tenant)).filter((name) => /^(nightly|report) /.test(name));
        expect(ticks.length).toBeGreaterThan(0);
        expect(ticks).toEqual([...new Set(ticks)]);
      });
    });
  });
}
