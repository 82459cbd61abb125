import { durableSchemaSql } from '@oncommit/durable';
import { outboxSchemaSql } from '@oncommit/outbox';
import { startCountingProxy } from '@test/support/counting-proxy';
import { describeEachDialect } from '@test/support/databases';
import { startProxy } from '@test/support/tcp-proxy';
import { latch, until } from '@test/support/waiting';
import { Job, ONCE, range, RELAY, STORES, useBed } from './support/bed';

describeEachDialect(
  'durable functions',
  (kind) => {
    const bed = useBed(kind);
    const itOn = (...kinds) => (kinds.includes(kind) ? it : () => {});

    for (const [what, options, event] of [
      ['of one statement', {}],
      ['with a timeout', { timeout: '1m' }],
      ['that publishes', {}, 'moved'],
      ['with a timeout, that publishes', { timeout: '1m' }, 'moved'],
    ] as const) {
      itOn('postgres')(`takes two round trips and one commit for a transaction step ${what}`, async () => {
        const proxy = await startCountingProxy(bed.database.url);
        const app = await bed.open({ typeOrm: { url: proxy.url } });
        const sent = [];
        try {
          await app.outbox.listen('moved', { id: 'audit', transaction: false }, () => {});
          await app.define(async (_, run) => {
            for (const n of range(5)) {
              const work = async () => {
                await app.write(n);
                if (event) await app.publish(event, n, { key: 'account' });
              };
              sent.push(...(await proxy.tripsOf(() => run.transaction(`${n}`, work, options))));
            }
          });
          expect(await app.run()).toMatchObject({ status: 'completed' });
        } finally {
          await app.close();
          await proxy.close();
        }
        // The relay's own statements go on beside the steps.
        const ofSteps = sent.filter((trip) =>
          /effects|durable_checkpoint|oncommit_append|statement_timeout/.test(trip),
        );
        const words = /START TRANSACTION|effects|durable_checkpoint|oncommit_append|COMMIT\b/g;
        const step = [
          ['START TRANSACTION', 'effects'],
          ['durable_checkpoint', ...(event ? ['oncommit_append'] : []), 'COMMIT'],
        ];
        expect(ofSteps.map((trip) => trip.match(words))).toEqual(range(5).flatMap(() => step));
      });
    }

    itOn('postgres', 'mysql')(
      "rolls a step back at its timeout while its checkpoint waits for the run's row",
      async () => {
        const app = await bed.open();
        const canceller = await bed.database.connect();
        await app.define((_, run) => {
          const work = async () => {
            await app.write('moved');
            await canceller.query('BEGIN');
            await canceller.query('SELECT uid FROM oncommit_durable_runs FOR UPDATE');
          };
          return run.transaction('move', work, { timeout: 300, retry: ONCE });
        });
        await app.start();
        const draining = app.drain();
        try {
          await until(() => expect(bed.logs.join()).toContain('TransactionTimeoutError'));
        } finally {
          await canceller.close();
        }
        expect(await draining).toMatchObject({ status: 'failed', error: { cause: { code: 'TRANSACTION_TIMEOUT' } } });
        expect(await bed.effects()).toEqual([]);
      },
    );

    for (const deliver of [true, false]) {
      const fate = deliver ? 'whose answer is lost' : 'that never arrives';
      itOn('postgres', 'mysql')(`commits a step once after a COMMIT ${fate}, and counts no attempt`, async () => {
        const proxy = await startProxy(bed.database.url);
        const app = await bed.open({ typeOrm: { url: proxy.url } });
        let calls = 0;
        await app.define(async (_, run) => {
          const work = async () => {
            await app.write('moved');
            if (++calls > 1) return;
            await until(async () => (await bed.database.query('SELECT 1 FROM oncommit_relays')).length > 0);
            proxy.cutOn('COMMIT', { deliver });
          };
          await run.transaction('move', work, { retry: ONCE });
        });
        try {
          await app.start();
          await until(async () => (await app.advance('1s')).status !== 'running');
          expect(await app.get()).toMatchObject({ status: 'completed' });
          expect(await bed.effects()).toEqual(['moved']);
        } finally {
          await app.close();
          await proxy.close();
        }
      });
    }

    itOn('postgres', 'mysql')('is stuck on a transaction step that commits by itself', async () => {
      if (kind === 'mysql') await bed.database.query('CREATE PROCEDURE commits() COMMIT');
      const app = await bed.open();
      await app.define((_, run) =>
        run.transaction('script', () =>
          app.write('early').then(() => app.dataSource.query(kind === 'mysql' ? 'CALL commits()' : 'SELECT 1; COMMIT')),
        ),
      );
      expect(await app.run()).toMatchObject({
        status: 'stuck',
        error: { message: expect.stringContaining('ended its transaction') },
      });
      expect(await bed.effects()).toEqual(['early']);
    });

    itOn('postgres', 'mysql')("keeps its transactions to the relay's share of the pool", async () => {
      const app = await bed.open({ relay: { connections: 3 } });
      const finish = latch();
      let [open, most] = [0, 0];
      const work = async () => {
        await app.write('row');
        most = Math.max(most, ++open);
        await finish.opened;
        open--;
      };
      await app.define((_, run) => Promise.all(range(20).map((n) => run.transaction(`${n}`, work))));
      await app.start();
      await until(() => open >= 2);
      await app.manager.run(() => app.write('a request'));
      finish.open();
      await app.reaches('completed');
      expect(most).toBeLessThanOrEqual(3);
    });

    bed.itWithSql('runs on tables that its own SQL made, and refuses to start without them', async () => {
      const options = { tablePrefix: 'own_', ...(kind === 'postgres' && { schema: 'jobs' }) };
      for (const statement of outboxSchemaSql(kind, options)) await bed.database.query(statement);
      const app = await bed.open({ ...options, migrate: false });
      const body = (_, run) => run.transaction('write', () => app.write('row'));
      await expect(app.define(body)).rejects.toThrow(/The durable tables .* are missing/);
      for (const statement of durableSchemaSql(kind, options)) await bed.database.query(statement);
      await app.define(body);
      expect(await app.run()).toMatchObject({ status: 'completed' });
    });

    it('counts a run against its rate at the start only', async () => {
      const app = await bed.open();
      const body = async (_, run) => {
        for (const n of range(3)) await run.sleep(`${n}`, '1m');
      };
      await app.define(body, { limit: { rate: { max: 1, per: '1h' }, by: 'account' } });
      for (const [id, account] of ['xa', 'ya', 'zb']) await app.start({ account }, id);
      const completed = async (...waits) => {
        for (const wait of [0, ...waits]) await app.advance(wait);
        return (await app.runs.find({ status: 'completed' })).map(({ id }) => id);
      };
      expect(await completed('1m', '1m', '1m', '50m')).toEqual(['z', 'x']);
      expect(await completed('10m', '1m', '1m', '1m')).toEqual(['z', 'y', 'x']);
    });

    it('counts a run against its concurrency while it is awake, whatever woke it', async () => {
      const app = await bed.open(RELAY);
      const [active, finish] = [[], latch()];
      await app.define(
        async ({ account }, run) => {
          await (run.id === 'timer' ? run.sleep('nap', '1h') : run.waitFor('go', 'go'));
          await run.step('work', () => (active.push(account.id), finish.opened));
        },
        { limit: { concurrency: 1, by: 'account.id' } },
      );
      const accounts = { timer: 1, signal: 1, other: 2 };
      for (const [id, account] of Object.entries(accounts)) await app.start({ account: { id: account } }, id);
      for (const id of Object.keys(accounts)) await app.reaches('waiting', id);
      await app.engine.advanceTime('1h');
      await until(() => active.length === 1);
      await app.runs.signal(Job, 'signal', 'go');
      await until(async () => (await app.outbox.find({ listener: 'durable.run.job', key: 'signal' })).length > 0);
      await app.runs.signal(Job, 'other', 'go');
      await until(() => active.length > 1);
      expect(active).toEqual([1, 2]);
      finish.open();
      await app.reaches('completed', 'signal');
    });
  },
  STORES,
);
