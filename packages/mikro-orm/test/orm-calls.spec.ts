import { IllegalTransactionStateError } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { Author, Failure, isVersion7, useDatabase } from './fixture';

const fails = (work) => expect(work).rejects.toThrow(Failure);
const failAfter = (work) => async (em) => {
  await work(em);
  throw new Failure();
};

describeEachDialect("MikroORM's own calls", (dialect) => {
  const { open, stored } = useDatabase(dialect);

  it('makes em.begin() a savepoint that undoes entities too', async () => {
    const { em, run } = await open();
    await run(async () => {
      const author = em.create(Author, { name: 'a' });
      await em.begin();
      author.cents = 100;
      await em.persist(new Author('undone')).flush();
      await em.rollback();
      await em.begin();
      author.cents += 1;
      em.persist(new Author('b'));
      await em.commit();
      expect([em.isInTransaction(), await stored()]).toEqual([true, []]);
      await expect(em.commit()).rejects.toThrow(IllegalTransactionStateError);
      await expect(em.rollback()).rejects.toThrow(IllegalTransactionStateError);
    });
    expect(await stored()).toEqual(['a:1', 'b:0']);
  });

  it('goes on after an em.commit() that failed and was rolled back', async () => {
    const { em, run } = await open();
    await run(async () => {
      em.persist(new Author('a'));
      await em.begin();
      em.persist(new Author('a'));
      await expect(em.commit()).rejects.toMatchObject({ name: 'UniqueConstraintViolationException' });
      await em.rollback();
    });
    expect(await stored()).toEqual(['a:0']);
  });

  it('joins the statements of a fork, of Knex and of a query builder that was made earlier', async () => {
    const { em, run } = await open();
    const earlier = em.fork().qb(Author).insert({ name: 'builder', cents: 0, profile: {} });
    const work = async () => {
      await earlier.execute();
      await em.fork().persist(new Author('fork')).flush();
      const row = { name: 'knex', cents: 0, profile: '{}' };
      await (isVersion7
        ? em.getKysely().insertInto('authors').values(row).execute()
        : em.getKnex()('authors').insert(row));
      const context = em.getTransactionContext();
      await (isVersion7
        ? context.updateTable('authors').set({ cents: 1 }).execute()
        : context('authors').update({ cents: 1 }));
      expect(await em.count(Author, { cents: 1 })).toBe(3);
    };
    await fails(run(failAfter(work)));
    expect(await stored()).toEqual([]);
  });

  it('leaves a flush outside a transaction all or nothing', async () => {
    const { em } = await open({ useBatchInserts: false });
    await expect(
      em
        .fork()
        .persist([new Author('a'), new Author('a')])
        .flush(),
    ).rejects.toThrow(/unique|duplicate/i);
    await em.fork().persist(new Author('b')).flush();
    expect(await stored()).toEqual(['b:0']);
  });

  it('tells subscribers once of each transaction that sends SQL', async () => {
    const seen = [];
    const events = ['Start', 'Commit', 'Rollback'].flatMap((end) => [
      `beforeTransaction${end}`,
      `afterTransaction${end}`,
    ]);
    const subscriber = Object.fromEntries(events.map((event) => [event, () => void seen.push(event)]));
    const { em, run, nested } = await open({ subscribers: [subscriber] });
    await run(async () => undefined);
    await run(() => nested(async () => void em.persist(new Author('a'))));
    await em.fork().persist(new Author('b')).flush();
    await fails(run(failAfter(() => em.count(Author))));
    const [started, committed, rolledBack] = [events.slice(0, 2), events.slice(2, 4), events.slice(4)];
    expect(seen).toEqual([started, committed, started, committed, started, rolledBack].flat());
  });
});
