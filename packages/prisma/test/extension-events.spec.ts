import { TransactionalEventPublisher } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { createPrismaWithOtherDriver } from '@test/prisma/clients';
import { describeEachDialect } from '@test/support/databases';
import { author, Failure, useDatabase } from './fixture';

describeEachDialect('A Prisma extension that publishes', (dialect) => {
  describe.each([
    ['Prisma 7', 7, undefined],
    ['Prisma 6', 6, undefined],
    ['another driver adapter', 7, createPrismaWithOtherDriver],
  ])('with %s', (_, version, factory) => {
    const fixture = useDatabase(dialect, version);

    it('stores the row and the event together, or neither', async () => {
      const { prisma, manager, run } = fixture.open({}, fixture.create({}, factory));
      const outbox = new Outbox(manager, { relay: false });
      await outbox.listen('author.created', { id: 'welcome' }, () => {});
      const publisher = new TransactionalEventPublisher(manager);
      // The recipe of docs/adapters/prisma.md, and a failure after both of its steps.
      const create = ({ args, query }) =>
        manager.run(async () => {
          const created = await query(args);
          await publisher.publish('author.created', { id: created.id });
          if (created.name === 'refused') throw new Failure();
          return created;
        });
      const client = prisma.$extends({ query: { author: { create } } });
      const ways = [
        (row) => client.author.create(row),
        (row) => run(() => client.author.create(row)),
        (row) => client.$transaction((tx) => tx.author.create(row)),
        (row) => client.$transaction([client.author.create(row)]),
      ];
      try {
        for (const [id, write] of ways.entries()) {
          await expect(write(author(id, 'refused'))).rejects.toThrow(Failure);
          await write(author(id, 'kept'));
        }
        const failLater = () => client.author.create(author(9)).then(() => Promise.reject(new Failure()));
        await expect(run(failLater)).rejects.toThrow(Failure);
      } finally {
        await outbox.stop();
      }
      expect(await fixture.stored()).toEqual(ways.map(() => 'kept'));
      expect(await fixture.database.query('SELECT id FROM oncommit_deliveries')).toHaveLength(ways.length);
    });
  });
});
