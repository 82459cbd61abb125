import { TransactionContext, TransactionTimeoutError } from '@oncommit/core';
import { versions } from '@test/prisma/clients';
import { describeWith } from '@test/support/servers';
import { latch } from '@test/support/waiting';
import { author, Failure, useDatabase } from './fixture';

const fail = () => Promise.reject(new Failure());

for (const version of versions) {
  describeWith('postgres', `Prisma ${version} operations`, () => {
    const { open, stored } = useDatabase('postgres', version);

    it('runs a lazy promise where it is first awaited, and one that is returned inside the transaction', async () => {
      const { prisma, run } = open();
      const madeOutside = prisma.author.create(author(1));
      await expect(run(() => madeOutside.then(fail))).rejects.toThrow(Failure);
      await expect(run({ readOnly: true }, () => prisma.author.create(author(2)))).rejects.toThrow(/read-only/);
      await run(() => prisma.author.create(author(3, 'returned')));
      expect(await stored()).toEqual(['returned']);
    });

    it('follows relations through the fluent API inside the transaction', async () => {
      const { prisma, run } = open();
      const titles = await run(async () => {
        await prisma.author.create({ data: { id: 1, name: 'a', books: { create: { id: 1, title: 'unsaved' } } } });
        return prisma.book
          .findUnique({ where: { id: 1 } })
          .author()
          .books({ select: { title: true } });
      });
      expect(titles).toEqual([{ title: 'unsaved' }]);
    });

    it('never batches the lookups of different transactions, or of one with those outside it', async () => {
      const { prisma, run } = open();
      const find = async (id) => (await prisma.author.findUnique({ where: { id } }))?.name ?? null;
      const go = latch();
      const written = [latch(), latch()];
      const inside = [1, 2].map((id) =>
        run(async () => {
          await prisma.author.create(author(id)).finally(written[id - 1].open);
          await go.opened;
          const seen = await Promise.all([find(1), find(2)]);
          TransactionContext.getStore().setRollbackOnly();
          return seen;
        }),
      );
      await Promise.all(written.map(({ opened }) => opened));
      const outside = go.opened.then(() => Promise.all([find(1), find(2)]));
      go.open();
      expect(await Promise.all([...inside, outside])).toEqual([
        ['author 1', null],
        [null, 'author 2'],
        [null, null],
      ]);
    });

    it('merges the lookups of one transaction into one query, but not across a write', async () => {
      const { prisma, run } = open({ log: [{ emit: 'event', level: 'query' }] });
      const selects = [];
      prisma.$on('query', ({ query }) => query.startsWith('SELECT') && selects.push(query));
      const find = async (id) => (await prisma.author.findUnique({ where: { id } }))?.name;
      await run(async () => {
        await prisma.author.createMany({ data: [1, 2].map((id) => author(id).data) });
        expect(await Promise.all([find(1), find(2), find(3)])).toEqual(['author 1', 'author 2', undefined]);
        expect(selects).toHaveLength(1);
        const write = async () => void (await prisma.author.create(author(3)));
        expect(await Promise.all([find(3), write(), find(3)])).toEqual([undefined, undefined, 'author 3']);
      });
    });

    it('fails only the merged lookup that finds nothing', async () => {
      const { prisma, run } = open();
      const outcomes = await run(async () => {
        await prisma.author.create(author(1));
        return Promise.allSettled([2, 1].map((id) => prisma.author.findUniqueOrThrow({ where: { id } })));
      });
      expect(outcomes).toMatchObject([{ reason: { code: 'P2025' } }, { value: { id: 1 } }]);
      expect(await stored()).toEqual(['author 1']);
    });

    it("is not cut off by the client's transaction timeout or maxWait", async () => {
      const { prisma, run } = open({ transactionOptions: { timeout: 1, maxWait: 1 } });
      await run(async () => {
        await prisma.author.create(author(1));
        await prisma.$transaction((tx) => tx.$executeRaw`SELECT pg_sleep(0.03)`);
        await prisma.author.create(author(2));
      });
      expect(await stored()).toEqual(['author 1', 'author 2']);
    });

    it("keeps the timeout of Prisma's own transaction: the client's, or the call's", async () => {
      const { prisma, run } = open({ transactionOptions: { timeout: 20 } });
      const hang = (tx) => tx.author.create(author(1)).then(() => latch().opened);
      await expect(prisma.$transaction(hang)).rejects.toThrow(TransactionTimeoutError);
      await run(async () => {
        await expect(prisma.$transaction(hang, { timeout: 20 })).rejects.toThrow(TransactionTimeoutError);
        await prisma.author.create(author(2));
      });
      expect(await stored()).toEqual(['author 2']);
    });

    it("uses the client's isolation level, unless the transaction states one", async () => {
      const { prisma, run } = open({ transactionOptions: { isolationLevel: 'RepeatableRead' } });
      const level = async () => (await prisma.$queryRaw`SHOW transaction_isolation`)[0].transaction_isolation;
      expect(await run(level)).toBe('repeatable read');
      expect(await run({ isolation: 'READ COMMITTED' }, level)).toBe('read committed');
      expect(await prisma.$transaction(level, { isolationLevel: 'Serializable' })).toBe('serializable');
    });

    it('runs $transaction([...]) as NESTED, in order', async () => {
      const { prisma, run } = open();
      await run(async () => {
        const failing = [prisma.author.create(author(1, 'undone')), prisma.author.create(author(1))];
        await expect(prisma.$transaction(failing)).rejects.toMatchObject({ code: 'P2002' });
        const results = await prisma.$transaction([prisma.author.create(author(2)), prisma.author.count()]);
        expect(results).toEqual([{ id: 2, name: 'author 2' }, 1]);
        expect(await stored()).toEqual([]);
      });
      expect(await stored()).toEqual(['author 2']);
      expect(() => prisma.$transaction([Promise.resolve()])).toThrow(/need to be Prisma Client promises/);
    });

    it('runs the promises of $transaction([...]) again when it is retried', async () => {
      const { prisma, run } = open();
      const writes = [prisma.author.create(author(1))];
      let attempts = 0;
      await run({ retry: { retryOn: [Failure], initialDelay: 0 } }, async () => {
        await prisma.$transaction(writes);
        if (++attempts === 1) throw new Failure();
      });
      expect(await stored()).toEqual(['author 1']);
    });

    it('joins clients that were extended before or after, and keeps their extensions on the handles', async () => {
      const shout = { result: { author: { loud: { needs: { name: true }, compute: ({ name }) => `${name}!` } } } };
      const { prisma: base } = open();
      const { prisma: earlier, run } = open({}, base.$extends(shout));
      const later = earlier.$extends({ model: { author: { add: (id) => later.author.create(author(id)) } } });
      const work = run(async () => {
        await base.author.create(author(1));
        expect((await later.author.add(2)).loud).toBe('author 2!');
        expect((await TransactionContext.getStore().transaction.author.create(author(3))).loud).toBe('author 3!');
        await later.$transaction(async (tx) => expect((await tx.author.add(4)).loud).toBe('author 4!'));
        expect(await earlier.author.count()).toBe(4);
        throw new Failure();
      });
      await expect(work).rejects.toThrow(Failure);
      expect(await stored()).toEqual([]);
    });

    it('supports a query extension that wraps each operation in a batch, as row-level security does', async () => {
      const { prisma, run } = open();
      const $allOperations = async ({ args, query }) => {
        const setting = prisma.$executeRaw`SELECT set_config('app.tenant', 'acme', true)`;
        return (await prisma.$transaction([setting, query(args)]))[1];
      };
      const tenant = prisma.$extends({ query: { $allOperations } });
      const read = () => tenant.$queryRaw`SELECT current_setting('app.tenant') AS tenant`;
      expect(await read()).toEqual([{ tenant: 'acme' }]);
      expect(await run(read)).toEqual([{ tenant: 'acme' }]);
      await expect(run(() => tenant.author.create(author(1)).then(fail))).rejects.toThrow(Failure);
      expect(await stored()).toEqual([]);
    });

    it('ties what an extension does to the write, in either form of $transaction or in one of its own', async () => {
      const { prisma } = open();
      const seen = [];
      const create = async ({ args, query }) => {
        TransactionContext.getStore().afterCompletion((status) => void seen.push(status));
        return query(args);
      };
      const plain = prisma.$extends({ query: { author: { create } } });
      const own = prisma.$extends({ query: { author: { create: (call) => prisma.$transaction(() => create(call)) } } });
      const writes = [
        (id) => plain.$transaction([plain.author.create(author(id))]),
        (id) => plain.$transaction((tx) => tx.author.create(author(id))),
        (id) => own.author.create(author(id)),
      ];
      for (const [id, write] of writes.entries()) {
        await write(id);
        await expect(write(id)).rejects.toMatchObject({ code: 'P2002' });
        expect(seen.splice(0)).toEqual(['committed', 'rolled-back']);
      }
      expect(await stored()).toHaveLength(3);
    });

    it('keeps a handle in its own transaction inside REQUIRES_NEW', async () => {
      const { prisma, run } = open();
      const work = run(async () => {
        const { transaction: outer } = TransactionContext.getStore();
        await run({ propagation: 'REQUIRES_NEW' }, async () => {
          await outer.author.create(author(1, 'outer'));
          await outer.$transaction?.((tx) => tx.author.create(author(2, 'outer, nested')));
          await prisma.author.create(author(3, 'inner'));
        });
        throw new Failure();
      });
      await expect(work).rejects.toThrow(Failure);
      expect(await stored()).toEqual(['inner']);
    });

    it('refuses raw SQL that would end the transaction', async () => {
      const { prisma, run } = open();
      const work = run(() => prisma.author.create(author(1)).then(() => prisma.$executeRaw`COMMIT`));
      await expect(work).rejects.toMatchObject({ code: 'ILLEGAL_TRANSACTION_STATE' });
      const script = run(() => prisma.$executeRawUnsafe('SELECT 1; ROLLBACK'));
      await expect(script).rejects.toMatchObject({ name: 'CommitUnknownError' });
      expect(await stored()).toEqual([]);
    });
  });
}
