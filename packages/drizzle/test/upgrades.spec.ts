import { TransactionSetupError } from '@oncommit/core';
import { DrizzleTransactionAdapter } from '@oncommit/drizzle';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture, rolledBack } from '@test/support/orm-fixture';
import { createDrizzle, openDrizzle, tables } from './subject';

/** Each gets a database before its adapter is made, and returns what to do after that. */
const CHANGES = {
  'starts transactions by another method': (db) => () => void delete db.transaction,
  'sends statements past the methods that the adapter replaces': (db, dialect) => {
    const { session } = db;
    const [target, method] = dialect === 'sqlite' ? [session, 'prepareQuery'] : [session.client, 'query'];
    const own = target[method];
    return () => void (target[method] = own);
  },
};

describeEachDialect('A changed Drizzle', (dialect) => {
  const fixture = ormFixture(dialect);

  it.each(Object.entries(CHANGES))('does not start if it %s', async (_, change) => {
    const db = createDrizzle(fixture.settings());
    const finish = change(db, dialect);
    const app = fixture.start(openDrizzle(fixture.settings(), db));
    finish();
    await expect(app.adapter.start()).rejects.toThrow(TransactionSetupError);
    await expect((async () => app.run(() => app.insert('a')))()).rejects.toThrow(/did not join/);
    expect(await fixture.stored()).toEqual([]);
  });

  it('is refused a write that takes a connection of its own, which the probe does not try', async () => {
    const app = fixture.start(openDrizzle(fixture.settings()));
    app.client.insert = () => ({ values: () => app.bypass(`INSERT INTO conformance_rows VALUES ('a', 0)`) });
    await app.adapter.start();
    await expect(app.run(async () => app.insert('a'))).rejects.toMatchObject({ code: 'ILLEGAL_TRANSACTION_STATE' });
    expect(await fixture.stored()).toEqual([]);
  });

  it('is told which private part is gone', () => {
    const { client } = fixture.start(openDrizzle(fixture.settings()));
    const changed = createDrizzle(fixture.settings(), { client: client.$client });
    changed.session.logger = undefined;
    expect(() => new DrizzleTransactionAdapter(changed)).toThrow(/session\.logger\.logQuery/);
  });
});

describeEachDialect('Two Drizzle databases on one client, each with a manager', (dialect) => {
  const fixture = ormFixture(dialect);

  it("join each other's transactions, and keep their own schemas", async () => {
    const first = fixture.start(openDrizzle(fixture.settings()));
    const db = createDrizzle(fixture.settings(), { client: first.client.$client, schema: { other: tables[dialect] } });
    const second = fixture.start({ ...openDrizzle(fixture.settings(), db), close() {} });
    for (const app of [first, second]) {
      const seen = await rolledBack(app, async () => {
        await first.insert('a');
        await second.insert('b');
        return [
          await first.client.transaction(async (tx) => (await tx.query.rows.findMany()).length),
          await second.client.transaction(async (tx) => (await tx.query.other.findMany()).length),
        ];
      });
      expect([seen, await fixture.stored()]).toEqual([[2, 2], []]);
    }
    first.manager.runtime.stop();
    await rolledBack(second, () => second.insert('c'));
    expect(await fixture.stored()).toEqual([]);
  });
});
