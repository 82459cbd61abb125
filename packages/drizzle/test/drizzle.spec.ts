import { TransactionContext } from '@oncommit/core';
import { DrizzleTransactionAdapter } from '@oncommit/drizzle';
import { describeEachDialect } from '@test/support/databases';
import { nameOf, ormFixture, rolledBack, saying } from '@test/support/orm-fixture';
import { latch } from '@test/support/waiting';
import { sql, TransactionRollbackError } from 'drizzle-orm';
import { withReplicas } from 'drizzle-orm/pg-core';
import { createDrizzle, isDrizzle1, openDrizzle, tables } from './subject';

const illegal = { code: 'ILLEGAL_TRANSACTION_STATE' };

describeEachDialect('Drizzle', (dialect) => {
  const fixture = ormFixture(dialect);
  const rows = tables[dialect];
  const start = (config?) => fixture.start(openDrizzle(fixture.settings(), createDrizzle(fixture.settings(), config)));
  const prepareInsert = (db) =>
    db
      .insert(rows)
      .values({ name: sql.placeholder('name') })
      .prepare('insert_row');

  it('joins prepared statements, relational queries and $count, and logs them', async () => {
    const logged: string[] = [];
    const app = start({ logger: { logQuery: (text) => logged.push(text) } });
    const prepared = prepareInsert(app.client);
    const seen = await rolledBack(app, async () => {
      await prepared.execute({ name: 'a' });
      await prepared.execute({ name: 'b' });
      return [(await app.client.query.rows.findMany()).map(nameOf), await app.client.$count(rows)];
    });
    expect([seen, await fixture.stored()]).toEqual([[['a', 'b'], 2], []]);
    expect([logged.length, logged.at(-1)]).toEqual([6, 'ROLLBACK']);
  });

  it('gives a transaction as the handle, with rollback() and savepoints', async () => {
    const app = start();
    await app.run(async () => {
      const tx = TransactionContext.getStore().transaction;
      await tx.insert(rows).values({ name: 'a' });
      const nested = tx.transaction(
        async (inner) => (await inner.insert(rows).values({ name: 'b' }), inner.rollback()),
      );
      await expect(nested).rejects.toBeInstanceOf(TransactionRollbackError);
    });
    expect(await fixture.stored()).toEqual(['a']);
  });

  if (dialect === 'sqlite') return synchronousCalls(fixture, start, prepareInsert);

  it('joins a statement that was prepared before the start', async () => {
    const subject = openDrizzle(fixture.settings());
    const prepared = prepareInsert(subject.adapter.client);
    await rolledBack(fixture.start(subject), () => prepared.execute({ name: 'a' }));
    expect(await fixture.stored()).toEqual([]);
  });

  it('makes transactions and plain statements take turns on a client that is no pool', async () => {
    const { url } = fixture.database;
    const client =
      dialect === 'mysql' ? await require('mysql2/promise').createConnection(url) : new (require('pg').Client)(url);
    if (dialect === 'postgres') await client.connect();
    const app = start({ client });
    let plain;
    await rolledBack(app, async () => {
      await app.insert('undone');
      plain = TransactionContext.detach(() => app.insert('plain').execute());
      await app.insert('undone too');
    });
    await plain;
    expect(await fixture.stored()).toEqual(['plain']);
  });

  // Drizzle 1 has no cache.
  if (!isDrizzle1)
    it('keeps the cache out of a transaction, and clears it again after the commit', async () => {
      const calls: string[] = [];
      class Recording extends require('drizzle-orm/cache/core').Cache {
        strategy = () => 'all' as const;
        get = async () => void calls.push('get');
        put = async () => void calls.push('put');
        onMutate = async () => void calls.push(`clear with ${(await fixture.stored()).length} stored`);
      }
      const app = start({ cache: new Recording() });
      await app.run(async () => (await app.insert('a'), await app.client.select().from(rows)));
      await app.client.select().from(rows);
      expect(calls).toEqual(['clear with 0 stored', 'clear with 1 stored', 'get', 'put']);
    });

  it('leaves a setting of BEGIN to Drizzle outside a transaction, and refuses it inside', async () => {
    const app = start();
    const config = dialect === 'mysql' ? { withConsistentSnapshot: true } : { deferrable: true };
    const count = () => app.client.transaction((tx) => tx.$count(rows), config);
    expect(await count()).toBe(0);
    await expect(app.run(count)).rejects.toMatchObject(illegal);
  });

  if (dialect === 'mysql') {
    it("iterates over the transaction's own rows, and goes on after a reader stops early", async () => {
      const app = start();
      await app.run(async () => {
        await app.client.insert(rows).values(Array.from({ length: 3000 }, (_, at) => ({ name: `row ${at}` })));
        let read = 0;
        for await (const row of app.client.select().from(rows).iterator()) if (row && ++read === 12) break;
        expect(read).toBe(12);
        await app.client.delete(rows).where(sql`name <> 'row 1'`);
      });
      expect(await fixture.stored()).toEqual(['row 1']);
    });
    return;
  }

  it('reads from the replica only outside a transaction, or in one that asks for it', async () => {
    const named = (name) =>
      createDrizzle({ ...fixture.settings(), url: `${fixture.database.url}?application_name=${name}` });
    const [primary, replica] = [named('primary'), named('replica')];
    const db = withReplicas(primary, [replica]);
    const close = () => Promise.all([primary.$client.end(), replica.$client.end()]);
    const app = fixture.start({ adapter: new DrizzleTransactionAdapter(db), close });
    const asked = async () =>
      (await (db.$replica ?? db).select({ name: sql`current_setting('application_name')` }).from(sql`now()`))[0].name;
    const answers = [await asked(), await app.run(asked), await app.run({ readOnly: true, replica: true }, asked)];
    expect(answers).toEqual(['replica', 'primary', 'replica']);
  });
});

