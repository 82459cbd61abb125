import { TransactionalEventPublisher } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { TransactionalTester } from '@oncommit/testing';
import { WorkflowEngine } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '../support/databases';
import { orderFlow, RICH, startApp } from './app';
import { effectsIn, FORMATS, readDump } from './dumps';
import { loaders } from './loaders';

for (const format of FORMATS) {
  describeEachDialect(`data stored in format ${format}`, (dialect) => {
    const { script, writtenAt } = readDump(format, dialect);
    const seen: any[] = [];
    let database, running, outbox, engine;
    const effects = () => effectsIn(database);

    beforeAll(async () => {
      database = await createDatabase(dialect);
      await loaders[dialect](database, script);
      running = await startApp(database, (payload, delivery) => seen.push({ payload, delivery }), { relay: false });
      [outbox, engine] = [running.app.get(Outbox), running.app.get(WorkflowEngine)];
    });
    afterAll(() => running.close().finally(database.drop));

    it('opens whole', async () => {
      const jobs = await outbox.find({ listener: 'jobs' });
      const named = (status) => jobs.filter((job) => job.status === status).map((job) => job.payload.name);
      for (const status of ['completed', 'dead', 'cancelled', 'running']) expect(named(status)).toEqual([status]);
      expect(named('pending')).toHaveLength(8);
      expect(jobs.find((job) => job.status === 'dead')).toMatchObject({
        key: 'held é',
        error: expect.stringContaining('refused'),
      });
      expect((await outbox.stats()).listeners.map(({ paused }) => paused)).toEqual([true, true]);
      const steps = (await engine.history(orderFlow, 'done')).map(({ outcome, to }) =>
        outcome === 'applied' ? to : outcome,
      );
      expect(steps).toEqual(['draft', 'unpaid', 'paid', 'shipped', 'rejected']);
    });

    it('remembers its keys', async () => {
      const before = await effects();
      expect(
        (await running.app.get(TransactionalEventPublisher).publish('job', {}, { id: 'completed' })).duplicate,
      ).toBe(true);
      expect((await engine.send(orderFlow, 'expiring', 'submit', undefined, { idempotencyKey: 'once' })).outcome).toBe(
        'duplicate',
      );
      expect(await running.work.charge('first')).toEqual({ id: 'first', cents: 5n });
      expect(await effects()).toEqual(before);
    });

    it('finishes its work, each piece once', async () => {
      const tester = new TransactionalTester(running.app);
      for (const listener of ['jobs', 'workflow:order']) await outbox.resume(listener);
      await engine.send(orderFlow, 'deferring', 'submit');
      await running.importRecords();
      await tester.advanceTime(Math.max(0, writtenAt - Date.now()) + 3_600_000);
      expect(await effects()).not.toContain('behind the dead');
      await outbox.retryAll({ status: 'dead' });
      await outbox.drain();

      const done = await effects();
      const inOrder = [
        ['dead', 'behind the dead'],
        ['ordered 1', 'ordered 2', 'ordered 3'],
        [1, 2, 3, 4].map((n) => `record ${n}`),
      ];
      for (const names of inOrder) expect(done.filter((name) => names.includes(name))).toEqual(names);
      expect(done.sort()).toEqual(
        [...inOrder.flat(), 'charge first', 'completed', 'delayed', 'retrying', 'rich', 'running'].sort(),
      );
      expect(seen.find(({ payload }) => payload.name === 'rich')).toMatchObject({
        payload: RICH,
        delivery: { headers: { tenant: 't' } },
      });
      expect((await outbox.find({ listener: 'jobs', status: 'pending' })).map((job) => job.eventId)).toEqual([
        'far off',
      ]);
      const states = Object.fromEntries(
        (await database.query('SELECT id, state FROM orders')).map(({ id, state }) => [id, state]),
      );
      expect(states).toEqual({
        deferring: 'shipped',
        expiring: 'expired',
        paying: 'shipped',
        shipping: 'shipped',
        done: 'shipped',
      });
    });
  });
}
