import { describeEachDialect } from '@test/support/databases';
import { startSilentProxy } from '@test/support/silent-proxy';
import { until } from '@test/support/waiting';
import { useBed } from './bed';

const LEASE = 1000;
const relay = { lease: LEASE, pollInterval: 100 };
const ACKNOWLEDGEMENT = /DELETE[^\0]*oncommit_deliveries/;
// The relay's own transactions begin and commit too. The listener's is known by its isolation level and its INSERT.
const BEGIN = /SERIALIZABLE/;
const INSERT = /INSERT INTO effects/;
const SLEEP = { postgres: 'SELECT pg_sleep(2)', mysql: 'SELECT SLEEP(2)' };

describeEachDialect(
  'the outbox, when a connection goes silent',
  (dialect) => {
    const bed = useBed(dialect);
    const logged = (text) => bed.logs.some((line) => line.includes(text));
    const left = async () => (await bed.database.query('SELECT id FROM oncommit_deliveries')).length;
    const emptied = () => until(async () => (await left()) === 0, { interval: 50 });
    let proxy, app;
    beforeEach(async () => {
      proxy = await startSilentProxy(bed.database.url);
      app = await bed.open({ relay, retry: { maxAttempts: 1 }, typeOrm: { url: proxy.url } });
    });
    afterEach(async () => {
      await app.outbox.stop();
      await proxy.close();
    });

    it.each([
      ['a poll', /SELECT id, events, paused/],
      ['a claim', dialect === 'postgres' ? /oncommit_take/ : /FORCE INDEX \(ready\)[^\0]*FOR UPDATE/],
      ['an acknowledgement in a batch', ACKNOWLEDGEMENT],
    ])('drops it under %s, says so, and goes on', async (_, statement) => {
      const seen = await app.collect('e');
      proxy.silenceOn(statement);
      await app.publish('e', 1, { delay: 300 });
      await emptied();
      await until(() => logged('A connection of the outbox gave no answer'));
      expect([seen, proxy.silenced]).toEqual([[1], 1]);
    });

    // The server keeps the session, so the second run gets its row lock only once that session has been ended.
    it.each([
      ['BEGIN', BEGIN, {}],
      ['BEGIN, after a fail-over', BEGIN, { serverGone: true }],
      ['own statement', INSERT, { deliver: true }],
      ['acknowledgement', ACKNOWLEDGEMENT, { deliver: true, after: INSERT }],
      ['COMMIT', /COMMIT/, { after: INSERT }],
      ['COMMIT, which arrives', /COMMIT/, { deliver: true, after: INSERT }],
    ])("drops it under a listener's %s, at no attempt", async (_, statement, options) => {
      await bed.database.query(`INSERT INTO effects (text) VALUES ('locked')`);
      const transaction = statement === BEGIN ? { isolation: 'SERIALIZABLE' } : undefined;
      await app.outbox.listen('e', { id: 'l', transaction }, async () => {
        if (proxy.silenced === 0) proxy.silenceOn(statement, options);
        await app.dataSource.query('UPDATE effects SET text = text');
        await app.write('once');
      });
      await app.publish('e');
      await emptied();
      await until(() => logged("A connection of a listener's transaction gave no answer"));
      expect([await bed.effects(), proxy.silenced]).toEqual([['locked', 'once'], 1]);
    });

    it("leaves a listener's statement alone that is only slow", async () => {
      let runs = 0;
      await app.outbox.listen('e', { id: 'l' }, () => (runs++, app.dataSource.query(SLEEP[dialect])));
      await app.publish('e');
      await emptied();
      expect([runs, logged("listener's transaction gave no answer")]).toEqual([1, false]);
    });

    it('replaces its connection outside the pool', async () => {
      const seen = await app.collect('e');
      proxy.silenceOn(/UPDATE \S*oncommit_relays/);
      await until(() => logged('outside the pool gave no answer'));
      await app.publish('e', 1);
      await emptied();
      expect(seen).toEqual([1]);
    });

    it('gives up its lease while it can store nothing, and comes back when it can', async () => {
      const other = await bed.open({ relay });
      const seen = await app.collect('e');
      proxy.silenceOn(ACKNOWLEDGEMENT, { always: true });
      await app.publish('e', 1);
      await until(() => seen.length === 1);
      const takenOver = await other.collect('e');
      await emptied();
      expect([takenOver, logged('has given up its lease')]).toEqual([[1], true]);
      expect(app.engine.relay.trouble).toContain('store the outcomes');
      expect((await other.outbox.stats()).relays).toHaveLength(1);

      proxy.disarm();
      await other.close();
      await app.publish('e', 2);
      await emptied();
      expect([seen, app.engine.relay.trouble]).toEqual([[1, 2], undefined]);
    });
  },
  ['postgres', 'mysql'],
);
