import { once } from 'node:events';
import { join } from 'node:path';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture } from '@test/support/orm-fixture';
import { forkTs } from '@test/support/processes';

describeEachDialect(
  "under OpenTelemetry's instrumentation of the driver, with SQL comments",
  (dialect) => {
    const fixture = ormFixture(dialect);
    // On MySQL Prisma uses the `mariadb` driver, which has no instrumentation.
    const prisma = dialect === 'postgres' ? ['prisma'] : [];
    const orms = ['drizzle', 'knex', 'kysely', 'mikro-orm', ...prisma, 'sequelize', 'typeorm'];

    it('every ORM commits and rolls back with its events, and each statement has a span', async () => {
      const child = forkTs(join(__dirname, 'traced-process.ts'), [dialect, fixture.database.url, ...orms]);
      let spans;
      child.on('message', (count) => (spans = count));
      expect(await once(child, 'close')).toEqual([0, null]);
      expect(await fixture.stored()).toEqual(orms);
      expect(await fixture.database.query('SELECT id FROM oncommit_deliveries')).toHaveLength(orms.length);
      expect(spans).toBe(orms.length * 3);
    }, 90_000);
  },
  ['postgres', 'mysql'],
);
