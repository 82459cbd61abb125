import { TransactionContext } from '@oncommit/core';
import { defineDurableFunction } from '@oncommit/durable';
import { describeWith } from '@test/support/servers';
import { Job, STORES, useBed } from './support/bed';

const { withTenant } = TransactionContext;
const Child = defineDurableFunction<any, any>('child');

for (const kind of STORES) {
  const declare = kind === 'memory' ? describe : (name, body) => describeWith(kind, name, body);
  declare(`tenants of durable functions on ${kind}`, () => {
    const bed = useBed(kind);
    // The next test may start from before `tenancy`.
    afterEach(() => bed.database?.query(`UPDATE oncommit_versions SET version = 3 WHERE component = 'outbox'`));
    async function open(tenancy?) {
      const app = await bed.open({ transactions: { tenancy } });
      await app.runs.register(Child, {}, async (_, run) => (await run.sleep('nap', '1h'), TransactionContext.tenant));
      return app.define(async (input, run) => {
        await run.transaction('first', () => app.write(`first ${input}`));
        const child = await run.child('child', Child, input);
        return [input, child, (await run.waitFor('go', 'go'))?.payload, TransactionContext.tenant];
      });
    }

    it('makes run 1 of each tenant a run of its own', async () => {
      const app = await open({});
      const { runs } = app;
      for (const tenant of 'abc') {
        const start = async () => (await app.start(tenant, '1')).duplicate;
        expect([await withTenant(tenant, start), await withTenant(tenant, start)]).toEqual([false, true]);
      }
      await app.drain();
      await withTenant('a', () => runs.signal(Job, 1, 'go', 'for a'));
      expect(await withTenant('b', () => runs.cancel(Job, 1))).toBe(true);
      expect([await runs.cancel(Job, 1), await runs.get(Job, 1)]).toEqual([false, undefined]);
      await app.advance('2h');

      expect(await withTenant('a', () => runs.result(Job, 1))).toEqual(['a', 'a', 'for a', 'a']);
      const found = async (filter?) =>
        (await runs.find({ function: Job, ...filter }))
          .map(({ tenant, id, status }) => `${tenant} ${id} ${status}`)
          .sort();
      expect(await found()).toEqual(['a 1 completed', 'b 1 cancelled', 'c 1 waiting']);
      expect([await found({ tenant: 'c' }), await withTenant('b', found)]).toEqual([
        ['c 1 waiting'],
        ['b 1 cancelled'],
      ]);
      expect(await withTenant('b', () => found({ tenant: 'c' }))).toEqual([]);
    });

    bed.itWithSql('gives a run from before to its tenant, with its children and signals', async () => {
      const before = await open();
      for (const id of ['1', '2']) await before.start(id === '1' ? 'a' : 'unknown', id);
      await before.runs.signal(Job, 1, 'go', 'early');
      await before.drain();
      await before.close();

      const asked = new Set();
      const app = await open({
        adopt: ({ kind, name, payload }) => (asked.add(`${kind} ${name}`), payload === 'a' ? 'a' : undefined),
      });
      expect((await withTenant('a', () => app.start('a', '1'))).duplicate).toBe(true);
      await expect(withTenant('a', () => app.start('a', '2'))).rejects.toThrow(/has no tenant yet/);
      await app.advance('2h');
      expect(await withTenant('a', () => app.runs.result(Job, 1))).toEqual(['a', 'a', 'early', 'a']);
      expect((await bed.effects()).sort()).toEqual(['first a', 'first unknown']);
      expect(await app.outbox.find()).toMatchObject([{ unadopted: true, status: 'pending', attempts: 0 }]);
      expect([...asked]).toEqual(['run job']);
    });
  });
}
