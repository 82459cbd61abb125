import { TransactionContext } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture, rolledBack, saying } from '@test/support/orm-fixture';
import { sql } from 'drizzle-orm';
import { createDrizzle, isDrizzle1, openDrizzle, tables } from './subject';

const illegal = { code: 'ILLEGAL_TRANSACTION_STATE' };

describeEachDialect(
  'Drizzle on a pool',
  (dialect) => {
    const fixture = ormFixture(dialect);
    const rows = tables[dialect];

    it("refuses, in a transaction, another database object's transaction on the same pool", async () => {
      const app = fixture.start(openDrizzle(fixture.settings()));
      const other = createDrizzle(fixture.settings(), { client: app.client.$client });
      const add = (name) => other.transaction((tx) => tx.insert(rows).values({ name }));
      await rolledBack(app, async () => {
        await other.insert(rows).values({ name: 'joined' });
        await expect(add('escaped')).rejects.toMatchObject(illegal);
        await TransactionContext.detach(() => add('detached'));
        await app.run({ propagation: 'NOT_SUPPORTED' }, () => add('suspended'));
        await app.run({ propagation: 'REQUIRES_NEW' }, () => app.insert('new'));
      });
      expect(await fixture.stored()).toEqual(['detached', 'new', 'suspended']);
    });

    // Drizzle 1 has no cache.
    if (!isDrizzle1)
      describe('with a cache', () => {
        function open() {
          const calls: string[] = [];
          class Recording extends require('drizzle-orm/cache/core').Cache {
            strategy = () => 'all' as const;
            get = async () => void calls.push('get');
            put = async () => void calls.push('put');
            onMutate = async () => void calls.push(`clear with ${(await fixture.stored()).length} stored`);
          }
          const db = createDrizzle(fixture.settings(), { cache: new Recording() });
          const early = {
            insert: db.insert(rows).values({ name: 'a' }).prepare('early_insert'),
            select: db.select().from(rows).prepare('early_select'),
          };
          return { app: fixture.start(openDrizzle(fixture.settings(), db)), early, calls };
        }

        it('keeps it out of a transaction for statements that were prepared before the start', async () => {
          const { app, early, calls } = open();
          await app.run(async () => (await early.insert.execute(), await early.select.execute()));
          await early.select.execute();
          expect(calls).toEqual(['clear with 0 stored', 'clear with 1 stored', 'get', 'put']);
        });

        it("keeps it out of a transaction whose handle is used from outside the transaction's code", async () => {
          const { app, calls } = open();
          await app.run(() => {
            const tx = TransactionContext.getStore().transaction;
            return TransactionContext.detach(async () => {
              await tx.insert(rows).values({ name: 'a' });
              await tx.select().from(rows);
            });
          });
          expect(calls).toEqual(['clear with 0 stored', 'clear with 1 stored']);
        });
      });

    if (dialect !== 'mysql') return;

    it('refuses, in a transaction, what reaches a callback pool past the database object', async () => {
      const client = require('mysql2').createPool({ uri: fixture.database.url });
      const subject = openDrizzle(fixture.settings(), createDrizzle(fixture.settings(), { client }));
      const app = fixture.start({ ...subject, close: () => client.promise().end() });
      const other = createDrizzle(fixture.settings(), { client });
      await rolledBack(app, async () => {
        await app.insert('joined');
        await expect(other.insert(rows).values({ name: 'escaped' })).rejects.toMatchObject({ cause: illegal });
      });
      expect(await fixture.stored()).toEqual([]);
    });

    it('fails an iterator whose connection dies between two rows', async () => {
      const app = fixture.start(openDrizzle(fixture.settings()));
      const many = sql`information_schema.collations a, (SELECT 1 UNION SELECT 2) b`;
      const query = app.client.select({ id: sql`CONNECTION_ID()`, filler: sql`REPEAT('x', 100000)` }).from(many);
      let killing;
      const reading = app.run(async () => {
        for await (const { id } of query.iterator()) await (killing ??= fixture.database.query(`KILL ${id}`));
      });
      await expect(reading).rejects.toMatchObject(saying(/connection|ECONNRESET/i));
      await app.run(() => app.insert('later'));
    });

    it('refuses, in a transaction, the iterator of a statement that was prepared before the start', async () => {
      const subject = openDrizzle(fixture.settings());
      const prepared = subject.adapter.client.select().from(rows).prepare();
      const app = fixture.start(subject);
      await app.run(async () => {
        await app.insert('a');
        await expect(prepared.iterator().next()).rejects.toMatchObject(isDrizzle1 ? { cause: illegal } : illegal);
      });
      expect(await fixture.stored()).toEqual(['a']);
    });
  },
  ['postgres', 'mysql'],
);
