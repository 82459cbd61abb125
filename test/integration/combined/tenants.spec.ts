import { TransactionContext } from '@oncommit/core';
import { combineAdapters } from '@oncommit/sql';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture } from '@test/support/orm-fixture';
import { openPair, pairOf } from './pairs';

const SET_UPS = {
  postgres: {
    pairs: [
      pairOf('TypeORM', 'Prisma', 'pg'),
      pairOf('Prisma', 'Kysely', 'pg'),
      pairOf('MikroORM', 'Drizzle', 'pg'),
      pairOf('Sequelize', 'Knex', 'pg'),
    ],
    tenancy: { settings: (tenant) => ({ 'app.tenant': tenant }) },
    select: `SELECT COALESCE(current_setting('app.tenant', true), '') AS tenant`,
  },
  mysql: {
    pairs: [pairOf('TypeORM', 'Drizzle', 'mysql2'), pairOf('Prisma', 'Knex', 'mariadb')],
    tenancy: {
      onBegin: (sql, tenant) => sql.query('SET @tenant = ?', [tenant]),
      onEnd: (sql) => sql.query('SET @tenant = NULL'),
    },
    select: `SELECT CAST(COALESCE(@tenant, '') AS CHAR) AS tenant`,
  },
};

describeEachDialect(
  'Combined adapters under a tenant',
  (dialect) => {
    const fixture = ormFixture(dialect);
    const { pairs, tenancy, select } = SET_UPS[dialect];

    it.each<any>(pairs)('$name: its settings hold for both clients, and for no one after them', async (pair) => {
      const both = await openPair(pair, fixture.settings(2));
      const [lender, borrower] = both;
      const close = () => Promise.all(both.map((subject) => subject.close()));
      const app = fixture.start({ adapter: combineAdapters(lender.adapter, borrower.adapter), close }, { tenancy });
      const seen = () => Promise.all([borrower, lender].map(async ({ query }) => (await query(select))[0].tenant));

      expect(await TransactionContext.withTenant('alone', seen)).toEqual(['alone', 'alone']);
      expect(await TransactionContext.withTenant('ours', () => app.run(seen))).toEqual(['ours', 'ours']);
      expect(await TransactionContext.withTenant('own', () => borrower.transaction(seen))).toEqual(['own', 'own']);
      expect(await seen()).toEqual(['', '']);
      expect(await app.run(seen)).toEqual(['', '']);

      const begin = TransactionContext.withTenant('acme', async () => await borrower.query('START TRANSACTION'));
      await expect(begin).rejects.toMatchObject({ code: 'ILLEGAL_TRANSACTION_STATE' });
    });
  },
  ['postgres', 'mysql'],
);
