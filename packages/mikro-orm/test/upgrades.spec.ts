import { TransactionManager, TransactionSetupError } from '@oncommit/core';
import { MikroOrmTransactionAdapter } from '@oncommit/mikro-orm';
import { describeEachDialect } from '@test/support/databases';
import { Author, Failure, isVersion7, quietKnex, useDatabase } from './fixture';

/** By the executor's own method, as it is on its class. */
const sendPastTheAdapter = (em) => (sql) => {
  const executor = em.getConnection().getClient().getExecutor();
  const send = (connection) => connection.executeQuery({ sql, parameters: [] });
  return Object.getPrototypeOf(executor).provideConnection.call(executor, send);
};

const CHANGES = {
  'starts transactions by another method': (em) => delete em.transactional,
  'finds the current EntityManager without its `context` setting': (em) => em.config.set('context', () => undefined),
  'sends statements through a query builder of its own': (em) => {
    if (isVersion7) return void (em.getConnection().execute = sendPastTheAdapter(em));
    const knex = em.getKnex();
    const client = Object.assign(Object.create(knex.client), { runner: Object.getPrototypeOf(knex.client).runner });
    em.getConnection().execute = (sql) => client.raw(sql);
  },
};

describeEachDialect('A changed MikroORM', (dialect) => {
  const { open, stored } = useDatabase(dialect);

  it.each(Object.entries(CHANGES))('does not start if it %s', async (_, change) => {
    const { em, adapter, run } = await open(quietKnex);
    change(em);
    await expect(adapter.start()).rejects.toThrow(TransactionSetupError);
    await expect((async () => run(async () => void em.persist(new Author('a'))))()).rejects.toThrow(/did not join/);
    expect(await stored()).toEqual([]);
  });

  it('is refused a write that takes a connection of its own, which the probe does not try', async () => {
    const { em, adapter, run } = await open(quietKnex);
    const { client } = em.getKnex?.() ?? {};
    em.getDriver().nativeInsertMany = () =>
      isVersion7 ? sendPastTheAdapter(em)('SELECT 1') : Object.getPrototypeOf(client).acquireConnection.call(client);
    await adapter.start();
    const work = run(async () => void em.persist(new Author('a')));
    await expect(work).rejects.toMatchObject({ code: 'ILLEGAL_TRANSACTION_STATE' });
  });

  it('is told which private part is gone', async () => {
    const fork = (await open()).em.fork();
    fork.getUnitOfWork(false).doCommit = undefined;
    expect(() => new MikroOrmTransactionAdapter(fork)).toThrow(/unitOfWork\.doCommit/);
  });

  it('logs nothing of the probe', async () => {
    const lines = [];
    const { adapter } = await open({ debug: ['query'], logger: (line) => lines.push(line) });
    lines.length = 0;
    await adapter.start();
    expect(lines).toEqual([]);
  });
});

describeEachDialect('An EntityManager and its fork, each with a manager', (dialect) => {
  const { open, stored } = useDatabase(dialect);

  it("join each other's transactions", async () => {
    const { em, manager } = await open();
    const fork = em.fork();
    const second: any = new TransactionManager({ adapters: new MikroOrmTransactionAdapter(fork) });
    for (const [index, each] of [manager, second].entries()) {
      const add = (name) => [em, fork].forEach((client, n) => client.persist(new Author(`${name} ${index}${n}`)));
      await each.run(async () => add('kept'));
      const failing = each.run(async () => {
        add('undone');
        await fork.flush();
        throw new Failure();
      });
      await expect(failing).rejects.toThrow(Failure);
    }
    second.runtime.stop();
    expect(await stored()).toEqual(['kept 00:0', 'kept 01:0', 'kept 10:0', 'kept 11:0']);
  });
});
