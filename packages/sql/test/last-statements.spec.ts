import { TransactionContext, TransactionTimeoutError } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture } from '@test/support/orm-fixture';
import { describeWith } from '@test/support/servers';
import { openTypeOrm } from '../../typeorm/test/subject';

const insertSql = (name) => `INSERT INTO conformance_rows (name) VALUES ('${name}')`;

/** Has `write` called at the end of the current transaction, and records how that ends. */
function atCommit(app, write) {
  app.manager.runtime
    .database(undefined, 'The test')
    .currentScope()
    .enlist({ write: (_, sql) => write(sql) }, 0);
  TransactionContext.getStore().afterCompletion((status) => (app.status = status));
}

describeEachDialect("a transaction's last statements", (dialect) => {
  const fixture = ormFixture(dialect);

  it.each(['a', 'b', 'c'])('roll back with the error that the writer of the failed one gives: %s', async (taken) => {
    const app = fixture.start(await openTypeOrm(fixture.settings(1)));
    const owner = app.run(async () => {
      await app.insert(taken);
      for (const name of ['a', 'b', 'c']) {
        atCommit(app, (sql) => sql.post(insertSql(name), [], (cause) => new Error(`${name} is taken`, { cause })));
      }
    });
    await expect(owner).rejects.toThrow(`${taken} is taken`);
    expect(app.status).toBe('rolled-back');
    await app.run(() => app.insert('next'));
    expect(await fixture.stored()).toEqual(['next']);
  });

  it("do not commit when a writer catches the error of another's statement", async () => {
    const app = fixture.start(await openTypeOrm(fixture.settings(1)));
    const owner = app.run(async () => {
      await app.insert('a');
      atCommit(app, (sql) => sql.post(insertSql('a'), [], () => new Error('taken')));
      atCommit(app, (sql) => sql.query('SELECT 1').catch(() => {}));
    });
    await expect(owner).rejects.toThrow('taken');
    expect(await fixture.stored()).toEqual([]);
  });
});

describeWith('postgres', "a transaction's last statements on PostgreSQL", () => {
  const fixture = ormFixture('postgres');
  const INSERT = 'INSERT INTO conformance_rows VALUES ($1, $2)';

  async function start() {
    const app = fixture.start(await openTypeOrm(fixture.settings(1)));
    await app.run(() => app.query('SELECT 1'));
    app.trips = 0;
    app.client.driver.master.once('acquire', (client) =>
      client.connection.prependListener('readyForQuery', () => app.trips++),
    );
    return app;
  }

  it.each([{}, { timeout: 60_000 }])('take one round trip with BEGIN and COMMIT, under %j', async (options) => {
    const app = await start();
    await app.run(options, () => {
      atCommit(app, (sql) => (sql.post(INSERT, ['a', 1]), sql.post(INSERT, ['b', null])));
      atCommit(app, (sql) => sql.post(INSERT, ["c'é", 3n]));
    });
    expect([app.trips, await fixture.stored()]).toEqual([1, ['a', 'b', "c'é"]]);
  });

  it("travel with a writer's query, and keep their order around one that cannot be held back", async () => {
    const app = await start();
    let seen;
    await app.run(() =>
      atCommit(app, async (sql) => {
        sql.post(INSERT, ['a', 1]);
        seen = (await sql.query('SELECT name FROM conformance_rows')).rows;
        sql.post(INSERT, ['b', 2]);
        sql.post('UPDATE conformance_rows SET name = name || 1 WHERE amount = ANY ($1)', [[2, 3]]);
        sql.post(INSERT, ['c', 3]);
      }),
    );
    expect([seen, app.trips, await fixture.stored()]).toEqual([[{ name: 'a' }], 3, ['a', 'b1', 'c']]);
  });

  it('share what is left of the timeout', async () => {
    const app = await start();
    const owner = app.run({ timeout: 300 }, () =>
      atCommit(app, (sql) => {
        sql.post(INSERT, ['late', 1]);
        for (let nap = 0; nap < 4; nap++) sql.post('SELECT pg_sleep(0.1)');
      }),
    );
    await expect(owner).rejects.toThrow(TransactionTimeoutError);
    expect([app.status, await fixture.stored()]).toEqual(['rolled-back', []]);
    expect(await app.query('SHOW statement_timeout')).toEqual([{ statement_timeout: '0' }]);
  });

  it("keep the session's shorter statement_timeout", async () => {
    const app = await start();
    const owner = app.run({ timeout: 60_000 }, async () => {
      await app.query(`SET LOCAL statement_timeout = '200ms'`);
      atCommit(app, (sql) => sql.post('SELECT pg_sleep(20)'));
    });
    await expect(owner).rejects.toMatchObject({ code: '57014' });
  });

  it('are a known rollback when the server ends the session in one of them', async () => {
    const app = await start();
    const owner = app.run(() =>
      atCommit(app, (sql) => (sql.post(INSERT, ['a', 1]), sql.post('SELECT pg_terminate_backend(pg_backend_pid())'))),
    );
    await expect(owner).rejects.toMatchObject({ code: '57P01' });
    expect([app.status, await fixture.stored()]).toEqual(['rolled-back', []]);
  });
});
