import inspector from 'node:inspector';
import { TransactionSetupError } from '@oncommit/core';
import { KyselyTransactionAdapter } from '@oncommit/kysely';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture, rolledBack } from '@test/support/orm-fixture';
import { CamelCasePlugin, Kysely, PostgresDialect } from 'kysely';
import { openKysely } from './subject';

const add = (db, name) => db.insertInto('conformanceRows').values({ name }).execute();

// As under Node's permission model.
beforeEach(() =>
  jest.spyOn(inspector.Session.prototype, 'connect').mockImplementation(() => {
    throw new Error('Access to this API has been restricted');
  }),
);
afterEach(() => jest.restoreAllMocks());

describeEachDialect("Kysely's option pool, in a process that may not use the inspector", (dialect) => {
  const fixture = ormFixture(dialect);
  const open = () => openKysely(fixture.settings(), { givePool: true });

  it('joins the instance, its early builders, and instances derived after the start', async () => {
    const subject = open();
    const builder = subject.adapter.client.insertInto('conformance_rows').values({ name: 'builder' });
    const app = fixture.start(subject);
    const derived = app.client.withPlugin(new CamelCasePlugin());
    const write = async () => {
      await builder.execute();
      await derived.transaction().execute((trx) => add(trx, 'nested'));
      await derived.connection().execute((db) => add(db, 'pinned'));
    };
    await rolledBack(app, write);
    expect(await fixture.stored()).toEqual([]);
    await app.run(write);
    expect(await fixture.stored()).toEqual(['builder', 'nested', 'pinned']);
  });

  it("refuses a pool that is not the dialect's own, before anything is written", async () => {
    const [subject, other] = [open(), fixture.start(open())];
    const db = new Kysely({ dialect: subject.dialect });
    const app = fixture.start({ ...subject, adapter: new KyselyTransactionAdapter(db, { pool: other.pool }) });
    const writing = app.run(() => add(db.withPlugin(new CamelCasePlugin()), 'lost'));
    await expect(writing.finally(() => db.destroy())).rejects.toThrow("it must be the dialect's own");
    expect(await fixture.stored()).toEqual([]);
  });
});

it.each([
  ['no pool', undefined, 'as the option `pool`'],
  ['a function', () => {}, 'must be the object that the dialect was given'],
  ['null', null, 'must be the object that the dialect was given'],
  ['a pool with other private parts', { connect() {} }, '_clients'],
])('says what to do when it is given %s', (_, pool, advice) => {
  const db = new Kysely({ dialect: new PostgresDialect({ pool: {} as any }) });
  const make = () => new KyselyTransactionAdapter(db, { pool } as any);
  expect(make).toThrow(TransactionSetupError);
  expect(make).toThrow(advice);
});
