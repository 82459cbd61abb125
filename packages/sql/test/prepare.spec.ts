import { TransactionalEventPublisher, TransactionContext } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { startCountingProxy } from '@test/support/counting-proxy';
import { ormFixture, rolledBack } from '@test/support/orm-fixture';
import { describeWith } from '@test/support/servers';
import { latch } from '@test/support/waiting';
import { DataSource } from 'typeorm';
import { openDrizzle } from '../../drizzle/test/subject';
import { openKnex } from '../../knex/test/subject';
import { openKysely } from '../../kysely/test/subject';
import { openMikroOrm } from '../../mikro-orm/test/subject';
import { startPgBouncer } from '../../outbox/test/pgbouncer';
import { openPrisma } from '../../prisma/test/subject';
import { openSequelize } from '../../sequelize/test/subject';
import { openTypeOrm } from '../../typeorm/test/subject';

const orms = { openDrizzle, openKnex, openKysely, openMikroOrm, openPrisma, openSequelize, openTypeOrm };
const READ = 'SELECT * FROM things';
const WRITE = 'INSERT INTO things (value) VALUES ($1)';

it.each([{ prepare: 'false' }, { prepare: true, fuseBegin: false }])('refuses the options %j', (options: any) => {
  expect(() => new TypeOrmTransactionAdapter(new DataSource({ type: 'postgres' }), options)).toThrow(/prepare/);
});

