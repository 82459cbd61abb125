import { TransactionContext } from '@oncommit/core';
import { KnexTransactionAdapter } from '@oncommit/knex';
import { describeEachDialect } from '@test/support/databases';
import { nameOf, ormFixture, rolledBack, saying } from '@test/support/orm-fixture';
import createKnex from 'knex';
import { isKnex33, openKnex } from './subject';

const ROWS = 'conformance_rows';
const illegal = { code: 'ILLEGAL_TRANSACTION_STATE' };

describeEachDialect('Knex', (dialect) => {
  const fixture = ormFixture(dialect);
  const start = (config?) => fixture.start(openKnex(fixture.settings(), config));

  it('runs a builder in the transaction that awaits it, whenever it was made', async () => {
    const subject = openKnex(fixture.settings());
    const early = subject.insert('early');
    const app = fixture.start(subject);
    await rolledBack(app, () => early);
    const { made } = await rolledBack(app, () => ({ made: app.insert('late') }));
    await made;
    expect(await fixture.stored()).toEqual(['late']);
  });

  it('joins a copy made by withUserParams, and refuses one made before the start', async () => {
    const subject = openKnex(fixture.settings());
    const early = subject.adapter.client.withUserParams({});
    const app = fixture.start(subject);
    await rolledBack(app, () => app.client.withUserParams({ user: 1 })(ROWS).insert({ name: 'copy' }));
    await expect(app.run(() => early(ROWS).insert({ name: 'early' }))).rejects.toMatchObject(illegal);
    expect(await fixture.stored()).toEqual([]);
  });

  it('gives a trx as the handle, for transacting() and batchInsert, that only its owner can end', async () => {
    const app = start();
    const seen = await rolledBack(app, async () => {
      const trx = TransactionContext.getStore().transaction;
      expect([trx.isTransaction, trx.isCompleted()]).toEqual([true, false]);
      await TransactionContext.detach(async () => await app.insert('a').transacting(trx));
      await app.client.batchInsert(ROWS, [{ name: 'b' }, { name: 'c' }], 1);
      await expect(trx.commit()).rejects.toMatchObject(illegal);
      return trx(ROWS).pluck('name').orderBy('name');
    });
    expect([seen, await fixture.stored()]).toEqual([['a', 'b', 'c'], []]);
  });

  it("ends a callback's transaction by trx.commit() and trx.rollback() as Knex does", async () => {
    const app = start();
    const ended = (name, end) =>
      app.client.transaction(
        (trx) =>
          void trx(ROWS)
            .insert({ name })
            .then(() => end(trx)),
      );
    await app.run(async () => {
      expect(await ended('kept', (trx) => trx.commit(7))).toBe(7);
      expect(await ended('silent', (trx) => trx.rollback())).toBeUndefined();
      await expect(ended('loud', (trx) => trx.rollback(new Error('no')))).rejects.toThrow('no');
    });
    expect(await fixture.stored()).toEqual(['kept']);
  });

  it("streams the transaction's own rows, and goes on after a reader stops early or a stream fails", async () => {
    const app = start();
    await app.run(async () => {
      await app.client.batchInsert(
        ROWS,
        Array.from({ length: 300 }, (_, at) => ({ name: `row ${at}` })),
      );
      expect(await app.client(ROWS).stream().toArray()).toHaveLength(300);
      for await (const row of app.client(ROWS).stream({ batchSize: 5 })) if (row) break;
      await expect(app.client.transaction((trx) => trx('missing').stream().toArray())).rejects.toMatchObject(
        saying(/missing/),
      );
      await app.client(ROWS).whereNot({ name: 'row 1' }).delete();
    });
    expect(await fixture.stored()).toEqual(['row 1']);
  });

  it('fails a stream that the driver could not open, and goes on', async () => {
    const app = start();
    app.client.client._stream = () => Promise.reject(new Error('No cursor'));
    await app.run(async () => {
      await expect(app.client(ROWS).stream().toArray()).rejects.toThrow('No cursor');
      await app.insert('kept');
    });
    expect(await fixture.stored()).toEqual(['kept']);
  });

  it('fails a stream that comes after the rollback', async () => {
    const app = start();
    const { trx } = await rolledBack(app, () => ({ trx: TransactionContext.getStore().transaction }));
    await expect(trx(ROWS).stream().toArray()).rejects.toMatchObject({ code: 'TRANSACTION_CLOSED' });
  });

  it('emits query events under one transaction id, and keeps postProcessResponse', async () => {
    const app = start({ postProcessResponse: (result) => ({ result }) });
    const events: any[] = [];
    app.client.on('query', (event) => events.push(event));
    expect(await app.run(() => app.client(ROWS).select('name'))).toEqual({ result: [] });
    expect(events.map(({ sql }) => sql)).toEqual([/^(START|BEGIN)/, /^select/, /^COMMIT/].map(expect.stringMatching));
    expect([...new Set(events.map((event) => event.__knexTxId))]).toEqual([expect.any(String)]);
  });

  it('runs migrations and alters tables after the start', async () => {
    const app = start();
    const up = async (knex) => {
      await knex.schema.createTable('migrated', (table) => (table.string('name'), table.string('gone')));
      await knex('migrated').insert({ name: 'a' });
    };
    const migrationSource = {
      getMigrations: async () => ['one'],
      getMigrationName: String,
      getMigration: async () => ({ up, down: up }),
    };
    await app.client.migrate.latest({ migrationSource });
    await app.client.schema.alterTable('migrated', (table) => table.dropColumn('gone'));
    expect(await fixture.database.query('SELECT * FROM migrated')).toEqual([{ name: 'a' }]);
  });

  if (dialect === 'sqlite') {
    it('refuses to rebuild a table inside a transaction, where foreign keys cannot be switched off', async () => {
      const app = start();
      const alter = () => app.client.schema.alterTable(ROWS, (table) => table.dropColumn('amount'));
      await expect(app.run(alter)).rejects.toMatchObject(illegal);
    });
    return;
  }

  it("stops a statement at the builder's own timeout", async () => {
    const app = start();
    const sleep = dialect === 'postgres' ? 'SELECT pg_sleep(60)' : 'SELECT SLEEP(60)';
    await app.run(async () => {
      await app.insert('a');
      const slow = app.client.transaction((trx) => trx.raw(sleep).timeout(50, { cancel: true }));
      await expect(slow).rejects.toThrow(/timeout of 50ms/);
      expect((await app.client(ROWS)).map(nameOf)).toEqual(['a']);
    });
  });

  it('fails a stream whose connection dies between two rows', async () => {
    const app = start();
    const [select, kill] = {
      postgres: ['SELECT pg_backend_pid() AS id FROM generate_series(1, 5000)', 'SELECT pg_terminate_backend(?, 5000)'],
      mysql: [
        `SELECT CONNECTION_ID() AS id, REPEAT('x', 100000) FROM information_schema.collations a, (SELECT 1 UNION SELECT 2) b`,
        'KILL ?',
      ],
    }[dialect];
    let killing;
    const reading = app.run(async () => {
      for await (const { id } of app.client.raw(select).stream()) {
        await (killing ??= fixture.database.query(kill.replace('?', id)));
      }
    });
    await expect(reading).rejects.toMatchObject(saying(/terminat|connection|ECONNRESET/i));
    if (dialect === 'postgres') await expect(reading).rejects.toMatchObject({ code: '57P01' });
    await app.run(() => app.insert('later'));
  });

  if (dialect === 'mysql') {
    if (isKnex33)
      it('leaves no listeners on a mariadb connection whose statements it stopped', async () => {
        const app = fixture.start(openKnex(fixture.settings(1), { client: 'mariadb' }));
        async function listeners() {
          const connection = await app.client.client.acquireConnection();
          let inner;
          connection.once('newListener', function () {
            inner = [this, this.opts];
          });
          connection.once('unused', () => {});
          await app.client.client.releaseConnection(connection);
          return [inner[0].listenerCount('error'), inner[1].listenerCount('collation')];
        }
        const before = await listeners();
        const slow = app.run(() => app.client.raw('SELECT SLEEP(60)').timeout(50, { cancel: true }));
        await expect(slow).rejects.toThrow(/timeout of 50ms/);
        expect(await listeners()).toEqual(before);
      });
  }

  if (isKnex33)
    it("works on a pool of the driver's own", async () => {
      const { url } = fixture.settings();
      const connectionPool =
        dialect === 'postgres'
          ? new (require('pg').Pool)({ connectionString: url, max: 3 })
          : require('mysql2/promise').createPool({ uri: url, connectionLimit: 3 });
      const subject = openKnex(fixture.settings(), { connection: undefined, pool: undefined, connectionPool });
      const app = fixture.start({ ...subject, close: () => connectionPool.end() });
      await rolledBack(app, () => app.insert('a'));
      const side = await app.adapter.openSideConnection();
      expect([app.adapter.poolSize, (await side.query(`SELECT name FROM ${ROWS}`)).rows]).toEqual([3, []]);
      await side.close();
    });
});

it('refuses what is not a Knex instance on a supported driver', () => {
  expect(() => new KnexTransactionAdapter(undefined as any)).toThrow(/needs a Knex instance/);
  expect(() => new KnexTransactionAdapter(createKnex({ client: 'mssql' }))).toThrow(/on 'mssql'/);
});
