// What MikroORM 6 and 7 do in different ways. `npm run test:matrix` runs it on 7.
import { Collection, EntitySchema } from '@mikro-orm/core';
import { TransactionContext } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { latch } from '@test/support/waiting';
import { Author, Book, Failure, isVersion7, settingsOf, useDatabase } from './fixture';

const illegal = { code: 'ILLEGAL_TRANSACTION_STATE' };
const fail = (run, work) =>
  expect(run(async () => (await work(), Promise.reject(new Failure())))).rejects.toThrow(Failure);
const row = (name) => ({ name, cents: 0, profile: '{}' });

describeEachDialect('Either version of MikroORM', (dialect) => {
  const { open, stored, titles } = useDatabase(dialect);

  it('joins again after it has reconnected', async () => {
    const { orm, em, run } = await open();
    await run(() => em.insert(Author, row('before')));
    await orm.reconnect();
    await fail(run, () => em.fork().insert(Author, row('undone')));
    await run(() => em.insert(Author, row('after')));
    expect(await stored()).toEqual(['after:0', 'before:0']);
  });

  it.each([
    ['loaded', (author, em) => author.books.init().then(() => em.create(Book, { title: 'undone', author }))],
    ['overwritten', (author) => author.books.removeAll()],
  ])('has a collection unloaded again after a rollback in which it was %s', async (_, change) => {
    const { em, run, inRequest } = await open();
    await run(async () => void em.create(Book, { title: 'old', author: new Author('a') }));
    await inRequest(async () => {
      const author = await em.findOne(Author, { name: 'a' });
      await fail(run, async () => (await change(author, em), em.flush()));
      expect([author.books.isInitialized(), author.books.isDirty()]).toEqual([false, false]);
      await run(async () => void em.create(Book, { title: 'new', author }));
      expect((await author.books.loadItems()).map(({ title }) => title).sort()).toEqual(['new', 'old']);
    });
    expect(await titles()).toEqual(['new', 'old']);
  });

  if (!isVersion7) return;

  it('makes the transactions of getKysely() savepoints, and refuses one that was derived before the start', async () => {
    let early;
    const { em, run } = await open({}, async (orm) => {
      await orm.connect();
      early = orm.em.getKysely({ convertValues: true });
      return orm;
    });
    const add = (db, name) => db.insertInto('authors').values(row(name)).execute();
    const plain = em.getKysely();
    await run(async () => {
      for (const [index, db] of [plain, plain.withoutPlugins(), em.getKysely()].entries()) {
        await db.transaction().execute((trx) => add(trx, `kept ${index}`));
        await fail(
          (work) => db.transaction().execute(work),
          () => undefined,
        );
        const manual = await db.startTransaction().execute();
        await add(manual, 'undone');
        await manual.rollback().execute();
      }
      await expect(add(early, 'escaped')).rejects.toMatchObject(illegal);
      expect(await stored()).toEqual([]);
    });
    expect(await stored()).toEqual(['kept 0:0', 'kept 1:0', 'kept 2:0']);
  });

  it('gives a savepoint to a fork that keeps the transaction context', async () => {
    const { em, run } = await open();
    await run(async () => {
      const fork = em.fork({ keepTransactionContext: true });
      await fail(
        (work) => fork.transactional(work),
        () => em.insert(Author, row('undone')),
      );
      await fork.transactional(async (inner) => void inner.persist(new Author('kept')));
      const connection = em.getConnection();
      const savepoint = await connection.begin({ ctx: em.getTransactionContext() });
      await em.getDriver().nativeInsert(Author, row('undone too'), { ctx: savepoint });
      await connection.rollback(savepoint);
    });
    expect(await stored()).toEqual(['kept:0']);
  });

  it("runs a dump in the transaction, and never in another's", async () => {
    const { em, run } = await open();
    const dump = (name) =>
      em.getConnection().executeDump(`INSERT INTO authors (name, cents, profile) VALUES ('${name}', 0, '{}')`);
    let beside;
    await fail(run, async () => {
      await dump('undone');
      beside = TransactionContext.detach(() => dump('beside'));
      await em.count(Author);
    });
    await beside;
    expect(await stored()).toEqual(['beside:0']);
  });
});

describeWith('postgres', 'MikroORM on PostgreSQL', () => {
  const fixture = useDatabase('postgres');

  it('writes a many-to-many link again when a rolled-back call is repeated', async () => {
    const id = { type: 'integer', primary: true };
    const Tag = new EntitySchema<any>({
      name: 'Tag',
      properties: { id, posts: { kind: 'm:n', entity: () => Post, mappedBy: 'tags' } },
    });
    const Post = new EntitySchema<any>({
      name: 'Post',
      properties: { id, tags: { kind: 'm:n', entity: () => Tag, owner: true, inversedBy: 'posts' } },
    });
    const { orm, em, run, inRequest } = await fixture.open({ entities: [Post, Tag] });
    await (isVersion7 ? orm.schema.create() : orm.schema.createSchema());
    await inRequest(async () => {
      const [first, second] = [em.create(Tag, { id: 1 }), em.create(Tag, { id: 2 })];
      const post = em.create(Post, { id: 1, tags: [first] });
      await em.flush();
      const { tags } = post;
      await fail(run, async () => (tags.set([second]), em.flush()));
      expect(post.tags).toBeInstanceOf(Collection);
      expect([post.tags === tags, tags.getIdentifiers(), tags[0] === first, second.posts.length]).toEqual([
        true,
        [1],
        true,
        0,
      ]);
      await run(async () => tags.set([second]));
    });
    expect(await fixture.database.query('SELECT tag_id FROM post_tags')).toEqual([{ tag_id: 2 }]);
  });

  if (!isVersion7) return;

  describe('with a session context', () => {
    const tenantIn = async (em) => (await em.execute(`SELECT current_setting('app.tenant', true) AS id`))[0].id || null;
    const of = (id) => ({ variables: { 'app.tenant': id } });

    it("sets the request's in each transaction, and leaves none on the connection", async () => {
      const { em, run, nested, inRequest } = await fixture.open();
      const bothBegun = [latch(), latch()];
      const request = (id, at) =>
        inRequest(() => {
          em.setSessionContext(of(id));
          return run(async () => {
            const first = await tenantIn(em);
            bothBegun[at].open();
            await bothBegun[1 - at].opened;
            const other = await run({ propagation: 'REQUIRES_NEW' }, () => tenantIn(em));
            return [first, await nested(() => tenantIn(em)), await tenantIn(em.fork()), other];
          });
        });
      expect(await Promise.all(['a', 'b'].map(request))).toEqual([Array(4).fill('a'), Array(4).fill('b')]);
      expect(await run(() => tenantIn(em))).toBe(null);
    });

    it('refuses a fork with another one, unless it asks for a transaction of its own', async () => {
      const { em, run } = await fixture.open();
      const other = em.fork({ session: of('b') });
      await run(async () => {
        await expect(tenantIn(other)).rejects.toMatchObject(illegal);
        await expect(other.transactional(tenantIn)).rejects.toMatchObject(illegal);
        await expect(other.begin()).rejects.toMatchObject(illegal);
        expect(await other.transactional(tenantIn, { propagation: 'requires_new' })).toBe('b');
      });
      expect(await tenantIn(other)).toBe('b');
    });
  });

  it('refuses a Kysely dialect as driverOptions', async () => {
    const driverOptions = new (require('kysely').PostgresDialect)({ pool: async () => undefined });
    await expect(fixture.open({ ...settingsOf(fixture.database), driverOptions })).rejects.toThrow(/`driverOptions`/);
  });
});