describeWith('postgres', 'prepare: true', () => {
  const fixture = ormFixture('postgres');
  const elsewhere = (sql) => fixture.database.query(sql);
  /** Names expire by this clock, which stands still so that a slow machine changes nothing. */
  let now;

  beforeEach(async () => {
    now = performance.now();
    jest.spyOn(performance, 'now').mockImplementation(() => now);
    await elsewhere('DROP TABLE IF EXISTS things; CREATE TABLE things (value int); INSERT INTO things VALUES (1)');
  });
  afterEach(() => jest.restoreAllMocks());

  async function start({ open = openTypeOrm as any, module = {}, ...settings }: any = {}) {
    const app = fixture.start(await open({ ...fixture.settings(1), prepare: true, ...settings }), module);
    const sql = (text, ...values) => app.client.query(text, values);
    return { ...app, sql };
  }

  /** Once to be seen, once to ask for a pooler, once to be prepared, and once by its name. */
  async function repeat(app, work) {
    for (let round = 0; round < 4; round++) await app.run(work);
  }

  async function preparedOn(app) {
    const rows = await app.query(`SELECT statement FROM pg_prepared_statements -- ${Math.random()}`);
    return Array.from(rows, ({ statement }) => statement);
  }

  describe.each(Object.keys(orms))('with %s', (orm) => {
    it("takes two round trips for a statement and two of oncommit's own, under a timeout", async () => {
      const proxy = await startCountingProxy(fixture.database.url);
      const subject = await orms[orm]({ ...fixture.settings(1), url: proxy.url, prepare: true });
      try {
        const app = fixture.start({ ...subject, close() {} });
        const writer = { write: (_, sql) => (sql.post(WRITE, [2]), sql.post(WRITE, [3])) };
        const work = () => (app.manager.runtime.database().currentScope().enlist(writer, 0), app.query(READ));
        await repeat(app, work);
        expect(await proxy.tripsOf(() => app.run({ timeout: 60_000 }, work))).toHaveLength(2);
        expect(await elsewhere(READ)).toHaveLength(11);
      } finally {
        await Promise.resolve(subject.close()).finally(proxy.close);
      }
    });

    it('survives a migration: unseen at the first statement, and as a conflict at a later one', async () => {
      const app = await start({ open: orms[orm] });
      await repeat(app, () => app.query(READ));
      expect(await preparedOn(app)).toEqual([READ]);
      await elsewhere('ALTER TABLE things ADD a int');
      expect(await rolledBack(app, () => app.query(READ).then((rows) => app.insert('x').then(() => rows)))).toEqual([
        { value: 1, a: null },
      ]);

      now += 60_000;
      await repeat(app, () => app.query(READ));
      await elsewhere('ALTER TABLE things ADD b int');
      const attempt = jest.fn(async () => (await app.insert('once'), app.query(READ)));
      expect(await app.run({ retry: { maxAttempts: 2 } }, attempt)).toEqual([{ value: 1, a: null, b: null }]);
      expect([attempt.mock.calls.length, await fixture.stored()]).toEqual([2, ['once']]);
    });
  });

  it('is off by default', async () => {
    const app = await start({ prepare: undefined });
    await repeat(app, () => app.sql(WRITE, 2));
    expect(await preparedOn(app)).toEqual([]);
  });

  it('leaves out what came once, scripts, and literals that read the clock', async () => {
    const app = await start();
    let count = 0;
    await repeat(app, async () => {
      await app.sql(WRITE, 2);
      await app.sql(`SELECT ${count++}`);
      await app.sql('SELECT 1; SELECT 2');
      await app.sql(`SELECT 'now'::timestamptz`);
    });
    expect(await preparedOn(app)).toEqual([WRITE]);
  });

  it('keeps the 200 statements that were used last', async () => {
    const app = await start();
    await repeat(app, async () => {
      for (let n = 0; n < 220; n++) await app.sql(`SELECT ${n}`).then(() => app.sql(READ));
    });
    const prepared = await preparedOn(app);
    expect([prepared.length, prepared.includes(READ), prepared.includes('SELECT 0')]).toEqual([200, true, false]);
  });

  it("prepares the outbox's statement that travels with COMMIT", async () => {
    const app = await start();
    const outbox = new Outbox(app.manager, { relay: false });
    await outbox.listen('placed', { id: 'mail' }, () => {});
    await repeat(app, () => new TransactionalEventPublisher(app.manager).publish('placed', 1));
    await outbox.stop();
    expect(await preparedOn(app)).toContainEqual(expect.stringContaining('oncommit_append'));
    expect(await elsewhere('DELETE FROM oncommit_deliveries RETURNING id')).toHaveLength(4);
  });

  it('makes a round trip with COMMIT again, when nothing came before it', async () => {
    const app = await start();
    const post = (value) => () =>
      app.manager.runtime
        .database(undefined, 'The test')
        .currentScope()
        .enlist({ write: (_, sql) => (sql.post(`INSERT INTO things VALUES (0)`), sql.post(WRITE, [value])) }, 0);
    await repeat(app, post(2));
    await elsewhere('DELETE FROM things; ALTER TABLE things ALTER value TYPE bigint');
    await app.run(post(2 ** 40));
    expect(await elsewhere(`${READ} ORDER BY 1`)).toEqual([{ value: '0' }, { value: String(2 ** 40) }]);
  });

  it('fails no transaction after a migration that the application ran itself', async () => {
    const app = await start();
    await repeat(app, () => app.sql(READ));
    await app.query('ALTER TABLE things ADD a int');
    expect(await app.run(() => app.insert('first').then(() => app.sql(READ)))).toEqual([{ value: 1, a: null }]);
  });

  it("drops the other connections' names after one was found stale", async () => {
    const app = await start({ poolSize: 3 });
    const both = async (work) => {
      const [first, second] = [latch(), latch()];
      const meet = (mine, other) =>
        app.run(() =>
          app
            .sql('SELECT 1')
            .then(mine.open)
            .then(() => other.opened)
            .then(work),
        );
      return Promise.all([meet(first, second), meet(second, first)]);
    };
    const OTHER = `${READ} LIMIT 1`;
    for (let round = 0; round < 4; round++) await both(() => app.sql(READ).then(() => app.sql(OTHER)));
    await elsewhere('ALTER TABLE things ADD a int');
    await app.run(() => app.sql(READ));
    expect((await both(() => app.sql(OTHER))).flat()).toEqual(Array(2).fill({ value: 1, a: null }));
  });

  it("reads values as a column's new type within five seconds", async () => {
    await elsewhere('DELETE FROM things; ALTER TABLE things ALTER value TYPE real');
    const app = await start();
    await repeat(app, () => app.sql(WRITE, 1));
    await elsewhere('DELETE FROM things; ALTER TABLE things ALTER value TYPE double precision');
    now += 5001;
    await app.run(() => app.sql(WRITE, 0.1));
    expect([await elsewhere(READ), await preparedOn(app)]).toEqual([[{ value: 0.1 }], [WRITE]]);
  });

  it.each([[[]], [['SELECT 1']]])('takes a bad value for no conflict, after the statements %j', async (before) => {
    const app = await start();
    await repeat(app, () => app.sql(WRITE, 2));
    const attempt = jest.fn(async () => {
      for (const text of before) await app.sql(text);
      await app.sql(WRITE, 'two');
    });
    await expect(app.run({ retry: { maxAttempts: 2 } }, attempt)).rejects.toMatchObject({ code: '22P02' });
    expect(attempt).toHaveBeenCalledTimes(1);
  });

  it('never runs a statement again that failed after it had started', async () => {
    await elsewhere('CREATE SEQUENCE runs OWNED BY things.value');
    const app = await start();
    const cast = (value) => app.sql(`SELECT (nextval('runs') || $1::text)::int`, value);
    await repeat(app, () => cast('0'));
    await expect(app.run(() => cast('x'))).rejects.toMatchObject({ code: '22P02' });
    expect(await elsewhere('SELECT last_value::int FROM runs')).toEqual([{ last_value: 5 }]);
  });

  it('does not count on a name that the server refused to prepare', async () => {
    const app = await start();
    await repeat(app, () => app.sql(READ));
    await app.run(() => app.sql(WRITE, 2));
    await elsewhere('ALTER TABLE things RENAME TO others');
    await expect(app.run(() => app.sql(WRITE, 2))).rejects.toMatchObject({ code: '42P01' });
    await elsewhere('ALTER TABLE others RENAME TO things');
    await app.run(() => app.insert('first').then(() => app.sql(WRITE, 2)));
  });

  it.each(['DISCARD ALL', 'DEALLOCATE ALL'])('goes on after %s', async (command) => {
    const app = await start();
    await repeat(app, () => app.sql(WRITE, 2));
    await app.query(command);
    await app.run(() => app.insert('first').then(() => app.sql(WRITE, 3)));
    expect(await preparedOn(app)).toEqual([WRITE]);
  });

  it('stops on a connection that loses names unseen', async () => {
    const app = await start();
    await repeat(app, () => app.sql(WRITE, 2));
    await app.query(`DO $$ BEGIN EXECUTE 'DEALLOCATE ALL'; END $$`);
    await rolledBack(app, () => app.sql(WRITE, 3));
    now += 60_000;
    await repeat(app, () => app.sql(WRITE, 2));
    expect([await elsewhere(`${READ} WHERE value = 3`), await preparedOn(app)]).toEqual([[], []]);
  });

  it.each<[string, object]>([
    ['settings', { settings: (tenant) => ({ search_path: tenant }) }],
    ['onBegin', { onBegin: (sql, tenant) => sql.query(`SET LOCAL search_path = ${tenant}`) }],
    [
      'onBegin and onEnd',
      { onBegin: (sql, tenant) => sql.query(`SET search_path = ${tenant}`), onEnd: (sql) => sql.query('RESET ALL') },
    ],
  ])('keeps apart the schemas of tenants that differ, with %s', async (_, tenancy) => {
    await elsewhere(`DROP SCHEMA IF EXISTS old, young CASCADE; CREATE SCHEMA old; CREATE SCHEMA young;
      CREATE TABLE old.things (value real); CREATE TABLE young.things (value double precision, a int)`);
    const app = await start({ module: { tenancy } });
    const work = () => app.sql(WRITE, 0.1).then(() => app.sql(`${READ} LIMIT 1`));
    await TransactionContext.withTenant('old', () => repeat(app, work));
    expect(await TransactionContext.withTenant('young', () => app.run(work))).toEqual([{ value: 0.1, a: null }]);
    expect(await TransactionContext.withTenant('old', () => app.run(work))).toEqual([{ value: 0.1 }]);
    // This waits for the connection, and so for `onEnd`.
    expect(await app.sql(READ)).toEqual([{ value: 1 }]);
  });

  describeWith('pgbouncer', 'behind PgBouncer in transaction mode', () => {
    it('warns once, and fails no transaction', async () => {
      const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
      const bouncer = await startPgBouncer(fixture.database.url);
      const subject = await openTypeOrm({ ...fixture.settings(6), url: bouncer.url, prepare: true });
      try {
        const app = fixture.start({ ...subject, close() {} });
        const write = () => app.query(READ).then(() => app.client.query(WRITE, [2]));
        await Promise.all(Array.from({ length: 60 }, () => app.run(write)));
        expect([(await elsewhere(READ)).length, await preparedOn(app)]).toEqual([61, []]);
        expect(warn.mock.calls.filter(([text]) => /prepare/.test(String(text)))).toHaveLength(1);
      } finally {
        await subject.close().finally(bouncer.stop);
      }
    });
  });
});