function synchronousCalls(fixture, start, prepareInsert) {
  const rows = tables.sqlite;

  it('lets synchronous calls be awaited in a transaction, and run() be left alone', async () => {
    const app = start();
    await app.run(async () => {
      app.insert('a').run();
      expect(await app.client.all(sql`SELECT name FROM ${rows}`)).toEqual([{ name: 'a' }]);
      app.insert('b').run();
    });
    await rolledBack(app, () => void app.insert('c').run());
    expect(app.client.select().from(rows).all().map(nameOf)).toEqual(['a', 'b']);
  });

  it('rolls back when a read is not awaited, or a write that was not awaited fails', async () => {
    const app = start();
    const after = (work) => app.run(async () => (await app.insert('a'), void work()));
    await expect(after(() => app.client.select().from(rows).get())).rejects.toMatchObject(illegal);
    await expect(after(() => app.client.select().from(rows).all().length)).rejects.toThrow(/all\(\) was not awaited/);
    await expect(after(() => app.insert('a').run())).rejects.toMatchObject(
      isDrizzle1 ? { cause: saying(/UNIQUE/) } : saying(/UNIQUE/),
    );
    expect(await fixture.stored()).toEqual([]);
  });

  it('gives real results in a synchronous db.transaction(), which is a savepoint', async () => {
    const app = start();
    const add = (name) => (tx) => {
      tx.insert(rows).values({ name }).run();
      expect(() => tx.transaction((inner) => (app.insert('inner').run(), inner.rollback()))).toThrow('Rollback');
      return name === 'undone' ? tx.rollback() : tx.select().from(rows).all().length;
    };
    expect(app.client.transaction(add('a'))).toBe(1);
    await app.run(async () => {
      await expect(async () => await app.client.transaction(add('undone'))).rejects.toThrow('Rollback');
      expect(await app.client.transaction(add('b'))).toBe(2);
    });
    expect(await fixture.stored()).toEqual(['a', 'b']);
  });

  it("refuses a synchronous call beside another's transaction, where an awaited builder waits", async () => {
    const app = start();
    const [begun, finish] = [latch(), latch()];
    const holder = rolledBack(app, async () => (await app.insert('undone'), begun.open(), finish.opened));
    await begun.opened;
    for (const call of [
      () => app.insert('a').run(),
      () => app.client.run(sql`SELECT 1`),
      () => app.client.transaction(() => 1),
    ]) {
      expect(call).toThrow(expect.objectContaining(illegal));
    }
    const waiting = Promise.all([app.client.query.rows.findMany().execute(), app.client.$count(rows)]);
    finish.open();
    await holder;
    expect(await waiting).toEqual([[], 0]);
  });

  it('refuses, in a transaction, a statement that was prepared before the start', async () => {
    const subject = openDrizzle(fixture.settings());
    const prepared = prepareInsert(subject.adapter.client);
    const app = fixture.start(subject);
    await expect(app.run(async () => prepared.run({ name: 'a' }))).rejects.toMatchObject(illegal);
    await app.run(async () => await app.client.transaction(() => prepared.run({ name: 'b' })));
    expect(await fixture.stored()).toEqual(['b']);
  });
}

it('refuses what is not a Drizzle database on a supported driver', () => {
  const proxied = require('drizzle-orm/pg-proxy').drizzle(async () => ({ rows: [] }));
  expect(() => new DrizzleTransactionAdapter(undefined as any)).toThrow(/needs a Drizzle database/);
  expect(() => new DrizzleTransactionAdapter(proxied)).toThrow(/on PgRemote/);
});
