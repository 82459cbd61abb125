import { MemoryTransactionAdapter, TransactionManager } from '@oncommit/core';
import { combineAdapters } from '@oncommit/sql';
import { createPrisma, createPrismaWithOtherDriver } from '@test/prisma/clients';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { ormFixture } from '@test/support/orm-fixture';
import { describeWith } from '@test/support/servers';
import { subjectOf } from '../../../packages/prisma/test/subject';
import { open } from './pairs';

const refusal = (pattern) => ({ name: 'TransactionSetupError', message: expect.stringMatching(pattern) });

/** Combines the subjects, starts them as an application does, and closes them. */
async function start(...opening) {
  const [lender, borrower] = await Promise.all(opening);
  try {
    const manager: any = new TransactionManager({ adapters: combineAdapters(lender.adapter, borrower.adapter) });
    await manager.runtime.start().finally(() => manager.runtime.stop());
  } finally {
    await Promise.all([lender.close(), borrower.close()]);
  }
}

const afterCreate = (sql) => ({ pool: { min: 0, afterCreate: (connection, done) => connection.query(sql, done) } });

describeEachDialect(
  'combineAdapters at start-up',
  (dialect) => {
    const fixture = ormFixture(dialect);
    const settings = () => fixture.settings();

    it('refuses clients on two databases, and lets no statement run without a start either', async () => {
      const other = await createDatabase(dialect);
      const elsewhere = { dialect, url: other.url };
      const message = refusal(new RegExp(`TypeOrm.* to Kysely.*different databases.*${other.name}`));
      try {
        await expect(start(open.TypeORM(settings()), open.Kysely(elsewhere))).rejects.toMatchObject(message);

        const [lender, borrower] = [await open.TypeORM(settings()), open.Kysely(elsewhere)];
        const app = fixture.start({ ...lender, adapter: combineAdapters(lender.adapter, borrower.adapter) });
        await expect(borrower.transaction(() => lender.insert('a'))).rejects.toMatchObject(message);
        await expect(app.run(() => lender.insert('b'))).rejects.toMatchObject(message);
        await borrower.close();
        expect(await fixture.stored()).toEqual([]);
      } finally {
        await other.drop();
      }
    });

    it('refuses sessions in two time zones, and takes two names of one', async () => {
      const zone = dialect === 'postgres' ? `SET TIME ZONE 'Etc/GMT-5'` : `SET time_zone = '+05:00'`;
      const startIn = (timezone) =>
        start(open.Sequelize(settings(), { timezone }), open.Knex(settings(), afterCreate(zone)));
      await expect(startIn('+02:00')).rejects.toMatchObject(refusal(/time zone: '2025-01-01 02:00.*2025-01-01 05:00/));
      await startIn('+05:00');
    });

    it('refuses an ORM that cannot borrow', async () => {
      const starting = start(open.Kysely(settings()), open.TypeORM(settings()));
      await expect(starting).rejects.toMatchObject(refusal(/can only lend. Put it first/));
    });

    it('refuses Prisma on a driver adapter that it cannot reach, in either place', async () => {
      const prisma = () => subjectOf(createPrismaWithOtherDriver(settings()));
      const message = refusal(/PrismaTransactionAdapter is on a driver whose connections cannot be shared/);
      await expect(start(prisma(), open.Knex(settings()))).rejects.toMatchObject(message);
      await expect(start(open.Knex(settings()), prisma())).rejects.toMatchObject(message);
    });
  },
  ['postgres', 'mysql'],
);

describeWith('postgres', 'combineAdapters at start-up, on PostgreSQL only', () => {
  const fixture = ormFixture('postgres');
  const settings = () => fixture.settings();

  it.each([
    ['search_path', 'SET search_path = information_schema'],
    ['role', 'SET ROLE pg_monitor'],
    ['default_transaction_read_only', 'SET default_transaction_read_only = on'],
  ])('refuses a borrower with another %s', async (name, sql) => {
    const starting = start(open.TypeORM(settings()), open.Knex(settings(), afterCreate(sql)));
    await expect(starting).rejects.toMatchObject(refusal(new RegExp(`sessions differ \\(${name}: `)));
  });

  it("refuses to drop a borrower's isolation level", async () => {
    const prisma = createPrisma(settings(), { transactionOptions: { isolationLevel: 'Serializable' } });
    const starting = start(open.TypeORM(settings()), subjectOf(prisma));
    await expect(starting).rejects.toMatchObject(refusal(/asks for SERIALIZABLE/));
  });

  it("refuses a lender whose driver drops a statement's parsers", async () => {
    const dropParsers = (client, done) => {
      const query = client.query.bind(client);
      client.setTypeParser(20, Number);
      client.query = (first, ...rest) => query(first.types ? { ...first, types: undefined } : first, ...rest);
      done();
    };
    const starting = start(open.Knex(settings(), { pool: { afterCreate: dropParsers } }), open.Kysely(settings()));
    await expect(starting).rejects.toMatchObject(refusal(/would read dates, numbers or JSON differently/));
  });

  it('refuses SQLite, two kinds of database, and arguments that are not adapters of two clients', async () => {
    const sqlite = () => open.Kysely({ dialect: 'sqlite', url: ':memory:' });
    await expect(start(sqlite(), sqlite())).rejects.toMatchObject(refusal(/PostgreSQL and MySQL only/));
    await expect(start(open.Knex(settings()), sqlite())).rejects.toMatchObject(refusal(/postgres and sqlite/));

    const { adapter, secondAdapter, client } = fixture.start(open.Knex(settings()));
    const combine: any = combineAdapters;
    for (const wrong of [
      [],
      [adapter],
      [[adapter, adapter]],
      [adapter, client],
      [new MemoryTransactionAdapter(), adapter],
    ])
      expect(() => combine(...wrong)).toThrow(/needs two or more adapters of SQL databases/);
    expect(() => combine(adapter, secondAdapter())).toThrow(/one client twice/);
  });
});

describeWith('mysql', 'combineAdapters at start-up, on MySQL only', () => {
  const fixture = ormFixture('mysql');
  const settings = () => fixture.settings();
  const knexWith = (options) => open.Knex(settings(), { connection: { uri: fixture.database.url, ...options } });

  it.each([
    ['TypeORM', 'Prisma', 'mysql2 and mariadb'],
    ['Prisma', 'Kysely', 'mariadb and mysql2'],
    ['Prisma', 'Drizzle', 'mariadb and mysql2'],
  ])('refuses %s with %s, which share no driver', async (lender, borrower, drivers) => {
    const starting = start(open[lender](settings()), open[borrower](settings()));
    await expect(starting).rejects.toMatchObject(refusal(new RegExp(`different drivers, ${drivers}`)));
  });

  it.each([
    ['multipleStatements', { multipleStatements: true }],
    ['FOUND_ROWS', { flags: '-FOUND_ROWS' }],
  ])('refuses a borrower that needs another %s', async (name, options) => {
    await expect(start(open.TypeORM(settings()), knexWith(options))).rejects.toMatchObject(refusal(name));
  });

  it("refuses Sequelize's way to count rows on the mariadb driver", async () => {
    const onMariadb = { ...settings(), driver: 'mariadb' };
    const starting = start(open.Sequelize(onMariadb, { dialectOptions: {} }), open.Knex(onMariadb));
    await expect(starting).rejects.toMatchObject(refusal(/foundRows/));
  });
});
