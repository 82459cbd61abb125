import { describeEachDialect } from '@test/support/databases';
import { startProxy } from '@test/support/tcp-proxy';
import { latch, until } from '@test/support/waiting';
import { fail, never, range, useBed } from './bed';

const CONFLICT = {
  postgres: `DO $$ BEGIN RAISE EXCEPTION USING ERRCODE = '40001'; END $$`,
  mysql: `SIGNAL SQLSTATE '40001' SET MYSQL_ERRNO = 1213`,
};

describeEachDialect(
  "the outbox, when one of the relay's own statements goes wrong",
  (dialect) => {
    const bed = useBed(dialect);
    const group = { id: 'l', groupCommit: 5, concurrency: 1, retry: { maxAttempts: 1 } };
    const emptied = (app) => until(async () => expect(await app.outbox.find()).toEqual([]));
    let proxy;
    beforeAll(async () => (proxy = await startProxy(bed.database.url)));
    afterAll(() => proxy.close());

    it.each([1, 3])("never stores an acknowledgement ahead of its key's earlier one (groups of %i)", async (size) => {
      const app = await bed.open();
      const { queue } = app.engine.store;
      const [complete, batches] = [queue.complete.bind(queue), latch()];
      queue.complete = (ids, token, commit) =>
        commit ? complete(ids, token, commit) : batches.opened.then(() => complete(ids, token));
      await app.outbox.listen('e', { id: 'l', groupCommit: size }, (n) => n === 1 && app.write(n));
      await app.publishAll('e', range(2), () => ({ key: 'k' }));
      const draining = app.outbox.drain();
      await until(async () => (await bed.effects()).length > 0);
      const left = await app.outbox.find();
      batches.open();
      await draining;
      expect(left).toEqual([]);
    });

    it('does not run a group again whose COMMIT arrived unanswered', async () => {
      const app = await bed.open({ typeOrm: { url: proxy.url } });
      const runs = [];
      await app.outbox.listen('e', group, async (n) => {
        await app.write(n);
        if (runs.push(n) === 5) proxy.cutOn('COMMIT', { deliver: true });
      });
      await app.publishAll('e', range(5)).then(() => app.outbox.drain());
      expect([runs, await bed.effects(), await app.outbox.find()]).toEqual([range(5), range(5).map(String), []]);
    });

    it('charges no attempt for a conflict that a delivery met in a group', async () => {
      const app = await bed.open();
      let conflicts = 0;
      await app.outbox.listen('e', group, async (n) => {
        await app.write(n);
        if (n === 2 && conflicts++ === 0) await app.dataSource.query(CONFLICT[dialect]);
      });
      await app.publishAll('e', range(5)).then(() => app.outbox.drain());
      expect([await bed.effects(), await app.outbox.find()]).toEqual([range(5).map(String), []]);
    });

    it('keeps nothing of a listener that timed out, whatever its rollback rule', async () => {
      const app = await bed.open({ retry: { maxAttempts: 1 } });
      const options = { id: 'l', timeout: 500, transaction: { rollbackOnError: false } };
      await app.outbox.listen('e', options, () => app.write('half').then(never));
      await app.publish('e').then(() => app.outbox.drain());
      expect([await bed.effects(), await app.outbox.find()]).toMatchObject([[], [{ status: 'dead' }]]);
    });

    it('starts nothing while its lease has run out, and goes on once it can renew it', async () => {
      const app = await bed.open({ relay: { lease: 300 } });
      const seen = await app.collect('e');
      const renewing = jest.spyOn(app.engine.store.registry, 'renewRelay').mockImplementation(async () => fail());
      await until(async () => (await app.outbox.stats()).relays.length === 0);
      await app.publish('e', 1);
      expect([await app.outbox.drain({ timeout: 300 }), seen]).toMatchObject([{ timedOut: true }, []]);
      renewing.mockRestore();
      await until(() => expect(seen).toEqual([1]));
    });

    it('takes back its own claim when the answer to it was lost', async () => {
      const app = await bed.open({ relay: { lease: 3000, pollInterval: 50 } });
      const seen = await app.collect('e');
      const { queue } = app.engine.store;
      const claim = queue.claim.bind(queue);
      const claiming = jest.spyOn(queue, 'claim').mockImplementation(async (request) => {
        const answer = await claim(request);
        if (answer.rows.length === 0) return answer;
        claiming.mockRestore();
        return fail('lost');
      });
      await app.publish('e', 1).then(() => emptied(app));
      expect(seen).toEqual([1]);
    });

    it('hands back a claim whose turn it could not look up, with no attempt counted', async () => {
      const app = await bed.open({ relay: { pollInterval: 50 } });
      const attempts = [];
      await app.outbox.listen('e', { id: 'l' }, (_, { attempt }) => void attempts.push(attempt));
      jest.spyOn(app.engine.store.lines, 'fronts').mockRejectedValueOnce(new Error('away'));
      await app.publish('e', 1, { key: 'k' }).then(() => emptied(app));
      expect(attempts).toEqual([1]);
    });

    it('leaves the completed deliveries of instances that keep them', async () => {
      const keeper = await bed.open({ keepCompleted: '1h' });
      await keeper.collect('e');
      await keeper.publish('e').then(() => keeper.outbox.drain());
      const other = await bed.open({ relay: { lease: 300 } });
      let rounds = 0;
      other.engine.chores.add(async () => (rounds++, 0));
      await until(() => rounds >= 2);
      expect(await other.outbox.find()).toMatchObject([{ status: 'completed' }]);
    });

    if (dialect !== 'postgres') return;

    it('wins a race for a row where the default isolation is SERIALIZABLE', async () => {
      const app = await bed.open({ typeOrm: { extra: { options: '-c default_transaction_isolation=serializable' } } });
      await app.collect('e').then(() => app.publish('e'));
      const [{ id }] = await app.outbox.find();
      const [updated, proceed] = [latch(), latch()];
      const rival = app.transaction(async () => {
        await app.dataSource.query('UPDATE oncommit_deliveries SET priority = 1').then(updated.open);
        await proceed.opened;
      });
      const cancelling = updated.opened.then(() => app.outbox.cancel(id));
      const waiting = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'`;
      await until(async () => (await bed.database.query(waiting)).length > 0);
      proceed.open();
      expect(await Promise.all([cancelling, rival])).toEqual([true, undefined]);
    });
  },
  ['postgres', 'mysql'],
);
