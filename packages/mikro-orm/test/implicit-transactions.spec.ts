import { TransactionContext, UnexpectedRollbackError } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { latch } from '@test/support/waiting';
import { Author, Failure, isVersion7, useDatabase } from './fixture';

const fails = (work) => expect(work).rejects.toThrow(Failure);
const refuse = () => Promise.reject(new Failure());

describeEachDialect('A MikroORM call with no transaction around it', (dialect) => {
  const fixture = useDatabase(dialect);
  const { open, stored } = fixture;

  /** An event reaches its listeners through the same hooks. */
  function outcomes() {
    const seen = [];
    const note = () => TransactionContext.getStore().afterCompletion((status) => void seen.push(status));
    return { seen, note };
  }

  it.each(['beforeFlush', 'onFlush', 'beforeCreate', 'afterCreate', 'beforeTransactionCommit'])(
    'commits or rolls back what %s does together with the flush',
    async (event) => {
      const { seen, note } = outcomes();
      let failing = true;
      const last = { beforeTransactionCommit: () => (failing ? refuse() : undefined) };
      const { em, inRequest } = await open({ subscribers: [{ [event]: note }, last] });
      await fails(em.fork().persist(new Author('lost')).flush());
      await fails(inRequest(() => em.persist(new Author('lost')).flush()));
      failing = false;
      await em.fork().persist(new Author('a')).flush();
      await inRequest(() => em.persist(new Author('b')).flush());
      expect(seen).toEqual(['rolled-back', 'rolled-back', 'committed', 'committed']);
      expect(await stored()).toEqual(['a:0', 'b:0']);
    },
  );

  it("covers an entity's own hook, the global EntityManager, and a fork from before the start", async () => {
    const { seen, note } = outcomes();
    let early;
    const { em } = await open({ allowGlobalContext: true }, (orm) => ((early = orm.em.fork()), orm));
    const { hooks } = em.getMetadata().get('Author');
    hooks.afterCreate = [note, ({ entity }) => (entity.name === 'lost' ? refuse() : undefined)];
    try {
      for (const [name, each] of Object.entries({ global: em, early })) {
        await each.persist(new Author(name)).flush();
        await fails(each.persist(new Author('lost')).flush());
      }
    } finally {
      delete hooks.afterCreate;
    }
    expect(seen).toEqual(['committed', 'rolled-back', 'committed', 'rolled-back']);
    expect(await stored()).toEqual(['early:0', 'global:0']);
  });

  it.each(['upsert', 'upsertMany'])('covers %s', async (method) => {
    const { seen, note } = outcomes();
    const afterUpsert = ({ entity }) => (entity.name === 'lost' ? refuse() : undefined);
    const { em, inRequest } = await open({ subscribers: [{ beforeUpsert: note, afterUpsert }] });
    const upsert = async (name) => {
      const data = { name, cents: 0, profile: { tags: [] } };
      return [await em[method](Author, method === 'upsert' ? data : [data])].flat()[0];
    };
    await inRequest(async () => {
      await fails(upsert('lost'));
      (await upsert('a')).cents = 1;
      await em.flush();
    });
    expect([seen, await stored()]).toEqual([['rolled-back', 'committed'], ['a:1']]);
  });

  it("keeps MikroORM's order of events and their arguments, with afterFlush after the commit", async () => {
    const seen = [];
    const subscriber = {};
    const events = ['beforeFlush', 'onFlush', 'beforeTransactionStart', 'afterTransactionStart', 'beforeCreate'];
    events.push('afterCreate', 'beforeTransactionCommit', 'afterTransactionCommit', 'afterFlush');
    for (const event of events) {
      subscriber[event] = async ({ em, uow, transaction }) => {
        const rows = event === 'afterFlush' ? (await stored()).length : undefined;
        seen.push([event, em.id, uow?.getChangeSets().length, Boolean(transaction), rows]);
      };
    }
    const { em, manager, inRequest } = await open({ subscribers: [subscriber] });
    const observe = () =>
      inRequest(async () => {
        await em.persist(new Author('a')).flush();
        await fixture.database.query('DELETE FROM authors');
        return seen.splice(0).map(([event, id, ...rest]) => [event, id === em.id, ...rest]);
      });
    const ours = await observe();
    manager.runtime.stop();
    expect(ours).toEqual(await observe());
    expect(ours.map(([event]) => event)).toEqual(events);
  });

  it('stores what hooks, the methods that they call, and listeners persist through the injected EntityManager', async () => {
    const subscriber = {
      beforeFlush: ({ uow }) => {
        if ([...uow.getPersistStack()].some(({ name }) => name === 'a')) em.persist(new Author('before flush'));
      },
      async afterCreate({ entity }) {
        if (entity.name !== 'a') return;
        await run(async () => void em.persist(new Author('joined')));
        const store = TransactionContext.getStore();
        store.beforeCommit(() => void em.persist(new Author('before commit')));
        store.afterCommit(() => em.persist(new Author('after commit')).flush());
      },
    };
    const { em, run, inRequest } = await open({ subscribers: [subscriber] });
    await inRequest(() => em.persist(new Author('a')).flush());
    expect(await stored()).toEqual(['a:0', 'after commit:0', 'before commit:0', 'before flush:0', 'joined:0']);
  });

  it('gives a flush that arrives during another a transaction of its own', async () => {
    const { seen, note } = outcomes();
    const arrived = latch();
    const { em } = await open({ subscribers: [{ onFlush: note, afterCreate: () => arrived.open() }] });
    const fork = em.fork();
    const second = arrived.opened.then(() => fork.persist(new Author('b')).flush());
    await Promise.all([fork.persist(new Author('a')).flush(), second]);
    expect([seen, await stored()]).toEqual([Array(2).fill('committed'), ['a:0', 'b:0']]);
  });

  it("undoes what onFlush did when a fork's flush fails in a transaction that goes on", async () => {
    const { seen, note } = outcomes();
    const { em, run } = await open({ subscribers: [{ onFlush: note, afterCreate: refuse }] });
    await run(async () => {
      await fails(em.getContext().fork().persist(new Author('lost')).flush());
      expect(
        await (isVersion7 ? em.getKysely().selectFrom('authors').selectAll().execute() : em.getKnex()('authors')),
      ).toEqual([]);
    });
    expect([seen[0], await stored()]).toEqual(['rolled-back', []]);
  });

  it('rejects when a hook asks for a rollback', async () => {
    const afterCreate = () => TransactionContext.getStore().setRollbackOnly();
    const { em } = await open({ subscribers: [{ afterCreate }] });
    await expect(em.fork().persist(new Author('lost')).flush()).rejects.toThrow(UnexpectedRollbackError);
    expect(await stored()).toEqual([]);
  });

  it('starts none where implicitTransactions is off', async () => {
    const stores = [];
    const afterCreate = () => void stores.push(TransactionContext.getStore());
    const { em } = await open({ subscribers: [{ afterCreate }], implicitTransactions: false });
    await em.fork().persist(new Author('a')).flush();
    expect([stores, await stored()]).toEqual([[undefined], ['a:0']]);
  });
});
