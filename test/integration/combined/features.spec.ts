import { TransactionContext } from '@oncommit/core';
import { combineAdapters } from '@oncommit/sql';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture, rolledBack } from '@test/support/orm-fixture';
import { describeWith } from '@test/support/servers';
import { sql } from 'kysely';
import { createDrizzle, openDrizzle } from '../../../packages/drizzle/test/subject';
import { open } from './pairs';

/** Attaches the subjects as one adapter. Nothing calls `start`, as in a script. */
async function combined(fixture, ...opening) {
  const subjects = await Promise.all(opening);
  const adapter = (combineAdapters as any)(...subjects.map((subject) => subject.adapter));
  const app = fixture.start({ adapter, close: () => Promise.all(subjects.map((subject) => subject.close())) });
  return [app, ...subjects.map((subject) => ({ ...subject, client: subject.adapter.client }))];
}

async function all(rows) {
  const list = [];
  for await (const row of rows) list.push(row);
  return list;
}

describeEachDialect(
  'Combined adapters',
  (dialect) => {
    const fixture = ormFixture(dialect);
    const settings = (poolSize?) => fixture.settings(poolSize);
    const DAY = `SELECT DATE '2025-03-04' AS day`;

    it('take in several borrowers, whose statements may all be under way at once', async () => {
      const orms = ['MikroORM', 'Kysely', 'Drizzle', 'Knex'];
      const [app, ...subjects] = await combined(fixture, ...orms.map((orm) => open[orm](settings())));
      const read = () => Promise.all(subjects.map((subject) => subject.query(DAY)));
      const write = () => Promise.all(subjects.map((subject, index) => subject.insert(orms[index])));
      const alone = await read();
      expect(await rolledBack(app, async () => (await Promise.all([read(), write()]))[0])).toEqual(alone);
      expect(await fixture.stored()).toEqual([]);
      await app.run(write);
      expect(await fixture.stored()).toHaveLength(4);
    });

    it("stream with the borrower's own types, and give Kysely's statements to its logger", async () => {
      const logged = [];
      const [app, , kysely, knex] = await combined(
        fixture,
        open.MikroORM(settings()),
        open.Kysely(settings(), { log: ({ query }) => logged.push(query.sql) }),
        open.Knex(settings()),
      );
      const select = kysely.client.selectFrom('conformance_rows').select(sql`DATE '2025-03-04'`.as('day'));
      const streamed = await rolledBack(app, async () => {
        await kysely.insert('a');
        return [await all(select.stream()), await all(knex.stream(`${DAY} FROM conformance_rows`))];
      });
      expect(streamed).toEqual(Array(2).fill([{ day: new Date(2025, 2, 4) }]));
      expect(logged).toEqual([expect.stringMatching(/^insert into/), select.compile().sql]);
    });

    it("keep the connection usable when a borrower's stream is cut off by a timeout", async () => {
      const [app, lender, kysely] = await combined(fixture, open.TypeORM(settings(1)), open.Kysely(settings()));
      await app.run(() => Promise.all(['a', 'b', 'c'].map(lender.insert)));
      let rows;
      const stalled = app.run({ timeout: 500 }, async () => {
        rows = kysely.client.selectFrom('conformance_rows').selectAll().stream(1);
        await rows.next();
        await new Promise(() => {});
      });
      await expect(stalled).rejects.toMatchObject({ name: 'TransactionTimeoutError' });
      await app.run(() => kysely.insert('d'));
      await rows?.return();
      expect(await fixture.stored()).toEqual(['a', 'b', 'c', 'd']);
    });

    it("retry a deadlock that a borrower's statements meet", async () => {
      const [app, lender, drizzle] = await combined(fixture, open.Sequelize(settings()), open.Drizzle(settings()));
      await Promise.all(['a', 'b'].map(lender.insert));
      const add = (name) => drizzle.query(`UPDATE conformance_rows SET amount = amount + 1 WHERE name = '${name}'`);
      let attempts = 0;
      let bothHold;
      const holding = new Promise((resolve) => (bothHold = resolve));
      const transfer = (from, to) =>
        app.run({ retry: { maxAttempts: 5 } }, async () => {
          await add(from);
          if (++attempts === 2) bothHold();
          await holding;
          await add(to);
        });
      await Promise.all([transfer('a', 'b'), transfer('b', 'a')]);
      expect(attempts).toBeGreaterThan(2);
      expect(await fixture.database.query('SELECT amount FROM conformance_rows')).toEqual([
        { amount: 2 },
        { amount: 2 },
      ]);
    });

    it("flush MikroORM's changes at the end of a transaction that the borrower began", async () => {
      const [, mikro, kysely] = await combined(fixture, open.MikroORM(settings()), open.Kysely(settings()));
      await kysely.transaction(async () => {
        mikro.client.create('Row', { name: 'entity', amount: 0 });
        await kysely.insert('row');
      });
      expect(await fixture.stored()).toEqual(['entity', 'row']);
    });

    it("end each ORM's session: Drizzle's cache is cleared, and then Sequelize's hooks run", async () => {
      const seen = [];
      const cache = { strategy: () => 'explicit', get() {}, put() {}, onMutate: async () => void seen.push('cleared') };
      const drizzle = openDrizzle(settings(), createDrizzle(settings(), { cache }));
      const [app] = await combined(fixture, open.Sequelize(settings()), drizzle);
      await app.run(async () => {
        TransactionContext.getStore().transaction.afterCommit(() => seen.push('hook'));
        await app.run({ propagation: 'NESTED' }, () => drizzle.insert('a'));
        seen.length = 0;
      });
      expect(seen).toEqual(['cleared', 'hook']);
    });

    it("work when the borrower was made on the lender's own pool", async () => {
      const typeOrm = await open.TypeORM(settings(1));
      const { master, pool } = typeOrm.adapter.client.driver;
      const drizzle = openDrizzle(settings(), createDrizzle(settings(), { client: master ?? pool.promise() }));
      const [app] = await combined(fixture, typeOrm, { ...drizzle, close() {} });
      await rolledBack(app, () => Promise.all([drizzle.insert('a'), typeOrm.insert('b')]));
      await app.run(() => Promise.all([drizzle.insert('c'), typeOrm.insert('d')]));
      await drizzle.insert('e');
      expect(await fixture.stored()).toEqual(['c', 'd', 'e']);
    });
  },
  ['postgres', 'mysql'],
);

