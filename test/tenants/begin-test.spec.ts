import { TransactionContext, TransactionManager } from '@oncommit/core';
import { TransactionalTester } from '@oncommit/testing';
import { describeWith } from '../support/servers';
import { LAYOUTS, prepare, startApp } from './app';

const { withTenant } = TransactionContext;

for (const [name, layout] of Object.entries(LAYOUTS)) {
  describeWith(layout.dialect, `beginTest() with ${name}`, () => {
    let prepared, running, tester, manager;
    const setting = async () => (await running.dataSource.query(`SELECT ${layout.leftover} AS setting`))[0].setting;
    beforeAll(async () => {
      prepared = await prepare(layout);
      running = await startApp(layout, prepared.url, { relay: false });
      [tester, manager] = [new TransactionalTester(running.app), running.app.get(TransactionManager)];
    });
    afterAll(() => running.close().finally(prepared.drop));
    beforeEach(() => tester.beginTest());
    afterEach(() => tester.rollbackTest());

    it("ends a tenant's settings with each transaction and statement", async () => {
      for (const tenant of ['acme', 'bolt']) {
        for (const action of ['nested', 'lone', 'grouped']) {
          await withTenant(tenant, () => running.work[action]({ id: '1', tenant }));
          expect(await setting()).toBe('');
        }
      }
      await tester.drain();
      expect([running.strays, await setting()]).toEqual([[], '']);
      expect(tester.events('grouped')).toMatchObject([{ tenant: 'acme' }, { tenant: 'bolt' }]);
      expect(() => withTenant('acme', () => tester.assertPublished('grouped', { tenant: 'bolt' }))).toThrow(/Expected/);
    });

    it('gives a suspended transaction its tenant back', async () => {
      const outer = async () => {
        await running.work.lone({ id: '1', tenant: 'acme' });
        await withTenant('bolt', () => running.work.apart({ id: '1', tenant: 'bolt' }));
        await running.work.lone({ id: '2', tenant: 'acme' });
      };
      await withTenant('acme', () => manager.run(outer));
      expect([running.strays, await setting()]).toEqual([[], '']);
    });

    if (name !== 'row-level security') return;
    it('ends a local setting that was made by hand too', async () => {
      await manager.run(async () => {
        await running.dataSource.query(`SELECT set_config('app.tenant', $1, true)`, ['by hand']);
        await manager.run({ propagation: 'REQUIRES_NEW' }, setting);
        expect(await setting()).toBe('by hand');
      });
      expect(await setting()).toBe('');
    });
  });
}
