import { DrizzleTransactionAdapter } from '@oncommit/drizzle';
import { combineAdapters } from '@oncommit/sql';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture, rolledBack } from '@test/support/orm-fixture';
import { latch } from '@test/support/waiting';
import { sql } from 'drizzle-orm';
import { createDrizzle, openDrizzle, postgresJs, tables } from './subject';

const illegal = { code: 'ILLEGAL_TRANSACTION_STATE' };
const rows = tables.postgres;

describeEachDialect(
  'Drizzle on postgres.js',
  (dialect) => {
    const fixture = ormFixture(dialect);
    const settings = () => ({ ...fixture.settings(), driver: 'postgres-js' });
    const open = (options = {}) =>
      openDrizzle(
        settings(),
        createDrizzle(settings(), { client: postgresJs(settings().url, { max: 4, ...options }) }),
      );
    const own = (app) => app.manager.runtime.database(undefined, 'A test');

    it('joins builders, relational queries, and statements that were prepared before the start', async () => {
      const subject = open();
      const db = subject.adapter.client;
      const prepared = db
        .insert(rows)
        .values({ name: sql.placeholder('name'), amount: 1 })
        .prepare('early');
      const seen = await rolledBack(fixture.start(subject), async () => {
        await prepared.execute({ name: 'a' });
        await db.$client.unsafe(`INSERT INTO conformance_rows VALUES ($1, 2)`, ['b']);
        const changed = await db.update(rows).set({ amount: 3 });
        return [changed.count, await db.query.rows.findMany(), await db.$count(rows)];
      });
      const both = ['a', 'b'].map((name) => ({ name, amount: 3 }));
      expect([seen, await fixture.stored()]).toEqual([[2, both, 2], []]);
    });

    it('refuses, in a transaction, the calls of the driver that would not join', async () => {
      const app = fixture.start(open());
      const pool = app.client.$client;
      const read = () => pool.unsafe('SELECT 1').cursor(() => {});
      await app.run(async () => {
        for (const call of [() => pool.begin(() => {}), () => pool.reserve(), read])
          await expect(call()).rejects.toMatchObject(illegal);
      });
      await read();
      expect(await pool.begin(async (tx) => (await tx`SELECT 1 AS one`)[0].one)).toBe(1);
    });

    it("converts the parameters and rows of oncommit's own statements as pg does", async () => {
      const app = fixture.start(open());
      const at = new Date('2026-01-02T03:04:05.678Z');
      const texts = ['a "quoted", \\ {text}', null, 'NULL'];
      const { rows: found } = await own(app).query(
        'SELECT $1::jsonb AS json, $2::timestamptz AS at, $3::text[] AS texts, $4::int8 AS big, $5::bool AS no, $6::bytea AS bytes',
        ['{"a":1}', at, texts.slice(0, 1), 2n ** 60n, false, Buffer.from([0, 255])],
      );
      expect(found).toEqual([
        {
          json: { a: 1 },
          at,
          texts: texts.slice(0, 1),
          big: String(2n ** 60n),
          no: false,
          bytes: Buffer.from([0, 255]),
        },
      ]);
      const nulls = await own(app).query('SELECT t IS NULL AS absent FROM unnest($1::text[]) t', [texts]);
      expect(nulls.rows.map(({ absent }) => absent)).toEqual([false, true, false]);
    });

    it.each(['SAVEPOINT a; ROLLBACK', 'SAVEPOINT a; COMMIT; BEGIN; SAVEPOINT a', 'SAVEPOINT a; COMMIT; SELECT 1 / 0'])(
      'notices that the script %s has ended the transaction',
      async (script) => {
        const app = fixture.start(open());
        const work = async () => {
          await app.insert('before');
          await app.client.execute(sql.raw(script)).catch(() => undefined);
          await app.insert('after').catch(() => undefined);
        };
        await expect(app.run(work)).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
        expect(await fixture.stored()).not.toContain('after');
      },
    );

    it("sends nothing on the connection that has taken a dead one's place in the pool", async () => {
      const closed = latch();
      const app = fixture.start(open({ max: 2, onclose: () => closed.open() }));
      const pool = app.client.$client;
      const work = async () => {
        const [{ id }] = await app.client.execute(sql`SELECT pg_backend_pid() AS id`);
        await fixture.database.query(`SELECT pg_terminate_backend(${id})`);
        await closed.opened;
        await Promise.allSettled([pool`SELECT 1`, pool`SELECT 2`]);
        await app.insert('escaped');
      };
      await expect(app.run(work)).rejects.toThrow();
      await Promise.all(['a', 'b', 'c'].map((name) => app.run(() => app.insert(name))));
      expect(await fixture.stored()).toEqual(['a', 'b', 'c']);
    });

    it('keeps plain statements out of transactions on a busy pool', async () => {
      const app = fixture.start(open({ max: 3, fetch_types: false }));
      const names = Array.from({ length: 40 }, (_, at) => `row ${at}`);
      await Promise.all(
        names.flatMap((name) => [app.insert(name), rolledBack(app, () => app.insert(`undone ${name}`))]),
      );
      expect((await fixture.stored()).sort()).toEqual(names.sort());
    });

    it('listens on a connection beside the pool, and hears of its loss', async () => {
      const app = fixture.start(open());
      const side = await app.adapter.openSideConnection();
      const heard = new Promise(
        (resolve) => void side.listen('news', resolve).then(() => app.client.execute(sql`NOTIFY news, 'hello'`)),
      );
      expect(await heard).toBe('hello');
      const lost = new Promise((resolve) => side.onLost(resolve));
      await fixture.database.query(`SELECT pg_terminate_backend(${side.sessionId})`);
      await lost;
      await side.close();
    });

    it("keeps a `transform` from oncommit's own rows, or refuses it", async () => {
      const client = postgresJs(settings().url, { transform: { column: { from: (name) => name.toUpperCase() } } });
      const db = createDrizzle(settings(), { client });
      if (!client.batch) return expect(() => new DrizzleTransactionAdapter(db)).toThrow(/version 3 with a `transform`/);
      const app = fixture.start(openDrizzle(settings(), db));
      expect((await own(app).query('SELECT 1 AS one')).rows).toEqual([{ one: 1 }]);
    });

    it.each(['lend', 'borrow'])('cannot %s a connection in combineAdapters', async (role) => {
      const [own, other] = [open(), openDrizzle(fixture.settings())];
      const [lender, borrower] = role === 'lend' ? [own, other] : [other, own];
      const adapter = combineAdapters(lender.adapter, borrower.adapter);
      fixture.start({ adapter, close: () => Promise.all([own.close(), other.close()]) });
      await expect(adapter.start()).rejects.toThrow(/driver whose connections cannot be shared/);
    });

    it('does not start if statements go past unsafe()', async () => {
      const subject = open();
      const pool = subject.adapter.client.$client;
      const { unsafe } = pool;
      const app = fixture.start(subject);
      pool.unsafe = unsafe;
      await expect(app.adapter.start()).rejects.toThrow(/did not join/);
    });
  },
  ['postgres'],
);