describeWith('postgres', 'Combined adapters on PostgreSQL', () => {
  const fixture = ormFixture('postgres');
  const settings = () => fixture.settings();

  it("stream on Kysely's connections too, which are views of the driver's", async () => {
    const [app, , knex] = await combined(fixture, open.Kysely(settings()), open.Knex(settings()));
    expect(await app.run(() => all(knex.stream('SELECT 1 AS one')))).toEqual([{ one: 1 }]);
  });

  it("keep each client's own type parsers", async () => {
    const parse = (parser) => ({ pool: { afterCreate: (client, done) => done(client.setTypeParser(20, parser)) } });
    const [app, ...both] = await combined(
      fixture,
      open.Knex(settings(), parse(Number)),
      open.Knex(settings(), parse(BigInt)),
    );
    const read = () =>
      Promise.all(both.map(async ({ query }) => String(typeof (await query('SELECT 1::int8 AS n'))[0].n)));
    expect(await app.run(read)).toEqual(['number', 'bigint']);
  });

  it("go on after an error that is only Prisma's verdict, as Prisma does alone", async () => {
    const [app, typeOrm, prisma] = await combined(fixture, open.TypeORM(settings()), open.Prisma(settings()));
    await app.run(async () => {
      await expect(prisma.client.row.delete({ where: { name: 'none' } })).rejects.toMatchObject({ code: 'P2025' });
      await typeOrm.insert('kept');
    });
    expect(await fixture.stored()).toEqual(['kept']);
  });

  it("use all of Prisma's pool when the first call is a borrower's own transaction", async () => {
    const [, , kysely] = await combined(fixture, open.Prisma(settings()), open.Kysely(settings()));
    let inside = 0;
    let allInside;
    const together = new Promise((resolve) => (allInside = resolve));
    const write = (name) =>
      kysely.transaction(async () => {
        await kysely.insert(name);
        if (++inside === 3) allInside();
        await together;
      });
    await Promise.all(['a', 'b', 'c'].map(write));
    expect(await fixture.stored()).toEqual(['a', 'b', 'c']);
  });
});

describeWith('mysql', 'Combined adapters on MySQL', () => {
  const fixture = ormFixture('mysql');
  const settings = () => fixture.settings();
  const knexWith = (options) => open.Knex(settings(), { connection: { uri: fixture.database.url, ...options } });

  it("write parameters and read rows by the borrower's options", async () => {
    const knex = knexWith({ timezone: '+05:00', decimalNumbers: true });
    const drizzle = openDrizzle(settings(), createDrizzle(settings(), { client: pool({ timezone: '-03:00' }) }));
    const [app] = await combined(fixture, open.Sequelize(settings()), knex, drizzle);
    const moment = new Date('2025-03-04T00:00:00Z');
    const select = 'SELECT CAST(CAST(? AS DATETIME) AS CHAR) AS written, CAST(? AS DATETIME) AS back, 1.5 AS exact';
    const [[plain], [prepared]] = await app.run(() =>
      Promise.all([
        knex.adapter.client.raw(select, [moment, moment]),
        drizzle.adapter.client.$client.execute(select, [moment, moment]),
      ]),
    );
    expect(plain).toEqual([{ written: '2025-03-04 05:00:00', back: moment, exact: 1.5 }]);
    expect(prepared).toEqual([{ written: '2025-03-03 21:00:00', back: moment, exact: '1.5' }]);
  });

  it("count a borrower's matched rows on Sequelize's connections, which count only changed ones", async () => {
    const [app, sequelize, knex] = await combined(fixture, open.Sequelize(settings()), open.Knex(settings()));
    const upsert = (values) =>
      `INSERT INTO conformance_rows VALUES ${values} ON DUPLICATE KEY UPDATE amount = VALUES(amount)`;
    const count = async () => {
      const counts = [];
      for (const statement of [
        `INSERT INTO conformance_rows VALUES ('a', 0), ('b', 0)`,
        'UPDATE conformance_rows SET amount = 0',
        upsert(`('a', 0)`),
        upsert(`('a', 1)`),
        upsert(`('a', 1), ('b', 1), ('c', 1)`),
        `INSERT IGNORE INTO conformance_rows VALUES ('a', 0)`,
        'DELETE FROM conformance_rows',
      ])
        counts.push((await knex.client.raw(statement))[0].affectedRows);
      return counts;
    };
    const alone = await count();
    expect(alone).toEqual([2, 2, 1, 2, 4, 0, 3]);
    await app.run(async () => {
      expect(await count()).toEqual(alone);
      await sequelize.insert('a');
      expect(await sequelize.Row.update({ amount: 0 }, { where: {} })).toEqual([0]);
    });
  });

  const pool = (options) => require('mysql2/promise').createPool({ uri: fixture.database.url, ...options });
});
